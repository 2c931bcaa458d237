"""Any solver that cvxpy has installed."""

import warnings
from functools import partial
from typing import Any

import cvxpy as cp
import numpy as np

from eqrun.errors import MethodError
from eqrun.problem.program import Point, Program
from eqrun.solvers.highs_threads import in_own_thread
from eqrun.solvers.session import Effort, Ending, Outcome
from eqrun.solvers.via_piqp import piqp_settings

_ENDINGS = {
    cp.OPTIMAL: Ending.SOLVED,
    cp.OPTIMAL_INACCURATE: Ending.SOLVED,
    cp.INFEASIBLE: Ending.INFEASIBLE,
    cp.UNBOUNDED: Ending.UNBOUNDED,
}
_WITH_HIGHS = ("HIGHS", "SCIPY")
# With parameters cvxpy compiles once, but into a dense variables x parameters array. Past this it is built anew.
_PARAMETRISED_SIZE = 2500


def installed_name(name: str) -> str:
    if name.upper() not in (installed := cp.installed_solvers()):
        raise MethodError(f"cvxpy has no solver {name!r} installed; it has {', '.join(installed).lower()}")
    return name.upper()


def _options(solver: str, effort: Effort) -> dict[str, Any]:
    accuracy = effort.accuracy
    known: dict[str, dict[str, Any]] = {
        "PIQP": piqp_settings(effort),
        "CLARABEL": {"tol_feas": accuracy, "tol_gap_abs": accuracy, "tol_gap_rel": accuracy * 1e-3},
        "OSQP": {"eps_abs": accuracy, "eps_rel": accuracy, "max_iter": 20_000},
        "SCS": {"eps_abs": accuracy, "eps_rel": accuracy, "max_iters": 20_000},
        "HIGHS": {"threads": 1},
        "GUROBI": {"BarConvTol": accuracy * 1e-3},
    }
    return known.get(solver, {})


class Cvxpy:
    def __init__(self, program: Program, solver: str, effort: Effort) -> None:
        self._program, self._solver = program, solver.upper()
        self._options = _options(self._solver, effort)
        self._cost, self._rhs = program.cost, program.rhs
        self._x = cp.Variable(program.size, bounds=[program.lower, program.upper])
        self._parameters: tuple[cp.Parameter, cp.Parameter] | None = None

    def _build(self, cost: Any, rhs: Any) -> None:
        program, x = self._program, self._x
        objective = cost @ x
        if not program.is_linear:
            objective += cp.quad_form(x, program.slopes / 2, assume_PSD=True)
        self._constraints = []
        if len(rows := np.flatnonzero(~program.inequality)):
            self._constraints.append((rows, program.matrix[rows] @ x == rhs[rows]))
        if len(rows := np.flatnonzero(program.inequality)):
            self._constraints.append((rows, program.matrix[rows] @ x <= rhs[rows]))
        self._problem = cp.Problem(cp.Minimize(objective), [constraint for _, constraint in self._constraints])

    def solve(self, cost: np.ndarray | None = None, rhs: np.ndarray | None = None) -> Outcome:
        program = self._program
        self._cost, self._rhs = self._cost if cost is None else cost, self._rhs if rhs is None else rhs
        repeats = cost is not None or rhs is not None
        if repeats and not self._parameters and program.size <= _PARAMETRISED_SIZE:
            self._parameters = cp.Parameter(program.size), cp.Parameter(max(len(program.rhs), 1))
            self._build(*self._parameters)
        if self._parameters:
            self._parameters[0].value, self._parameters[1].value = self._cost, self._rhs if len(self._rhs) else [0.0]
        else:
            self._build(self._cost, self._rhs)
        y = np.zeros(len(program.rhs))
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about accuracy, which the certificate judges
                run = partial(self._problem.solve, solver=self._solver, warm_start=False, **self._options)
                in_own_thread(run) if self._solver in _WITH_HIGHS else run()
        except cp.SolverError:
            return Outcome(Point(program.start(), y), Ending.STOPPED, 0)
        for rows, constraint in self._constraints:
            if constraint.dual_value is not None:
                y[rows] = constraint.dual_value
        x = program.start() if self._x.value is None else self._x.value
        ending = _ENDINGS.get(self._problem.status, Ending.STOPPED)
        return Outcome(Point(x, y), ending, self._problem.solver_stats.num_iters or 0)
