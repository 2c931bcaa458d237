"""The grid operator in the master: flows follow from injections, and a line's limit joins when it is broken."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from eqrun.errors import MethodError
from eqrun.problem.island_totals import IslandTotals, is_grid
from eqrun.problem.problem import Problem
from eqrun.problem.program import Point

_BROKEN = 1e-7  # in natural units
_AT_ONCE = 10  # limits per state and slot that join in one iteration, the most broken first
_CHUNK = 256  # limits whose distribution factors are held as one dense array


class GridLimits:
    """Each island's summed balance stays with the subproblem.

    The other nodes' balances and the voltage law are then a square system in the flows and angles. The limits are
    the flows' bounds, and the rows that hold an expandable line within its capacity.
    """

    def __init__(self, problem: Problem) -> None:
        if not (grid := is_grid(problem)).any():
            raise MethodError("the modified variant needs a grid of lines to put in its master. Use --variant standard")
        self._totals = IslandTotals(problem)
        self._program = program = self._totals.program
        self._grid, self._rest = np.flatnonzero(grid), np.flatnonzero(~grid)
        has_flows = abs(program.matrix) @ grid > 0
        self._own_rows, self._laws = np.flatnonzero(~has_flows), np.flatnonzero(has_flows & ~program.inequality)
        self._capacities = np.flatnonzero(has_flows & program.inequality)
        self.own = program.restricted(self._rest, self._own_rows)
        self.shared = program.restricted(self._rest, np.zeros(0, dtype=int))
        self._injections = sp.csr_array(program.matrix[self._laws][:, self._rest])
        try:
            self._factors = splu(sp.csc_array(program.matrix[self._laws][:, self._grid]))
        except RuntimeError:
            raise MethodError("the reactances leave some flows undetermined. Use --variant standard") from None

        over, under = (np.flatnonzero(grid & np.isfinite(bound)) for bound in (program.upper, program.lower))
        each = sp.eye_array(program.size, format="csr")
        limits = sp.vstack([program.matrix[self._capacities], each[over], -each[under]], format="csr")
        self._of_flows, self._of_rest = limits[:, self._grid], limits[:, self._rest]
        self._most = np.concatenate([program.rhs[self._capacities], program.upper[over], -program.lower[under]])
        self._worth = np.concatenate([program.row_worth[self._capacities], program.worth[over], program.worth[under]])
        line = problem.variables[self._grid[self._of_flows.indices]]
        self._time = line.state * np.int64(line.slot.max(initial=0) + 1) + line.slot
        self._joined, self.opening = np.zeros(0, dtype=int), np.zeros(0)

    def _flows(self, x: np.ndarray) -> np.ndarray:
        return self._factors.solve(self._program.rhs[self._laws] - self._injections @ x)

    def tighten(self, x: np.ndarray) -> None:
        excess = self._of_flows @ self._flows(x) + self._of_rest @ x - self._most
        excess[self._joined] = 0.0
        broken = np.flatnonzero(excess > _BROKEN)
        broken = broken[np.lexsort((-excess[broken], self._time[broken]))]
        broken = broken[np.arange(len(broken)) - np.searchsorted(self._time[broken], self._time[broken]) < _AT_ONCE]
        for some in np.split(broken, range(_CHUNK, len(broken), _CHUNK)) if len(broken) else ():
            factors = sp.csr_array(self._factors.solve(self._of_flows[some].toarray().T, "T").T)
            matrix = self._of_rest[some] - factors @ self._injections
            rhs = self._most[some] - factors @ self._program.rhs[self._laws]
            self.shared = self.shared.with_rows(matrix, rhs, True, self._worth[some])
        self._joined = np.append(self._joined, broken)

    def restore(self, x: np.ndarray, own: np.ndarray, shared: np.ndarray) -> Point:
        levels, y = np.empty(self._program.size), np.empty(len(self._program.rhs))
        levels[self._rest], levels[self._grid] = x, self._flows(x)
        rents = np.bincount(self._joined, shared, len(self._most)).astype(float)
        y[self._own_rows], y[self._capacities] = own, rents[: len(self._capacities)]
        y[self._laws] = -self._factors.solve(self._of_flows.T @ rents, "T")
        return Point(levels, self._totals.restore(y))
