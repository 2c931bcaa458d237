"""A smaller program with the same solutions, and the way back."""

import numpy as np

from eqrun.problem.program import Point, Program


class Presolve:
    """Moves fixed variables to the right-hand side, and drops the rows that this leaves empty."""

    def __init__(self, original: Program) -> None:
        self._original = original
        moving = original.lower < original.upper
        self._columns = np.flatnonzero(moving)
        self._rows = np.flatnonzero(abs(original.matrix) @ moving.astype(float))
        whole = moving.all() and len(self._rows) == len(original.rhs)
        self.program = original if whole else original.restricted(self._columns, self._rows, original.start())

    def reduce(self, point: Point) -> Point:
        return Point(point.x[self._columns], point.y[self._rows])

    def restore(self, point: Point) -> Point:
        x, y = self._original.start(), np.zeros(len(self._original.rhs))
        x[self._columns], y[self._rows] = point.x, point.y
        return Point(x, y)
