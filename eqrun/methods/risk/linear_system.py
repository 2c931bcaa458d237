"""The Newton systems of a risk-averse market.

Their symmetric part is not quasi-definite, so pivots on the diagonal can fail, and rows of profit are long, so finding
an ordering costs many factorisations. The first ordering is kept, and each solution is checked.
"""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import SuperLU, splu

from eqrun.methods.risk.conditions import Entries

_REGULARISATION = 1e-9
_REFINEMENTS = 3
_PIVOT = 1e-4  # of its column: the least pivot, once those on the diagonal have failed
_ACCURATE, _USABLE = 1e-8, 1e-3  # relative residuals


class LinearSystem:
    """On the unknowns that are `moving`; the others get a step of 0."""

    def __init__(self, moving: np.ndarray) -> None:
        self._order, self._size, self._ordering = np.flatnonzero(moving), len(moving), "MMD_AT_PLUS_A"

    def factor(self, jacobian: Entries, diagonal: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        """Raises RuntimeError if the matrix is singular, as may the function that it returns."""
        order, count, ordering = self._order, len(self._order), self._ordering
        place = np.full(self._size, -1, dtype=np.int32)
        place[order] = each = np.arange(count, dtype=np.int32)
        rows, columns = (np.append(place[side], each) for side in jacobian[:2])
        values, kept = np.append(jacobian[2], diagonal[order] + _REGULARISATION), (rows >= 0) & (columns >= 0)
        matrix = sp.csc_array((values[kept], (rows[kept], columns[kept])), shape=(count, count))

        def factored(threshold: float) -> SuperLU:
            # The factors are too sparse for SuperLU's panels and padded supernodes to pay.
            return splu(matrix, ordering, threshold, relax=1, panel_size=1, options={"SymmetricMode": True})

        try:
            factors, pivoted = factored(0.0), False
        except RuntimeError:  # near the end, a pivot on the diagonal can cancel to exactly 0
            factors, pivoted = factored(_PIVOT), True
        if ordering != "NATURAL":
            self._order, self._ordering = order[np.argsort(factors.perm_c)], "NATURAL"

        def solve(rhs: np.ndarray) -> np.ndarray:
            nonlocal factors, pivoted
            step = np.zeros(self._size)
            step[order], error = _refined(matrix, factors, rhs[order])
            if not error <= _USABLE and not pivoted:
                factors, pivoted = factored(_PIVOT), True
                return solve(rhs)
            return step

        return solve


def _refined(matrix: sp.csc_array, factors: SuperLU, rhs: np.ndarray) -> tuple[np.ndarray, float]:
    solution, left = np.zeros(len(rhs)), rhs
    for _ in range(_REFINEMENTS):
        solution += factors.solve(left)
        left = rhs - matrix @ solution
        if (error := np.abs(left).max() / np.abs(rhs).max()) <= _ACCURATE:
            break
    return solution, error
