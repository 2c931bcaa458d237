"""Linear programs over bands: low <= matrix @ v <= high."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from eqrun.problem.program import Program
from eqrun.solvers.session import Effort, Ending
from eqrun.solvers.via_highs import Highs

ROUNDING = 1e-9  # in natural units: what a linear program cannot resolve


@dataclass(frozen=True)
class Bands:
    matrix: sp.csr_array
    low: np.ndarray
    high: np.ndarray

    def excess(self, values: np.ndarray) -> np.ndarray:
        """Per band, how far outside it the values are."""
        level = self.matrix @ values
        return np.maximum(np.maximum(self.low - level, level - self.high), 0.0)

    def widened(self, margin: float | np.ndarray) -> "Bands":
        return Bands(self.matrix, self.low - margin, self.high + margin)

    def program(self, reach: float) -> Program:
        """On the values, each within `reach` of 0, followed by the bands' levels."""
        height, width = self.matrix.shape
        size = width + height
        return Program(
            cost=np.zeros(size),
            slopes=sp.csr_array((size, size)),
            lower=np.concatenate([np.full(width, -reach), self.low]),
            upper=np.concatenate([np.full(width, reach), self.high]),
            matrix=sp.hstack([self.matrix, -sp.eye_array(height)], format="csr"),
            rhs=np.zeros(height),
            inequality=np.zeros(height, dtype=bool),
            worth=np.ones(size),
            row_worth=np.ones(height),
        )

    def closest(self) -> np.ndarray:
        """The values with the least total excess."""
        kept = (np.diff(self.matrix.indptr) > 0) & (np.isfinite(self.low) | np.isfinite(self.high))
        count, width = int(kept.sum()), self.matrix.shape[1]
        if not count:
            return np.zeros(width)
        strict = Bands(self.matrix[kept], self.low[kept], self.high[kept]).program(np.inf)
        # Most often all bands can be met, and showing that is far quicker.
        outcome = Highs(strict, Effort(ROUNDING / 10)).solve()
        if outcome.ending is not Ending.SOLVED:
            give = sp.hstack([sp.eye_array(count), -sp.eye_array(count)])
            outcome = Highs(strict.with_columns(give, np.ones(2 * count), 0.0, np.inf), Effort(ROUNDING / 10)).solve()
        return outcome.point.x[:width]


def stacked(*parts: Bands) -> Bands:
    low, high = (np.concatenate([getattr(part, end) for part in parts]) for end in ("low", "high"))
    return Bands(sp.vstack([part.matrix for part in parts], format="csr"), low, high)
