"""What a commodity is worth at each node, in each slot.

    price = the block's price without fees + the slot's wheeling fee

The first part comes from the node's own consumers or, where they buy nothing, from those of its zone. Where nobody in
the zone buys, there is no market price, and it is what one more unit is worth to the firms that handle any there.
"""

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.market.building.reading import Reading
from eqrun.market.market import Market
from eqrun.table import Coded, Table

_IDLE = 1e-6  # of a row's or a variable's natural size


class NodePrices:
    """`price` and `load` have a row for each of the `places` where anything can happen."""

    def __init__(self, market: Market, reading: Reading) -> None:
        self._reading, self._balances = reading, market.sales.balances
        builder, demands = market.builder, market.demands
        places, self._block = builder.places, builder.timeline.block
        live = places.on_grid | self._balances.holds.any(axis=0)
        for family in builder.families[0]:
            live[family.items.place] = True
        self.places, self.row = np.flatnonzero(live), np.cumsum(live) - 1
        self._zone = self.row[places.zone[self.places]]

        quantity, at = reading.level(demands.quantity), self.row[demands.items.place]
        bought = np.where(np.abs(quantity) > _IDLE * demands.measure.unit, np.abs(quantity), 0.0)
        clearing = reading.price(demands.clearing, Grain.BLOCK)
        own, zonal = self._mean(at, clearing, bought), self._mean(self._zone[at], clearing, bought)[self._zone]
        self._market_price = np.where(np.isnan(own), zonal, own)

        self._fee = np.zeros((len(self.places), builder.timeline.states, len(self._block)))
        for family in builder.families[1]:
            if len(family.items) and family.what == "physical balance":
                self._fee[self.row[family.items.place]] = reading.price(family.index, Grain.SLOT)
        self.price = self._with_fee(self._market_price, self._firms_value(), np.arange(len(self.places)))
        self.load = self._total(at, quantity)[:, :, self._block] * builder.timeline.load

    def _total(self, row: np.ndarray, values: np.ndarray) -> np.ndarray:
        return sums(row, values, len(self.places))

    def _mean(self, row: np.ndarray, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        total = self._total(row, weights)
        return self._total(row, values * weights) / np.where(total > 0, total, np.nan)

    def _firms_value(self) -> np.ndarray:
        """Weighted by what each firm handles, since the value to one that has nothing is not unique."""
        reading, problem = self._reading, self._reading.problem
        unpriced = np.isnan(self._market_price).any(axis=(1, 2)) & (self._zone == np.arange(len(self._zone)))
        firm, row = np.nonzero(self._balances.holds[:, self.places] & unpriced)
        if not len(firm):
            return self._market_price
        rows = self._balances.firm_rows(firm, self.places[row])
        handled = abs(problem.program.matrix) @ np.abs(reading.point.x)
        handled = np.where(handled > _IDLE * problem.rows.unit, handled, 0.0)[rows]
        return self._mean(row, reading.price(rows, Grain.BLOCK), handled)[self._zone]

    def _with_fee(self, market_price: np.ndarray, otherwise: np.ndarray, row: np.ndarray) -> np.ndarray:
        return np.where(np.isnan(market_price), otherwise, market_price)[:, :, self._block] + self._fee[row]

    def for_owner(self, firm: np.ndarray, place: np.ndarray) -> np.ndarray:
        """The price at which a firm's own asset is valued: where there is no market price, the value to that firm."""
        own = self._reading.price(self._balances.firm_rows(firm, place), Grain.BLOCK)
        return self._with_fee(self._market_price[self.row[place]], own, self.row[place])

    def at(self, place: np.ndarray) -> np.ndarray:
        """0 where nothing is bought or handled."""
        return np.nan_to_num(self.price[self.row[place]])

    def fee_at(self, place: np.ndarray) -> np.ndarray:
        return self._fee[self.row[place]]

    @property
    def keys(self) -> dict[str, Coded]:
        places = self._reading.builder.places
        return {"node": places.node_names(self.places), "commodity": places.commodity_names(self.places)}

    def table(self) -> Table:
        return self._reading.table(self.keys, Grain.SLOT, ~np.isnan(self.price), price=self.price, load=self.load)


def sums(group: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    """Per group, the total of its items' arrays."""
    cells = int(np.prod(values.shape[1:]))
    index = (group[:, None] * cells + np.arange(cells)).ravel()
    return np.bincount(index, values.ravel(), count * cells).astype(float).reshape(count, *values.shape[1:])
