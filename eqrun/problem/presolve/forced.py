"""Variables that have no choice: closed assets, and whatever could only pass through them.

They leave an interior point no interior, and their rows' multipliers would drift off to infinity.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from eqrun.problem.program import Point, Program

_ROUNDS = 12, 200  # each goes one row further along a chain, and takes a pass over the matrix
_EFFORT = 2_000_000  # entries in all passes together
_ROUNDING = 1e-13  # in natural units


class _Entries(NamedTuple):
    row: np.ndarray
    column: np.ndarray
    value: np.ndarray


class _Round(NamedTuple):
    """The entries through which rows fixed their variables."""

    pressed: _Entries  # the row holds only with every variable at a bound
    side: np.ndarray  # per such entry: 1 if the row is at its least there, -1 if at its most
    alone: _Entries  # the row is an equality with one variable left


class WithoutForced:
    def __init__(self, original: Program) -> None:
        self._original = original
        self._rounds: list[_Round] = []
        most = np.clip(_EFFORT // max(original.matrix.nnz, 1), *_ROUNDS)
        self._lower, self._upper = original.lower.copy(), original.upper.copy()
        count = original.pattern @ (self._lower < self._upper).astype(float)
        while len(self._rounds) < most and (fixed := self._fix(count)):
            self._rounds.append(fixed)
            count = original.pattern @ (self._lower < self._upper).astype(float)
        self.columns, self.rows = np.flatnonzero(self._lower < self._upper), np.flatnonzero(count)
        self._held = replace(original, lower=self._lower, upper=self._upper).start()
        whole = len(self.columns) == original.size and len(self.rows) == len(count)
        self.program = original if whole else original.restricted(self.columns, self.rows, self._held)

    def _fix(self, count: np.ndarray) -> _Round | None:
        """`count` is how many variables can still move in each row."""
        program, lower, upper = self._original, self._lower, self._upper
        least, most = program.activity_range(lower, upper)
        equal = ~program.inequality
        side = np.where(least >= program.rhs - _ROUNDING, 1, -1 * (equal & (most <= program.rhs + _ROUNDING)))
        rows = np.flatnonzero((count > 0) & ((side != 0) | (equal & (count == 1))))
        if program.positive.any():  # an isoelastic demand that can get nothing is for the proof of infeasibility
            rows = rows[program.pattern[rows] @ program.positive == 0]
        if not len(rows):
            return None
        found, moving = program.matrix[rows], lower < upper
        entries = _Entries(np.repeat(rows, np.diff(found.indptr)), found.indices, found.data)
        pressed, alone = (
            _Entries(*(part[moving[entries.column] & ((side[entries.row] != 0) == kind)] for part in entries))
            for kind in (True, False)
        )
        alone = _Entries(*(part[np.unique(alone.column, return_index=True)[1]] for part in alone))
        wanted = (program.rhs - program.matrix @ np.where(moving, 0.0, lower))[alone.row] / alone.value
        levels = np.where(pressed.value * side[pressed.row] > 0, lower[pressed.column], upper[pressed.column])
        lower[alone.column] = upper[alone.column] = np.clip(wanted, lower[alone.column], upper[alone.column])
        lower[pressed.column] = upper[pressed.column] = levels
        return _Round(pressed, side[pressed.row], alone)

    def reduce(self, point: Point) -> Point:
        return Point(point.x[self.columns], point.y[self.rows])

    def restore(self, point: Point) -> Point:
        """Each row that went gets the least multiplier at which its variables are content."""
        program = self._original
        x, y = self._held.copy(), np.zeros(len(program.rhs))
        x[self.columns], y[self.rows] = point.x, point.y
        with np.errstate(all="ignore"):
            mapping = program.mapping(x)

        def contenting(entries: _Entries) -> np.ndarray:
            return -(mapping + program.transpose @ y)[entries.column] / entries.value

        for pressed, side, alone in reversed(self._rounds):
            # A variable may stand in two such rows, so a second pass makes up for what they both gave away.
            for floor in (np.where(program.inequality, 0.0, -np.inf), np.zeros(len(y))):
                np.maximum.at(floor, pressed.row, side * contenting(pressed))
                y[pressed.row] += side * floor[pressed.row]
            y[alone.row] += contenting(alone)
        return Point(x, y)
