"""The span over which a stock is followed: a whole path of the tree, or with `per_period` each state by itself."""

import numpy as np

from eqrun.case.model.timeline import Timeline


class Spans:
    """The arrays are storages (or holders) x states x 1."""

    def __init__(self, timeline: Timeline, per_period: np.ndarray) -> None:
        self._timeline, self._per_period = timeline, per_period
        self.opens = timeline.is_root[:, None] | per_period
        self.closes = timeline.is_leaf[:, None] | per_period

    def of(self, storage: np.ndarray) -> "Spans":
        return Spans(self._timeline, self._per_period[storage])

    def at_opening(self, figures: np.ndarray) -> np.ndarray:
        """Per state, the figure of the state in which its span opens."""
        return np.where(self._per_period, figures, figures[:, self._timeline.root])
