"""Installed capacity, and limits that are a share of it.

    installed = existing capacity + the additions that serve in the state

A limit such as `rate <= share x installed` is a bound where nothing can be added, and a row elsewhere.
"""

from typing import NamedTuple

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.market.building.builder import Builder, Measure
from eqrun.market.building.items import Items, Values
from eqrun.market.building.reading import Reading
from eqrun.problem.labels import Role


def share_of(share: Values, amount: Values) -> np.ndarray:
    """A share of 0 is nothing, even of an unlimited amount."""
    return share * np.where(np.equal(share, 0), 0.0, amount)


def met(lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    """`lower`, but `upper` where it is above that by rounding alone, as 2.1 is above 3 x 0.7."""
    if (above := lower > upper).any():
        above &= np.isclose(lower, upper, rtol=1e-12, atol=0.0)
    return np.where(above, upper, lower)


class Installed(NamedTuple):
    """`existing` plus the variable `serving`. A storage's volume and charge capacity also get `ratio` x `brought`."""

    existing: np.ndarray  # assets x states x slots, or 1 where nothing varies; may be infinite
    serving: np.ndarray  # assets x states (or 1) x 1: the variable for the additions that serve there, or -1
    brought: np.ndarray | None = None  # like `serving`
    ratio: np.ndarray | None = None

    @property
    def additions(self) -> list[tuple[np.ndarray, np.ndarray]]:
        own = [(self.serving, np.ones((len(self.serving), 1, 1)))]
        return own if self.brought is None or self.ratio is None else [*own, (self.brought, self.ratio)]

    @property
    def grows(self) -> np.ndarray:
        """Where additions can serve."""
        return self.serving >= 0 if self.brought is None else (self.serving >= 0) | (self.brought >= 0)

    def expanded(self, reading: Reading) -> np.ndarray:
        return sum((ratio * reading.level(variables) for variables, ratio in self.additions), np.zeros((1, 1, 1)))

    def level(self, reading: Reading) -> np.ndarray:
        return self.existing + self.expanded(reading)

    def enter(self, builder: Builder, rows: np.ndarray, some: np.ndarray, factor: np.ndarray) -> None:
        """Adds `factor` x the additions to the rows of `some` assets."""
        for variables, ratio in self.additions:
            builder.matrix.add(rows, variables[some], factor * ratio[some])


class Limit:
    """`sign` x variable <= `sign` x `share` x installed: an upper limit, or with a sign of -1 a lower one."""

    def __init__(self, installed: Installed, share: np.ndarray, sign: float = 1.0) -> None:
        self._installed, self._share, self._sign = installed, share, sign
        self.existing = share_of(share, installed.existing)
        self.moves = installed.grows & (share != 0) & np.isfinite(installed.existing)
        self.bound = np.where(self.moves, sign * np.inf, self.existing)

    def floor(self, amount: np.ndarray, has_amount: np.ndarray, has_share: np.ndarray) -> np.ndarray:
        """This lower bound together with a plain `amount`. Where only one is given, the other's default of 0 yields."""
        plain = np.where(has_amount | (self._share >= 0), amount, -np.inf)
        return np.maximum(plain, np.where(has_share, self.bound, -np.inf))

    def add_rows(
        self,
        builder: Builder,
        what: str,
        items: Items,
        variables: np.ndarray,
        measure: Measure,
        grain: Grain = Grain.SLOT,
        where: Values = True,
    ) -> "LimitRows":
        """Holds `variables` to the limit wherever `bound` does not."""
        if not self.moves.any():
            return LimitRows(np.zeros(0, dtype=int), variables[:0])
        needed = self.moves & (variables >= 0) & where
        some = np.flatnonzero(needed.any(axis=(1, 2)))
        rhs, measure = self._sign * self.existing[some], part_of(measure, some)
        rows = builder.rows(what, items[some], grain, Role.LIMIT, rhs, needed[some], measure, inequality=True)
        builder.matrix.add(rows, variables[some], self._sign)
        self._installed.enter(builder, rows, some, -self._sign * self._share[some])
        return LimitRows(some, rows)


class LimitRows(NamedTuple):
    some: np.ndarray  # the assets that have any
    rows: np.ndarray


def part_of(measure: Measure, some: np.ndarray) -> Measure:
    return Measure(measure.unit[some], measure.worth[some])
