"""Subproblems that share one cut."""

import numpy as np
import scipy.sparse as sp

from eqrun.methods.subproblems import Subproblems

_MOST_ALIKE = 32


class Bundles:
    """Each subproblem is its own bundle, but many that hang on the same master variables are gathered into a few.

    With a cut each, the master of a wide tree would be as large as the whole problem.
    """

    def __init__(self, pieces: Subproblems, links: sp.csr_array) -> None:
        entries = links.tocoo()
        uses = sp.csr_array(
            (np.ones(entries.nnz), (pieces.row_piece[entries.row], entries.col)), (pieces.count, links.shape[1])
        )
        fingerprint = (uses > 0) @ np.random.default_rng(0).integers(2**40, size=links.shape[1])
        _, kind, alike = np.unique(fingerprint, return_inverse=True, return_counts=True)
        order, rank = np.argsort(kind, kind="stable"), np.empty(pieces.count, dtype=int)
        rank[order] = np.arange(pieces.count) - np.searchsorted(kind[order], kind[order])
        of_piece = np.unique(kind * _MOST_ALIKE + rank * _MOST_ALIKE // alike[kind], return_inverse=True)[1]
        self.of_piece = of_piece.astype(np.int32)
        self.of_row = self.of_piece[pieces.row_piece]
        self.weight = self.gathered(pieces.weight)
        self.count = len(self.weight)

    def gathered(self, per_piece: np.ndarray) -> np.ndarray:
        return np.bincount(self.of_piece, per_piece)
