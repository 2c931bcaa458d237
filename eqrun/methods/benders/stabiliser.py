"""Keeps the master from leaping to where its cuts know nothing."""

import numpy as np

from eqrun.methods.benders.recourse import Recourse
from eqrun.problem.program import Program

_FADE, _WEAKEST = 0.7, 1e-3


class Stabiliser:
    """Pulls the master toward a running average of its past points, ever more weakly, and asks for cuts there too."""

    def __init__(self, recourse: Recourse, start: np.ndarray) -> None:
        self._linked, self._centre, self._strength = recourse.linked, start, 1.0

    def restrain(self, master: Program) -> Program:
        return master.pulled(self._strength * master.worth * self._linked, self._centre)

    def follow(self, trial: np.ndarray) -> list[np.ndarray]:
        """Further trial points for this iteration."""
        self._centre = (self._centre + trial) / 2
        self._strength = max(self._strength * _FADE, _WEAKEST)
        return [self._centre]
