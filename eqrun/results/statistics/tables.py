"""The statistics as tables: by asset, and summed by technology, firm and node."""

from typing import Any

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.market.building.reading import Reading
from eqrun.market.market import Market
from eqrun.results.accounts import Accounts
from eqrun.results.statistics.assets import AssetTotals, statistics
from eqrun.results.statistics.hidden_rents import hidden_rents
from eqrun.results.statistics.limits import binding_limits
from eqrun.results.statistics.node_prices import NodePrices
from eqrun.results.statistics.resource_use import ResourceUse
from eqrun.results.statistics.roster import LINKS, Roster
from eqrun.table import Coded, Table

STATISTICS = (
    *("asset_statistics", "technology_statistics", "firm_statistics", "node_statistics"),
    *("node_prices", "resource_use", "binding_limits"),
)


class Statistics:
    """Works out all its tables when the first is asked for, and then lets go of the market."""

    def __init__(
        self, market: Market, reading: Reading, accounts: Accounts, tables: dict[str, Table], summary: dict[str, Any]
    ) -> None:
        self._sources: tuple[Market, Reading, Accounts, dict[str, Table], dict[str, Any]] | None
        self._sources = market, reading, accounts, tables, summary
        self._tables: dict[str, Table] = {}

    def table(self, name: str) -> Table:
        if sources := self._sources:
            market, reading, accounts, tables, summary = sources
            with np.errstate(all="ignore"):  # an unconverged point may lie outside a curve's domain
                limits = binding_limits(market.case, tables, summary, hidden_rents(reading))
                self._tables = _totals(market, reading, accounts, tables) | {"binding_limits": limits}
            self._sources = None
        return self._tables[name]


def _totals(market: Market, reading: Reading, accounts: Accounts, tables: dict[str, Table]) -> dict[str, Table]:
    roster, prices = Roster(market.case.spec), NodePrices(market, reading)
    use = ResourceUse(market, reading, roster, tables["resource_prices"])
    totals, labels = AssetTotals(market, reading, roster, prices).compute(accounts, use, tables), roster.labels

    def summed(group: np.ndarray, counted: np.ndarray, count: int) -> Table:
        return statistics({name: np.bincount(group, values[counted], count) * 1.0 for name, values in totals.items()})

    def by(counted: np.ndarray, *keys: str) -> Table:
        sizes = [max(len(labels[key].names), 1) for key in keys]
        joint = np.ravel_multi_index([labels[key].codes[counted] for key in keys], sizes)
        _, first, group = np.unique(joint, return_index=True, return_inverse=True)
        return {key: labels[key][counted][first] for key in keys} | summed(group, counted, len(first))

    sited = ~roster.are(*LINKS)
    place = labels["commodity"].codes * len(market.case.spec.nodes) + labels["node"].codes
    owned = np.array([bool(firm) for firm in labels["firm"].names], dtype=bool)[labels["firm"].codes]
    at_nodes = summed(prices.row[place[sited]], sited, len(prices.places))
    return {
        "asset_statistics": {**labels, **statistics(totals)},
        "technology_statistics": by(np.ones(len(roster), dtype=bool), "commodity", "kind", "technology"),
        "firm_statistics": by(owned, "firm", "commodity"),
        "node_statistics": _markets(market, prices) | at_nodes,
        "node_prices": prices.table(),
        "resource_use": use.table(),
    }


def _markets(market: Market, prices: NodePrices) -> dict[str, Coded | np.ndarray]:
    """A node's mean price is weighted by its load or, if it has none, by time."""
    builder = market.builder
    time = builder.weight[Grain.SLOT] * ~np.isnan(prices.price)
    bought = time * np.abs(prices.load)
    weight = np.where(bought.any(axis=(1, 2), keepdims=True), bought, time)
    total = weight.sum(axis=(1, 2))
    price = (weight * np.nan_to_num(prices.price)).sum(axis=(1, 2)) / np.where(total > 0, total, np.nan)
    load = (prices.load * builder.timeline.probability[:, None] * builder.slot_hours).sum(axis=(1, 2))
    return {**prices.keys, "price": price, "load": load}
