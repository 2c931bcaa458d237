"""Sparse factorisations behind one interface: a pattern is analysed once, and factored as often as its values change.

Where fill is small, qdldl and SuperLU are fastest. Where it is heavy, rslab's dense blocks, nested dissection and
threads are many times faster; the former stand in if it is missing or fails. Each `factor` returns a function that
solves with it until the next `factor`, and raises RuntimeError if the matrix is singular, or MethodError if the factor
would not fit in memory.
"""

from collections.abc import Callable

import numpy as np
import qdldl
import scipy.sparse as sp

from eqrun.solvers.factorisation.supernodal import Supernodal, analysed_if_heavy, is_heavy

Solve = Callable[[np.ndarray], np.ndarray]

_ANALYSE_ABOVE = 50_000  # entries; below, a first plain factor is affordable, and shows its fill for nothing


class Ldl:
    """Of quasi-definite matrices with one pattern, each given by its upper triangle with a full diagonal."""

    def __init__(self) -> None:
        self._plain: qdldl.Solver | None = None
        self._rslab_failed = False
        self._supernodal: Supernodal | None = None

    @property
    def library(self) -> str:
        return "rslab" if self._supernodal else "qdldl"

    def factor(self, upper: sp.csc_matrix) -> Solve:
        if not (self._plain or self._supernodal or self._rslab_failed) and upper.nnz > _ANALYSE_ABOVE:
            self._supernodal = analysed_if_heavy(upper, symmetric=True)
        if self._supernodal:
            self._plain = None
            if solve := self._supernodal.factor(upper):
                return solve
            self._supernodal, self._rslab_failed = None, True
        try:
            if self._plain:
                self._plain.update(upper, upper=True)
            else:
                self._plain = qdldl.Solver(upper, upper=True)
                unmeasured = upper.nnz <= _ANALYSE_ABOVE and not self._rslab_failed
                if unmeasured and _proved_heavy(self._plain, upper.shape[0]):
                    self._supernodal = analysed_if_heavy(upper, symmetric=True)
        except ValueError as error:
            raise RuntimeError(str(error)) from None
        return self._plain.solve


class Lu:
    """Of matrices whose symmetric part is quasi-definite, so that the diagonal serves as pivots."""

    def __init__(self) -> None:
        self._pattern: tuple[np.ndarray, ...] = ()
        self._supernodal: Supernodal | None = None

    @property
    def library(self) -> str:
        return "rslab" if self._supernodal else "superlu"

    def factor(self, matrix: sp.csc_array) -> Solve:
        """The analysis is repeated if the pattern has changed, as when entries cancel."""
        matrix.sum_duplicates()
        pattern = matrix.indptr, matrix.indices
        changed = self._supernodal and not all(map(np.array_equal, self._pattern, pattern))
        if changed or (not self._pattern and matrix.nnz > _ANALYSE_ABOVE):
            self._pattern, self._supernodal = pattern, analysed_if_heavy(matrix, symmetric=False)
        if self._supernodal and (solve := self._supernodal.factor(matrix)):
            return solve
        self._supernodal = None
        from scipy.sparse.linalg import splu

        return splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True}).solve


def _proved_heavy(solver: qdldl.Solver, rows: int) -> bool:
    if not is_heavy(rows**3 / 3, rows):
        return False
    heights = np.diff(solver.factors()[0].indptr).astype(float)
    return is_heavy(heights @ heights, rows)
