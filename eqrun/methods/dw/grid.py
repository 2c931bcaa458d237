"""The grid operator in the master: flows follow from injections, and a line's limit joins when it is broken."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from eqrun.errors import MethodError
from eqrun.problem.labels import Role
from eqrun.problem.problem import Problem
from eqrun.problem.program import Point

_BROKEN = 1e-7  # in natural units
_AT_ONCE = 10  # limits per state and slot that join in one iteration, the most broken first
_CHUNK = 256  # limits whose distribution factors are held as one dense array


def has_grid(problem: Problem) -> bool:
    return bool(np.any(problem.variables.role == Role.FLOW))


class GridLimits:
    """One node's balance per zone and slot gives way to the zone's summed balance, which stays with the subproblem.

    The other nodes' balances and the voltage law are then a square system in the flows and angles.
    """

    def __init__(self, problem: Problem) -> None:
        if not has_grid(problem):
            raise MethodError("the modified variant needs a grid of lines to put in its master. Use --variant standard")
        self._program = program = problem.program
        rows, is_grid = problem.rows, np.isin(problem.variables.role, (Role.FLOW, Role.ANGLE))
        nodal = np.flatnonzero(rows.role == Role.WHEELING)
        _, first, group = np.unique(
            np.column_stack([rows.zone, rows.state, rows.slot])[nodal], axis=0, return_index=True, return_inverse=True
        )
        # The first node's row holds the free variable that centres the fees, and is the first of its zone.
        others = np.setdiff1d(nodal, nodal[first])
        total = nodal[first][group[np.searchsorted(nodal, others)]]
        height = len(program.rhs)
        self._summing = sp.eye_array(height) + sp.csr_array((np.ones(len(others)), (total, others)), (height, height))
        self._grid_rows = np.union1d(others, np.flatnonzero(rows.role == Role.KIRCHHOFF))
        self._own_rows = np.setdiff1d(np.arange(height), self._grid_rows)
        self._grid, self._rest = np.flatnonzero(is_grid), np.flatnonzero(~is_grid)
        summed = replace(program, matrix=sp.csr_array(self._summing @ program.matrix))
        self.own = summed.restricted(self._rest, self._own_rows)
        self.shared = program.restricted(self._rest, np.zeros(0, dtype=int))
        self._injections = sp.csr_array(program.matrix[self._grid_rows][:, self._rest])
        try:
            self._factors = splu(sp.csc_array(program.matrix[self._grid_rows][:, self._grid]))
        except RuntimeError:
            raise MethodError("the reactances leave some flows undetermined. Use --variant standard") from None
        labels = problem.variables[self._grid]
        self._time = labels.state * np.int64(labels.slot.max() + 1) + labels.slot
        self._line, self._side = np.zeros(0, dtype=int), np.zeros(0)

    def _flows(self, x: np.ndarray) -> np.ndarray:
        return self._factors.solve(self._program.rhs[self._grid_rows] - self._injections @ x)

    def tighten(self, x: np.ndarray) -> None:
        program, flows = self._program, self._flows(x)
        lower, upper = program.lower[self._grid], program.upper[self._grid]
        over, under = flows - upper, lower - flows
        over[self._line[self._side > 0]] = under[self._line[self._side < 0]] = 0.0
        excess = np.maximum(over, under)
        broken = np.flatnonzero(excess > _BROKEN)
        broken = broken[np.lexsort((-excess[broken], self._time[broken]))]
        broken = broken[np.arange(len(broken)) - np.searchsorted(self._time[broken], self._time[broken]) < _AT_ONCE]
        for line in np.split(broken, range(_CHUNK, len(broken), _CHUNK)) if len(broken) else ():
            side = np.where(over[line] > 0, 1.0, -1.0)
            chosen = np.zeros((len(flows), len(line)))
            chosen[line, np.arange(len(line))] = side
            factors = sp.csr_array(self._factors.solve(chosen, "T").T)
            rhs = np.where(side > 0, upper[line], -lower[line]) - factors @ program.rhs[self._grid_rows]
            self.shared = self.shared.with_rows(-factors @ self._injections, rhs, True, program.worth[self._grid[line]])
            self._line, self._side = np.append(self._line, line), np.append(self._side, side)

    def restore(self, x: np.ndarray, own: np.ndarray, shared: np.ndarray) -> Point:
        levels, y = np.empty(self._program.size), np.empty(len(self._program.rhs))
        levels[self._rest], levels[self._grid] = x, self._flows(x)
        rents = np.bincount(self._line, self._side * shared, len(self._grid)).astype(float)
        y[self._own_rows], y[self._grid_rows] = own, -self._factors.solve(rents, "T")
        return Point(levels, self._summing.T @ y)
