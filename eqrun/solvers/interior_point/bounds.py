"""A program's finite bounds as one vector."""

import numpy as np

from eqrun.problem.program import Program

_TEMPER = 0.85
_LEAST_BIAS = 1e-7  # dust, such as sunshine of 1e-17 at night, would wait for a barrier below rounding
_TEMPER_ON_CURVES = 0.5  # a higher one blows small markets up to sizes at which an isoelastic curve says nothing


def by_bounds(lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    """The variables that can move: those with a lower bound alone, both, an upper bound alone, and none."""
    has_upper = np.isfinite(upper)
    kind = np.where(np.isfinite(lower), has_upper, 3 - has_upper).astype(np.int8)
    order = np.argsort(kind, kind="stable")
    return order[(lower < upper)[order]]


class Bounds:
    """Lower bounds, then upper ones. With the variables in the order of `by_bounds`, each kind is one slice of them.

    Each bound's product of distance and multiplier is driven down in inverse proportion to its `bias`, which tempers
    the money at stake. With the whole stake as its bias, a rare state or a small market would converge long after the
    others. With none, tiny variables would have to choose a bound before prices are known, and block every step.
    """

    def __init__(self, program: Program) -> None:
        has_lower, has_upper = np.isfinite(program.lower), np.isfinite(program.upper)
        self.bounded = has_lower | has_upper
        self._size, self._count, end = program.size, np.count_nonzero(has_lower), np.count_nonzero(self.bounded)
        self._upper = slice(end - np.count_nonzero(has_upper), end)
        self._level = np.concatenate([program.lower[: self._count], -program.upper[self._upper]])
        stakes, temper = self.each(program.worth), _TEMPER_ON_CURVES if program.positive.any() else _TEMPER
        self.bias = np.maximum((stakes / (stakes.mean() if len(stakes) else 1.0)) ** temper, _LEAST_BIAS)

    def centre(self, gap: np.ndarray, pull: np.ndarray) -> float:
        """The barrier: the mean of the biased products."""
        return float(gap @ (pull * self.bias)) / max(len(gap), 1)

    def inward(self, values: np.ndarray) -> np.ndarray:
        """Per bound its variable's value, counted away from the bound."""
        return np.concatenate([values[: self._count], -values[self._upper]])

    def gaps(self, x: np.ndarray) -> np.ndarray:
        return self.inward(x) - self._level

    def each(self, values: np.ndarray) -> np.ndarray:
        """Per bound its variable's value."""
        return np.concatenate([values[: self._count], values[self._upper]])

    def total(self, values: np.ndarray, combine: np.ufunc = np.add) -> np.ndarray:
        """Per variable, the value of its lower bound combined with that of its upper bound."""
        total = np.zeros(self._size)
        total[: self._count] = values[: self._count]
        combine(total[self._upper], values[self._count :], out=total[self._upper])
        return total

    def net(self, values: np.ndarray) -> np.ndarray:
        return self.total(values, np.subtract)
