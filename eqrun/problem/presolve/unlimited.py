"""Services without a limit. Their tariff is their cost, so neither the service nor its row need be solved for."""

from dataclasses import replace

import numpy as np

from eqrun.problem.program import Point, Program


class WithoutUnlimited:
    def __init__(self, original: Program) -> None:
        self._original = self.program = original
        self._gone, self._their_rows, self._values = _unlimited(original)
        self._columns = np.delete(np.arange(original.size), self._gone)
        self._rows = np.delete(np.arange(len(original.rhs)), self._their_rows)
        self._tariffs = np.zeros(len(original.rhs))
        self._tariffs[self._their_rows] = -original.cost[self._gone] / self._values
        if len(self._gone):
            priced = replace(original, cost=original.cost + original.transpose @ self._tariffs)
            self.program = priced.restricted(self._columns, self._rows)

    def reduce(self, point: Point) -> Point:
        return Point(point.x[self._columns], point.y[self._rows])

    def restore(self, point: Point) -> Point:
        program = self._original
        x, y = np.zeros(program.size), self._tariffs.copy()
        x[self._columns], y[self._rows] = point.x, point.y
        x[self._gone] = (program.rhs - program.matrix @ x)[self._their_rows] / self._values
        return Point(x, y)


def _unlimited(program: Program) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Variables of linear cost that stand in one equality and can never meet a bound; their rows; their entries."""
    matrix = program.matrix
    single = (np.bincount(matrix.indices, minlength=program.size) == 1) & np.isinf(program.upper) & program.flat
    entry = np.flatnonzero(single[matrix.indices])
    row, first = np.unique(np.searchsorted(matrix.indptr, entry, side="right") - 1, return_index=True)
    column, value = matrix.indices[entry[first]], matrix.data[entry[first]]
    if not len(column):
        return column, row, value
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[column] = upper[column] = 0.0
    least, most = program.activity_range(lower, upper)
    lowest = (program.rhs[row] - np.where(value > 0, most[row], least[row])) / value
    free = (lowest >= program.lower[column]) & ~program.inequality[row]
    return column[free], row[free], value[free]
