"""PIQP, called directly."""

import numpy as np
import piqp
import scipy.sparse as sp

from eqrun.problem.program import Point, Program
from eqrun.solvers.session import Effort, Ending, Outcome

_ENDINGS = {
    piqp.PIQP_SOLVED: Ending.SOLVED,
    piqp.PIQP_PRIMAL_INFEASIBLE: Ending.INFEASIBLE,
    piqp.PIQP_DUAL_INFEASIBLE: Ending.UNBOUNDED,
}


def piqp_settings(effort: Effort) -> dict[str, float]:
    return {
        "eps_abs": effort.accuracy,
        "eps_rel": effort.accuracy * 1e-2,
        "eps_duality_gap_abs": effort.accuracy,
        "eps_duality_gap_rel": effort.accuracy * 1e-4,
        "preconditioner_iter": 1,  # the program is in natural units already
        # With lower floors, wide scenario trees stall for hundreds of iterations.
        "reg_lower_limit": 1e-9,
        "reg_finetune_lower_limit": 1e-10,
        "max_iter": effort.iterations or 100,
    }


class Piqp:
    def __init__(self, program: Program, effort: Effort) -> None:
        self._less, self._equal = np.flatnonzero(program.inequality), np.flatnonzero(~program.inequality)
        self._solver = piqp.SparseSolver()
        for name, value in piqp_settings(effort).items():
            setattr(self._solver.settings, name, value)
        equalities, limits = program.matrix, None
        if len(self._less):
            equalities, limits = program.matrix[self._equal], sp.csc_matrix(program.matrix[self._less])
        self._solver.setup(
            sp.csc_matrix(program.slopes),
            program.cost,
            sp.csc_matrix(equalities),
            program.rhs[self._equal],
            limits,
            None,
            None if limits is None else program.rhs[self._less],
            program.lower,
            program.upper,
        )

    def solve(self, cost: np.ndarray | None = None, rhs: np.ndarray | None = None) -> Outcome:
        if rhs is not None:
            self._solver.update(c=cost, b=rhs[self._equal], h_u=rhs[self._less] if len(self._less) else None)
        elif cost is not None:
            self._solver.update(c=cost)
        status = self._solver.solve()
        result = self._solver.result
        y = np.empty(len(self._less) + len(self._equal))
        y[self._equal], y[self._less] = result.y, result.z_u
        return Outcome(Point(np.array(result.x), y), _ENDINGS.get(status, Ending.STOPPED), result.info.iter)
