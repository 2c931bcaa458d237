"""How concentrated sales are. A cartel counts as one seller."""

import numpy as np

from eqrun.analysis.comparison.commodities import by_commodity
from eqrun.analysis.comparison.welfare import MARKET_KEYS, Consumers
from eqrun.analysis.study import cartels, mean, ratio
from eqrun.market.building.places import Places
from eqrun.results.result import columns
from eqrun.table import Coded, Table, match, numbers


class Concentration:
    def __init__(self, side: Consumers, sellers: list[str] | None = None) -> None:
        """`sellers` has each firm's group, in place of the case's cartels."""
        self._side, self._places = side, Places(side.case.spec)
        self._group = Coded.of(sellers or list(cartels(side.case).values()))
        demands = list(side.case.spec.demands.values())
        self.commodity = self._places.commodity[self._places.of(demands)][side.demand]  # per market
        cells = side.case.hours.size
        self.cell = self.commodity * cells + np.arange(len(side.demand)) % cells  # its commodity, state and block
        self.shape = (len(side.case.spec.commodities), *side.case.hours.shape)

    def total(self, per_market: np.ndarray) -> np.ndarray:
        """Commodities x states x blocks."""
        return np.bincount(self.cell, per_market, np.prod(self.shape)).reshape(self.shape).astype(float)

    def hhi(self, market: np.ndarray, count: int) -> np.ndarray:
        """From 0 to 10,000, for each of `count` markets into which `market` gathers the demands' own."""
        sales = columns(self._side.result, "sales")
        firm = match(sales, {"firm": Coded.of(self._places.firms)}, ["firm"])
        sold = np.zeros((count, len(self._group.names)))
        where = market[match(sales, self._side.markets, MARKET_KEYS)], self._group.codes[firm]
        np.add.at(sold, where, np.maximum(numbers(sales, "quantity"), 0.0))
        total = sold.sum(axis=1)
        return 1e4 * ratio((sold**2).sum(axis=1), np.where(total > 1e-7 * total.max(initial=0.0), total**2, 0.0))

    def mean_hhi(self, *axes: int) -> np.ndarray:
        """Of each commodity's sales per state and block, averaged by energy along these axes."""
        sold = self.total(self._side.bought)
        return mean(self.hhi(self.cell, sold.size).reshape(self.shape), sold, axes)

    def by_commodity(self) -> Table:
        table = by_commodity(self._side)
        every: Table = {"commodity": Coded.of(self._side.case.spec.commodities)}
        return table | {"hhi": self.mean_hhi(1, 2)[match(table, every, ["commodity"])]}
