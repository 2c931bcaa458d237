"""The subproblems: each independent piece's best plan at the master's prices."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from eqrun.methods.iterative.subproblems import Change, Subproblems
from eqrun.methods.iterative.tangents import own_slopes
from eqrun.methods.options import Options
from eqrun.problem.program import Point, Program

_WEAKEST, _FADE, _REVIVAL = 1e-6, 0.3, 4.0
_USUAL_CHARGES = 2.0  # in natural units
_CRAWL = 0.93  # a variable that goes on by this share of its last move is held back by the pull


class Pricing:
    """Cross effects stay at the master's point, so that pieces come apart wherever their rows do."""

    def __init__(self, own: Program, pull: float, options: Options) -> None:
        """The `pull` toward the master's point bounds a plan that has no capacity, and vanishes at the solution."""
        self._own, self._strongest = own, pull
        self.pieces = Subproblems(replace(own, slopes=sp.csr_array(own.slopes.shape), terms=()), options)
        self._slopes: np.ndarray | None = None
        self._level = own.worth
        self._pull, self._move = np.full(own.size, pull), np.zeros(own.size)

    def scale(self, gross: np.ndarray) -> None:
        """Takes the size of each variable's charges. Where they reach the value of lost load, the pull must too."""
        self._level, self._slopes = np.maximum(self._own.worth, gross / _USUAL_CHARGES), None

    def follow(self, move: np.ndarray) -> None:
        """Takes the way from the master's point to the proposal. The pull fades where that stays the same."""
        going_on = move * self._move > _CRAWL * self._move**2 + 1e-14
        pull = self._pull * np.select([going_on, move * self._move < -1e-14], [_FADE, _REVIVAL], 1.0)
        self._pull, self._move, self._slopes = np.clip(pull, _WEAKEST, self._strongest), move, None

    def propose(self, charges: np.ndarray, anchor: np.ndarray) -> Point:
        own, pull = self._own, None
        if self._slopes is None or own.terms:
            pull = self._slopes = own_slopes(own.jacobian(anchor)) + self._pull * self._level
        return self.pieces.solve(Change(own.mapping(anchor) - self._slopes * anchor + charges, pull=pull))
