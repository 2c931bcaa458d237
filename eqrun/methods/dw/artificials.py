"""Artificial variables with no big M.

A shared row may be missed at its smoothed price, plus a charge that rises with the miss. So the master is always
feasible and its prices cannot swing far. A miss that stays moves the smoothed price until it is gone, and fails the
certificate until then.
"""

import numpy as np
import scipy.sparse as sp

from eqrun.problem.program import Program

_SMOOTHING = 0.4  # the part of the smoothed prices that stays from one iteration to the next
_FIRST_STIFFNESS, _STIFFENING, _USUAL_STIFFNESS = 3.0, 1.15, 15.0  # in natural units
_MOST_BOOST = 1e5
_USUAL_SWING = 20.0  # of a row, per unit of a variable in it
_KEPT = 0.5  # proposals that leave less than this share of a miss would mend it
_WIDE = 0.1  # in natural units
_GAP_ALLOWED = 20.0


class Artificials:
    def __init__(self, opening: np.ndarray) -> None:
        self.smoothed, self._missed, self._boost = opening, np.zeros(len(opening)), np.ones(len(opening))
        self._stiffness = _FIRST_STIFFNESS

    def added_to(self, master: Program, shared: Program) -> Program:
        """The master's first rows are the shared ones, which may have grown in number."""
        rows, new = len(shared.rhs), (0, len(shared.rhs) - len(self.smoothed))
        self.smoothed, self._missed = np.pad(self.smoothed, new), np.pad(self._missed, new)
        self._boost = np.pad(self._boost, new, constant_values=1.0)
        misses = sp.csc_array((-np.ones(rows), np.arange(rows), np.arange(rows + 1)), shape=(len(master.rhs), rows))
        wider = master.with_columns(misses, self.smoothed, -np.inf, np.inf)
        # A small line between large markets is missed by many times its size, which says nothing of its price.
        swing = np.ones(rows)
        np.maximum.at(
            swing, np.repeat(np.arange(rows), np.diff(shared.matrix.indptr)), np.abs(shared.matrix.data) / _USUAL_SWING
        )
        return wider.pulled(np.pad(self._stiffness * self._boost * shared.row_worth / swing, (master.size, 0)))

    def follow(self, prices: np.ndarray, missed: np.ndarray, move: np.ndarray, gap: float) -> np.ndarray:
        """Takes the master's prices and misses, how much the new proposals would move in each row, and their gain.

        Returns prices part of the way from the smoothed ones to the master's.
        """
        between = _SMOOTHING * self.smoothed + (1 - _SMOOTHING) * prices
        # While better proposals would gain far more than the misses cost, a miss says little about the price.
        if -gap <= _GAP_ALLOWED * (prices - self.smoothed) @ missed:
            # A miss that hardly shrinks, though the proposals would not mend it, is in a steep market.
            mended = missed * (missed + move) < _KEPT * missed**2
            stubborn = (missed * self._missed > 0.6 * self._missed**2) & ~mended
            self._boost = np.clip(self._boost * np.select([stubborn, mended], [2.0, 0.7], 0.9), 1.0, _MOST_BOOST)
            self._stiffness = min(self._stiffness * _STIFFENING, _USUAL_STIFFNESS)
            # A small market's rows stay missed while the master minds large ones. Their prices must not run away.
            self.smoothed, self._missed = np.where(mended & (np.abs(missed) > _WIDE), self.smoothed, between), missed
        return between
