"""Anderson acceleration of a fixed-point iteration, with a safeguard that keeps the plain iteration's convergence."""

import numpy as np

_MEMORY = 20
_RIDGE = 1e-8
_ALLOWED_RISE = 2.0


class Anderson:
    """Give it each point and its image; it answers with the point to try next.

    A leap is undone if its residual is much worse than the last, or above a bound that is summable over the leaps.
    So for an averaged map either the leaps converge, or they end and the plain iteration does.
    """

    def __init__(self) -> None:
        self._leaps, self._first = 0, 0.0
        self.forget()

    def forget(self) -> None:
        """For when the map has changed."""
        self._images: list[np.ndarray] = []
        self._residuals: list[np.ndarray] = []

    def next(self, point: np.ndarray, image: np.ndarray) -> np.ndarray:
        residual = image - point
        size = float(np.linalg.norm(residual))
        self._first = self._first or size
        if len(self._images) > 1:
            last = float(np.linalg.norm(self._residuals[-1]))
            if not size <= min(_ALLOWED_RISE * last, 1e6 * self._first / self._leaps**1.01):
                plain = self._images[-1]
                self.forget()
                return plain
        self._images, self._residuals = [*self._images[-_MEMORY:], image], [*self._residuals[-_MEMORY:], residual]
        if len(self._images) == 1:
            return image
        self._leaps += 1
        moves, changes = np.diff(self._images, axis=0), np.diff(self._residuals, axis=0)
        gram = changes @ changes.T
        ridge = _RIDGE * (np.diag(gram) + np.einsum("ij,ij->i", moves, moves)) + 1e-300
        return image - np.linalg.solve(gram + np.diag(ridge), changes @ residual) @ moves
