"""The same program, in which one node's balance per island and slot gives way to the sum of all its nodes' balances.

Flows cancel in that sum, so it can stay with the market when the grid is taken out.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from eqrun.problem.labels import Role
from eqrun.problem.problem import Problem
from eqrun.problem.structure import components


def is_grid(problem: Problem) -> np.ndarray:
    return np.isin(problem.variables.role, (Role.FLOW, Role.ANGLE))


class IslandTotals:
    """`problem` is scaled. The program's multipliers become the problem's by `restore`."""

    def __init__(self, problem: Problem) -> None:
        program, unit, grid = problem.program, problem.rows.unit, is_grid(problem)
        nodal = np.flatnonzero(problem.rows.role == Role.WHEELING)
        island = components(program.restricted(np.flatnonzero(grid), nodal))[1]
        # The largest node gives way, so that a small one's balance is never the difference of large sums.
        order = np.lexsort((-unit[nodal], island))[np.count_nonzero(island < 0) :]
        nodal, island = nodal[order], island[order]
        total = nodal[np.searchsorted(island, island)]
        others, height = total != nodal, len(program.rhs)
        added = sp.csr_array(((unit[nodal] / unit[total])[others], (total[others], nodal[others])), (height, height))
        self._summing = sp.csr_array(sp.eye_array(height) + added)
        matrix = sp.csr_array(self._summing @ program.matrix)
        is_total = np.bincount(total, minlength=height) > 0
        matrix.data[np.repeat(is_total, np.diff(matrix.indptr)) & grid[matrix.indices]] = 0.0  # rounding errors
        matrix.eliminate_zeros()
        self.program = replace(program, matrix=matrix, rhs=self._summing @ program.rhs)

    def restore(self, y: np.ndarray) -> np.ndarray:
        return self._summing.T @ y
