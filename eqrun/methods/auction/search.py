"""The step rule of the transport auctions. It sees prices and which way they are off, never anyone's problem."""

import numpy as np

FIRST_TARIFF_STEP, BACK, FURTHER = 0.01, 0.5, 1.5


class Search:
    """Each price speeds up while it is off the same way, and goes half way back when it has overshot."""

    def __init__(self, prices: np.ndarray, first_step: float) -> None:
        self.prices, self._first_step = prices, first_step
        self._step, self._way = np.zeros((2, len(prices)))

    def move(self, gap: np.ndarray, slack: np.ndarray) -> bool:
        """`gap` is how far each price is from the one at which the other side would clear. True if none moved."""
        way = np.where(np.abs(gap) > slack, np.sign(gap), 0.0)
        factor = np.select([way * self._way > 0, way * self._way < 0], [FURTHER, BACK], 1.0)
        # A price that pauses keeps its step. Starting afresh each time is what makes large rents climb slowly.
        step = np.where(self._step > 0, factor * self._step, self._first_step * np.abs(gap))
        self._step = np.where(way != 0, np.clip(step, 1e-5 * np.abs(gap), np.abs(gap)), self._step)
        self.prices, self._way = self.prices + way * self._step, way
        return not way.any()


class Slack:
    """How far off a price may be and still count as settled. It shrinks each time that all have."""

    def __init__(self) -> None:
        self.transport = 0.03

    @property
    def commodity(self) -> float:
        return self.transport / 10

    def follow(self, settled: bool) -> None:
        self.transport *= 0.3 if settled else 1.0
