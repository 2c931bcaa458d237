"""Keeps the master from leaping to where its cuts know nothing."""

import numpy as np

from eqrun.methods.benders.recourse import Recourse
from eqrun.problem.program import Program

_FADE, _LATE_FADE, _WEAK = 0.7, 0.9, 1e-3
_TRUSTED_FADE, _WEAKEST = 0.2, 1e-8
_TRUSTED = 0.3  # cuts that were off by less than this share of the pull's work need less restraint


class Stabiliser:
    """Pulls the master toward a running average of its past points, ever more weakly, and asks for cuts there too."""

    def __init__(self, recourse: Recourse, start: np.ndarray) -> None:
        self._linked, self._centre, self._strength = recourse.linked, start, 1.0

    def restrain(self, master: Program) -> Program:
        self._pull = self._strength * master.worth * self._linked / np.maximum(np.abs(self._centre), 1.0)
        return master.pulled(self._pull, self._centre)

    def follow(self, trial: np.ndarray, gap: float) -> list[np.ndarray]:
        """Further trial points for this iteration. `gap` is how far the cuts were off at `trial`."""
        if abs(gap) < _TRUSTED * self._pull @ (trial - self._centre) ** 2:
            self._centre, self._strength = trial, max(self._strength * _TRUSTED_FADE, _WEAKEST)
            return []
        self._centre = (self._centre + trial) / 2
        self._strength = max(self._strength * (_FADE if self._strength > _WEAK else _LATE_FADE), _WEAKEST)
        return [self._centre]
