"""The linear systems of the interior point: [[J + D, A'], [A, 0]], slightly regularised.

An LDL factorisation of the symmetric part costs a fraction of an LU of the whole, and cross effects are mostly
small beside it, so it preconditions a few conjugate-residual steps. Where those stall, the LU takes over.
"""

from collections.abc import Callable

import numpy as np
import qdldl
import scipy.sparse as sp

from eqrun.problem.program import Program

REGULARISATION = 1e-7  # below 1e-8 the LDL of a grid loses all its digits
_MOST_STEPS = 20


class NewtonSystem:
    def __init__(self, program: Program) -> None:
        self._program, self._size = program, program.size
        # Dividing the weights out holds a rare state's equations to the same accuracy as a likely one's.
        self._norm = np.concatenate([1 / program.worth, np.ones(len(program.rhs))])
        self._floor = REGULARISATION * np.concatenate([program.worth, -1 / program.row_worth])
        self._ldl: qdldl.Solver | None = None
        self._needs_lu = False
        self.set_jacobian(program.slopes)

    def set_jacobian(self, jacobian: sp.csr_array) -> None:
        matrix = self._program.matrix
        self._matrix = sp.block_array([[jacobian, matrix.T], [matrix, None]], format="csr")
        symmetric = (self._matrix + self._matrix.T) / 2
        upper = sp.csc_matrix(sp.triu(symmetric, k=1) + sp.eye_array(len(self._norm)))
        upper.sort_indices()
        if self._ldl and not np.array_equal(upper.indices, self._upper.indices):
            self._ldl = None
        self._upper: sp.csc_matrix = upper
        self._own = symmetric.diagonal()

    def factor(self, barrier: np.ndarray) -> None:
        self._diagonal = self._floor.copy()
        self._diagonal[: self._size] += barrier
        self._directions: list[tuple[np.ndarray, np.ndarray]] = []
        self._precondition = self._factor_lu() if self._needs_lu else self._factor_ldl()

    def _factor_ldl(self) -> Callable[[np.ndarray], np.ndarray]:
        self._upper.data[self._upper.indptr[1:] - 1] = self._own + self._diagonal
        try:
            if self._ldl is None:
                self._ldl = qdldl.Solver(self._upper, upper=True)
            else:
                self._ldl.update(self._upper, upper=True)
        except (RuntimeError, ValueError):
            return self._factor_lu()
        return self._ldl.solve

    def _factor_lu(self) -> Callable[[np.ndarray], np.ndarray]:
        from scipy.sparse.linalg import splu

        self._needs_lu = True
        whole = sp.csc_array(self._matrix + sp.diags_array(self._diagonal))
        return splu(whole, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True}).solve

    def solve(self, rhs: np.ndarray, tolerance: float) -> np.ndarray:
        """Raises RuntimeError if the matrix is singular."""
        solution, error = self._iterate(rhs, tolerance)
        if not error <= 10 * tolerance and not self._needs_lu:
            self._precondition, self._directions = self._factor_lu(), []
            solution, error = self._iterate(rhs, tolerance)
        return solution

    def _iterate(self, rhs: np.ndarray, tolerance: float) -> tuple[np.ndarray, float]:
        """Directions are kept, so the corrector starts from what the predictor found."""
        solution, residual = np.zeros(len(rhs)), rhs * self._norm
        for direction, image in self._directions:
            length = image @ residual
            solution += length * direction
            residual -= length * image
        error = np.inf
        for _ in range(_MOST_STEPS):
            direction = self._precondition(residual / self._norm)
            image = (self._matrix @ direction + self._diagonal * direction) * self._norm
            for earlier, earlier_image in self._directions:
                overlap = earlier_image @ image
                direction -= overlap * earlier
                image -= overlap * earlier_image
            if not (size := np.sqrt(image @ image)) > 0:
                return solution, np.abs(residual).max()
            direction /= size
            image /= size
            self._directions.append((direction, image))
            length = image @ residual
            solution += length * direction
            residual -= length * image
            if (error := np.abs(residual).max()) <= tolerance:
                break
        return solution, error
