"""How concentrated supply is. A cartel counts as one seller."""

from typing import Any

import numpy as np

from eqrun.analysis.comparison.welfare import MARKET_KEYS, Consumers
from eqrun.analysis.study import cartels, ratio
from eqrun.case.model.fields import Grain
from eqrun.market.building.items import long_table
from eqrun.market.building.places import Places
from eqrun.results.result import columns
from eqrun.table import Coded, match, numbers


class Concentration:
    def __init__(self, side: Consumers) -> None:
        self._side, self._case, self._places = side, side.case, Places(side.case.spec)
        self._group = Coded.of(list(cartels(side.case).values()))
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

    def residual_supply(self) -> np.ndarray:
        """Firms x commodities x states x blocks: everybody else's capacity over the load, in the tightest slot."""
        timeline, (capacity, group, commodity) = self._case.timeline, self._capacities()
        load = self.total(self._side.quantity)[:, :, timeline.block] * timeline.load
        index = np.empty((len(self._group.names), *self.shape))
        for seller in range(len(index)):
            rivals = np.array([capacity[(group != seller) & (commodity == c)].sum(axis=0) for c in range(len(load))])
            per_slot = np.where(load > 0, ratio(rivals, load), np.inf)
            index[seller] = np.minimum.reduceat(per_slot, np.flatnonzero(timeline.slot == 0), axis=2)
        return index[self._group.codes]

    def _capacities(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Sources x states x slots as expanded, with each one's seller (-1 if open to all) and commodity."""
        case, places, timeline = self._case, self._places, self._case.timeline
        owned = case.spec.plants | case.spec.storages
        sources: list[Any] = [(name, part, part.firm, part.commodity, 1.0) for name, part in owned.items()]
        outputs: list[Any] = [
            (name, part, None, commodity, share)
            for name, part in case.spec.converters.items()
            for commodity, share in part.output.items()
        ]
        names, parts, firms, commodities, shares = ([row[at] for row in [*sources, *outputs]] for at in range(5))
        expansions = columns(self._side.result, "expansions")
        row = match(long_table(timeline, {"asset": Coded.of(names)}, Grain.STATE, {}), expansions, list(expansions)[:3])
        added = np.append(numbers(expansions, "added"), 0.0)[row].reshape(len(names), timeline.states)
        lead = np.array([part.expansion.lead if part.expansion else np.inf for part in parts])
        built = np.zeros(added.shape)
        for steps in range(len(timeline.periods) if added.any() else 0):
            decided = timeline.ancestor(steps)
            built += added[:, decided] * (decided >= 0) * (lead <= steps)[:, None]
        capacity = np.maximum(case.stack([part.capacity for part in parts], Grain.SLOT) + built[:, :, None], 0.0)
        share = case.stack(shares, Grain.SLOT)
        capacity = np.where(share > 0, capacity, 0.0) * share * np.ones(len(timeline.block))
        commodity = places.commodity[[places.at(part.node, c) for part, c in zip(parts, commodities, strict=True)]]
        return capacity, np.append(self._group.codes, -1)[places.firm(firms)], commodity
