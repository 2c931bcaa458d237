"""Subproblems that share one cut."""

import numpy as np
import scipy.sparse as sp

from eqrun.methods.iterative.subproblems import Subproblems
from eqrun.problem.structure import kinds, strata

_MOST_ALIKE = 32


class Bundles:
    """Each subproblem is its own bundle, but many that hang on the same master variables are gathered into a few.

    With a cut each, the master of a wide tree would be as large as the whole problem.
    """

    def __init__(self, pieces: Subproblems, links: sp.csr_array) -> None:
        self.kind = kinds(links, pieces.row_piece, pieces.count)
        self.of_piece = strata(self.kind, _MOST_ALIKE)
        self.of_row = self.of_piece[pieces.row_piece]
        self.weight = self.gathered(pieces.weight)
        self.count = len(self.weight)

    def gathered(self, per_piece: np.ndarray) -> np.ndarray:
        return np.bincount(self.of_piece, per_piece)
