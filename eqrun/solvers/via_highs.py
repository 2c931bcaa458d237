"""HiGHS, kept alive so that each solve starts from the last basis."""

import highspy
import numpy as np
import scipy.sparse as sp

from eqrun.problem.program import Point, Program
from eqrun.solvers.highs_threads import run_alone
from eqrun.solvers.session import Effort, Ending, Outcome

_Status = highspy.HighsModelStatus
_ENDINGS = {
    _Status.kOptimal: Ending.SOLVED,
    _Status.kInfeasible: Ending.INFEASIBLE,
    _Status.kUnbounded: Ending.UNBOUNDED,
}
_TIGHTEST = 1e-10  # HiGHS refuses smaller tolerances
_ACTIVE_SET_SIZE = 2000  # past this, its active-set method takes far longer than its interior point


class Highs:
    def __init__(self, program: Program, effort: Effort) -> None:
        self._program, self._effort = program, effort
        self._highs = highs = highspy._core._Highs()  # its public wrapper prints a banner before it can be silenced
        accuracy = max(effort.accuracy, _TIGHTEST)
        options: dict[str, float | str] = {
            "output_flag": False,
            "threads": 1,
            "primal_feasibility_tolerance": accuracy,
            "dual_feasibility_tolerance": accuracy,
            "small_matrix_value": 1e-12,
        }
        if not program.is_linear:
            options |= {"qp_regularization_value": 1e-12, "qp_iteration_limit": 20 * program.size + 1000}
            if program.size > _ACTIVE_SET_SIZE:
                options |= {"solver": "hipo", "ipm_optimality_tolerance": accuracy}
        if effort.iterations:
            options |= {f"{kind}_iteration_limit": effort.iterations for kind in ("simplex", "ipm", "qp")}
        for name, value in options.items():
            highs.setOptionValue(name, value)
        matrix = program.matrix
        highs.addVars(program.size, program.lower, program.upper)
        self._columns = np.arange(program.size, dtype=np.int32)
        highs.changeColsCost(program.size, self._columns, program.cost)
        lower = np.where(program.inequality, -np.inf, program.rhs)
        highs.addRows(len(lower), lower, program.rhs, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
        if not program.is_linear:
            half = sp.tril(program.slopes, format="csc")
            highs.passHessian(program.size, half.nnz, 1, half.indptr, half.indices, half.data)

    def solve(self, cost: np.ndarray | None = None, rhs: np.ndarray | None = None) -> Outcome:
        highs, program = self._highs, self._program
        if cost is not None:
            highs.changeColsCost(program.size, self._columns, cost)
        if rhs is not None:
            rows = np.arange(len(rhs), dtype=np.int32)
            highs.changeRowsBounds(len(rhs), rows, np.where(program.inequality, -np.inf, rhs), rhs)
        highs.setOptionValue("time_limit", highs.getRunTime() + self._effort.seconds_left)
        run_alone(highs)
        solution, info = highs.getSolution(), highs.getInfo()
        x = np.array(solution.col_value) if solution.value_valid else program.start()
        y = -np.array(solution.row_dual) if solution.dual_valid else np.zeros(len(program.rhs))
        iterations = max(info.simplex_iteration_count, info.ipm_iteration_count, info.qp_iteration_count, 0)
        return Outcome(Point(x, y), _ENDINGS.get(highs.getModelStatus(), Ending.STOPPED), iterations)
