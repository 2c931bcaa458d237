"""The master's columns: subproblems' proposals, with separate weights for each independent piece."""

import numpy as np
import scipy.sparse as sp

from eqrun.methods.iterative.subproblems import Subproblems
from eqrun.problem.program import Program

_IDLE = 1e-5  # the weight below which a proposal has no part in the master's solution
_PATIENCE = 5  # iterations for which an idle proposal is kept
_SPARE = 6
_SAME = 1e-9
_REACH = 10.0  # times its level or its unit: how far a lone variable may go in one iteration


class Proposals:
    """The master's last point is always among them, so dropping others never loses ground.

    A piece that is one variable between two bounds, such as a demand, needs no proposals. Its column is its own move.
    """

    def __init__(self, pieces: Subproblems, first: np.ndarray) -> None:
        self._pieces, self.x = pieces, first
        self._order = np.argsort(pieces.piece, kind="stable")
        self._starts = np.append(0, np.cumsum(np.bincount(pieces.piece)))
        self._columns = sp.csc_array((len(first), 0))
        self._piece, self._idle = np.zeros((2, 0), dtype=int)
        own = pieces.program
        self._is_lone = np.bincount(own.matrix.indices, minlength=own.size) == 0
        self._lone = np.flatnonzero(self._is_lone & (own.lower < own.upper))

    def __len__(self) -> int:
        return len(self._piece) + len(self._lone)

    def add(self, proposal: np.ndarray) -> None:
        pieces, held = self._pieces, self._columns
        # Zeros are stored too, so that a column's pattern is its piece.
        new = sp.csc_array((proposal[self._order], self._order, self._starts), shape=(len(proposal), pieces.count))
        fresh = pieces.total(np.abs(proposal - self.x) * ~self._is_lone) > _SAME
        if len(self._piece):
            repeated = np.add.reduceat(np.abs(held.data - proposal[held.indices]), held.indptr[:-1]) <= _SAME
            fresh[self._piece[repeated]], self._idle[repeated] = False, 0
        self._columns = sp.hstack([held, new[:, np.flatnonzero(fresh)]], format="csc")
        self._piece = np.append(self._piece, np.flatnonzero(fresh))
        self._idle = np.append(self._idle, np.zeros(fresh.sum(), dtype=int))

    def _moves(self) -> sp.csc_array:
        held = self._columns
        moves = held.data - self.x[held.indices]
        moves = sp.csc_array(
            (np.where(np.abs(moves) > 1e-12, moves, 0.0), held.indices, held.indptr), held.shape, copy=True
        )
        moves.eliminate_zeros()
        lone = np.ones(len(self._lone)), self._lone, np.arange(len(self._lone) + 1)
        return sp.hstack([moves, sp.csc_array(lone, shape=(len(self.x), len(self._lone)))], format="csc")

    def master(self, affine: Program, shared: Program) -> Program:
        """In the weights: x is the last point plus each weight times the way from there to its proposal."""
        moves, pieces, count = self._moves(), self._pieces, len(self._piece)
        lone, level = self._lone, self.x[self._lone]
        reach = _REACH * (1 + np.abs(level))
        slopes = sp.csr_array(moves.T @ (affine.slopes @ moves))
        weights = Program(
            cost=moves.T @ affine.mapping(self.x),
            slopes=sp.csr_array((slopes + slopes.T) / 2) if affine.is_symmetric else slopes,
            lower=np.append(np.zeros(count), np.maximum(affine.lower[lone] - level, -reach)),
            upper=np.append(np.full(count, np.inf), np.minimum(affine.upper[lone] - level, reach)),
            matrix=sp.csr_array(shared.matrix @ moves),
            rhs=shared.rhs - shared.matrix @ self.x,
            inequality=shared.inequality,
            worth=np.append(pieces.weight[self._piece], affine.worth[lone]),
            row_worth=shared.row_worth,
        )
        mixed, row = np.unique(self._piece, return_inverse=True)
        convexity = sp.csr_array((np.ones(count), (row, np.arange(count))), shape=(len(mixed), len(self)))
        return weights.with_rows(convexity, np.ones(len(mixed)), True, pieces.weight[mixed])

    def mix(self, weights: np.ndarray) -> np.ndarray:
        return self.x + self._moves() @ weights[: len(self)]

    def adopt(self, weights: np.ndarray) -> None:
        self.x, count = self.mix(weights), len(self._piece)
        self._idle = np.where(weights[:count] > _IDLE, 0, self._idle + 1)
        # An interior point spreads weight over all that tie. A piece never needs many more than it has variables.
        newest = np.lexsort((-np.arange(count), self._idle, self._piece))
        rank = np.arange(count) - np.searchsorted(self._piece[newest], self._piece[newest])
        room = np.diff(self._starts)[self._piece[newest]] + _SPARE
        kept = np.sort(newest[(self._idle[newest] <= _PATIENCE) & (rank < room)])
        self._columns, self._piece, self._idle = self._columns[:, kept], self._piece[kept], self._idle[kept]
