"""What the commodity costs each firm everywhere at the master's prices, and which routes would gain."""

from typing import NamedTuple

import numpy as np

from eqrun.methods.routes.paths import Paths
from eqrun.problem.labels import Role
from eqrun.problem.problem import Problem
from eqrun.problem.program import Point
from eqrun.problem.trades import Trades, entries

_PER_MARKET = 3  # new sales in a round, or as many as are made there: at high prices every firm would gain


class Priced(NamedTuple):
    y: np.ndarray  # multipliers at which no variable outside the master would gain, if there are no `routes`
    routes: np.ndarray  # the variables that the master lacks for the routes that gain
    gain: float  # the largest, as a share of the price scale
    margin: np.ndarray  # per variable, its reduced cost over its worth at the master's own multipliers


class Pricing:
    """The `optional` variables are the links, which take a firm from one holding to another, and the sales."""

    def __init__(self, problem: Problem) -> None:
        self._program = program = problem.program
        trades = Trades(problem)
        self._holdings, ends = trades.holdings, np.diff(trades.arrivals.indptr)
        links = np.flatnonzero(trades.plain & (ends == 1))
        links = links[np.argsort(trades.source[links], kind="stable")]
        arrivals = trades.arrivals[links]
        self._links, self._draw = trades.columns[links], trades.draw[links]
        self._paths = Paths(trades.source[links], arrivals.indices, self._draw / arrivals.data, len(program.rhs))
        sales = np.flatnonzero(~program.positive[trades.columns] & (ends == 0))
        self._sales, self._seller, self._sold = trades.columns[sales], trades.source[sales], trades.draw[sales]
        self.optional = np.zeros(program.size, dtype=bool)
        self.optional[self._links] = self.optional[self._sales] = True

        market = np.full(program.size, len(program.rhs))
        row, column, _ = entries(program.matrix, problem.rows.role == Role.CLEARING)
        market[column] = row
        self._market = market[self._sales]

        # The entries by which the other variables supply a holding or a service: production, and operators' flows.
        row, column, value = entries(program.matrix, self._holdings | (problem.rows.role == Role.TARIFF))
        supplies = ~self.optional[column] & ((value < 0) | (program.lower[column] < 0))
        self._supplied, self._supply = row[supplies], column[supplies]
        self._yield = np.abs(value[supplies]) * np.bincount(self._supply)[self._supply]
        self._sources = program.rhs > 0
        self._sources[self._supplied] = True
        self._outlets = np.zeros(len(program.rhs), dtype=bool)  # such as a firm's own storage
        self._outlets[row[~self.optional[column] & (value > 0)]] = True

    def price(self, point: Point, working: np.ndarray, least: float) -> Priced:
        """Gains below `least` are within the master's error."""
        program, mapping = self._program, self._program.mapping(point.x)
        margin = mapping + program.transpose @ point.y
        used = np.abs(point.x) * program.worth > np.maximum(margin, 0.0)
        busy = (program.pattern @ used > 0) | (program.rhs != 0)
        y = point.y + self._lift(margin, busy)
        toll = mapping + program.transpose @ np.where(self._holdings, 0.0, y)
        fee = toll[self._links] / self._draw
        cost = np.where(self._holdings & (self._sources | busy), y, np.inf)
        circling = self._paths.search(cost, fee, least / 10 * program.row_worth)
        reached = np.isfinite(cost)
        saving = np.where((busy | self._outlets) & reached, y - cost, 0.0) / program.row_worth
        y[reached] = cost[reached]

        # Where a firm can have nothing, a unit is worth what it would fetch.
        unreached, netback = self._holdings & ~reached, -toll[self._sales] / self._sold
        np.maximum.at(y, self._seller, np.where(unreached[self._seller], netback, -np.inf))
        circling |= self._paths.raise_to_netbacks(y, fee, unreached, least / 10 * program.row_worth)

        gain = (netback - y[self._seller]) * self._sold / program.worth[self._sales]
        gains, new = gain > least, ~working[self._sales]
        sales = self._best_per_market(np.flatnonzero(gains & new), gain, used[self._sales])
        ends = np.concatenate([self._seller[sales], self._seller[gains & ~new], np.flatnonzero(saving > least)])
        found = np.append(self._links[circling | self._paths.links_to(ends)], self._sales[sales])
        largest = max(gain[sales].max(initial=0.0), saving.max(initial=0.0))
        return Priced(y, found[~working[found]], largest, margin / program.worth)

    def _lift(self, margin: np.ndarray, busy: np.ndarray) -> np.ndarray:
        """Any low price clears what nobody uses. This raises it to the cost of supply, or routes would seem to gain."""
        lift = np.full(len(busy), np.inf)
        np.minimum.at(lift, self._supplied, np.maximum(margin[self._supply], 0.0) / self._yield)
        return np.where(np.isfinite(lift) & ~busy, lift, 0.0)

    def _best_per_market(self, sales: np.ndarray, gain: np.ndarray, made: np.ndarray) -> np.ndarray:
        room = np.maximum(np.bincount(self._market, made), _PER_MARKET)
        sales = sales[np.lexsort((-gain[sales], self._market[sales]))]
        market = self._market[sales]
        return sales[np.arange(len(sales)) - np.searchsorted(market, market) < room[market]]
