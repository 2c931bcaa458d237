"""Two unlimited variables that undo each other, such as the charge and the discharge of a store without losses.

Both can grow together at no cost, and an interior point would follow them to infinity. One free variable is their net.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from eqrun.problem.program import Point, Program, diagonal


class WithoutOpposites:
    def __init__(self, original: Program) -> None:
        self.program, self._size = original, original.size
        self._kept, self._gone, self._ratio = _opposites(original)
        self._columns = np.delete(np.arange(original.size), self._gone)
        if len(self._gone):
            lower = original.lower.copy()
            lower[self._kept] = -np.inf
            self.program = replace(original, lower=lower).restricted(self._columns, np.arange(len(original.rhs)))

    def reduce(self, point: Point) -> Point:
        x = point.x.copy()
        x[self._kept] -= self._ratio * x[self._gone]
        return Point(x[self._columns], point.y)

    def restore(self, point: Point) -> Point:
        x = np.zeros(self._size)
        x[self._columns] = point.x
        net = x[self._kept]
        x[self._kept], x[self._gone] = np.maximum(net, 0.0), np.maximum(-net, 0.0) / self._ratio
        return Point(x, point.y)


def _opposites(program: Program) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Pairs in which the second's column and cost are minus a ratio times the first's, and those ratios."""
    # Parallel columns have the same quotient of any two weighted sums, so sorting by it brings them together.
    rows = np.arange(1.0, len(program.rhs) + 1)
    top, bottom = program.transpose @ np.sin(rows), program.transpose @ np.sin(np.sqrt(2) * rows)
    free = np.flatnonzero((program.lower == 0) & np.isinf(program.upper) & program.flat & (bottom != 0))
    quotient = top[free] / bottom[free]
    order = np.argsort(quotient)
    free, quotient = free[order], quotient[order]
    ratio = -bottom[free[1:]] / bottom[free[:-1]]
    likely = (np.diff(quotient) <= 1e-9 * np.abs(quotient[1:])) & (ratio > 0)
    likely[1:] &= ~likely[:-1]  # no variable in two pairs
    first, second, ratio = free[:-1][likely], free[1:][likely], ratio[likely]
    if not len(first):
        return first, second, ratio
    whole = sp.vstack([program.matrix, sp.csr_array(program.cost[None, :])], format="csc")
    exact = abs(whole[:, second] + whole[:, first] @ diagonal(ratio)).sum(axis=0) <= 1e-11 * abs(whole[:, second]).sum(
        axis=0
    )
    return first[exact], second[exact], ratio[exact]
