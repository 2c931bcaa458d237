"""What the commodity costs each firm everywhere at the master's prices, and which routes would gain."""

from typing import NamedTuple

import numpy as np

from eqrun.methods.routes.paths import Paths
from eqrun.problem.labels import Role
from eqrun.problem.problem import Problem
from eqrun.problem.program import Point
from eqrun.problem.trades import Trades, entries

_PER_MARKET = 3  # new sales in a round, or as many as are made there: at high prices every firm would gain
_FEW = 0.1  # new trades over those in the master, below which detours come too: the best path may soon be full
_TRACE = 1e-8  # of the smallest market: a level that counts as none


class Priced(NamedTuple):
    y: np.ndarray  # multipliers at which no variable outside the master would gain, if there are no `routes`
    routes: np.ndarray  # the variables that the master lacks for the routes that gain
    gain: float  # the largest, as a share of the price scale
    margin: np.ndarray  # per variable, its reduced cost over its worth at the master's own multipliers


class _Supply(NamedTuple):
    """The entries by which variables other than routes supply rows: production, and operators' flows."""

    rows: np.ndarray
    columns: np.ndarray
    yields: np.ndarray
    sign: float  # of the rows' multipliers as prices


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

        # An operator may split its flow, as between the directions of an arc, before it sells the parts.
        splits = (problem.rows.role == Role.LIMIT) & ~program.inequality
        sold = self._holdings | (problem.rows.role == Role.TARIFF)
        self._supplies = [self._supply(splits, -1.0)] * int(splits.any()) + [self._supply(sold, 1.0)]
        self._sources = program.rhs > 0
        self._sources[self._supplies[-1].rows] = True
        self._fed, self._starts = self._sources | (program.rhs != 0), trades.source[links]
        row, column, value = entries(program.matrix, self._holdings)
        self._outlets = np.zeros(len(program.rhs), dtype=bool)  # such as a firm's own storage
        self._outlets[row[~self.optional[column] & (value > 0)]] = True
        self._pattern, self._trace = program.pattern, _TRACE * problem.variables.least / problem.variables.unit

    def _supply(self, rows: np.ndarray, sign: float) -> _Supply:
        program = self._program
        row, column, value = entries(program.matrix, rows)
        kept = ~self.optional[column] & ((sign * value < 0) | (program.lower[column] < 0))
        row, column = row[kept], column[kept]
        return _Supply(row, column, np.abs(value[kept]) * np.bincount(column)[column], sign)

    def unfed(self, working: np.ndarray) -> np.ndarray:
        """The working links that could only carry something round in a circle, as into a storage and out again."""
        usable = working[self._links]
        return self._links[usable & ~self._paths.fed(self._fed, usable)]

    def price(self, point: Point, working: np.ndarray, least: float, rough: bool) -> Priced:
        """Gains below `least` are within the master's error. At a `rough` point, so is any price below 0."""
        program, mapping = self._program, self._program.mapping(point.x)
        margin = mapping + program.transpose @ point.y
        used = (np.abs(point.x) * program.worth > margin) & (np.abs(point.x) > self._trace)
        busy = (self._pattern @ used > 0) | (program.rhs != 0)
        y = self._lifted(point.y, mapping, busy)
        toll = mapping + program.transpose @ np.where(self._holdings, 0.0, y)
        fee = toll[self._links] / self._draw
        cost = np.where(self._holdings & (self._sources | busy), y, np.inf)
        if rough:
            fee, cost = np.maximum(fee, 0.0), np.maximum(cost, 0.0)
        slack = least / 10 * program.row_worth
        circling = self._paths.search(cost, fee, slack)
        if len(found := self._lacking_circles(circling, working)):
            # Every cost beyond such a circle is meaningless until the master has had its say.
            return Priced(y, found, np.inf, np.zeros(program.size))
        reached = np.isfinite(cost)
        saving = np.where((busy | self._outlets) & reached, y - cost, 0.0) / program.row_worth
        y[reached] = cost[reached]

        # Where a firm can have nothing, a unit is worth what it would fetch.
        unreached, netback = self._holdings & ~reached, -toll[self._sales] / self._sold
        np.maximum.at(y, self._seller, np.where(unreached[self._seller], netback, -np.inf))
        circling = self._paths.raise_to_netbacks(y, fee, unreached, slack)

        gain = (netback - y[self._seller]) * self._sold / program.worth[self._sales]
        gains, new = gain > least, ~working[self._sales]
        sales = self._best_per_market(np.flatnonzero(gains & new), gain, used[self._sales])
        ends = np.concatenate([self._seller[sales], self._seller[gains & ~new], np.flatnonzero(saving > least)])
        found = self._lacking(self._paths.links_to(ends), sales, working)
        if 0 < len(found) < _FEW * np.count_nonzero(working & self.optional):
            room = np.where(saving > least, saving, 0.0) * program.row_worth
            np.maximum.at(room, self._seller[gains], (netback - y[self._seller])[gains])
            found = np.union1d(found, self._lacking(self._paths.detours(cost, fee, room), gains, working))
        largest = max(gain[sales].max(initial=0.0), saving.max(initial=0.0))
        return Priced(y, np.union1d(found, self._lacking_circles(circling, working)), largest, margin / program.worth)

    def _lacking(self, links: np.ndarray, sales: np.ndarray, working: np.ndarray) -> np.ndarray:
        columns = np.append(self._links[links], self._sales[sales])
        return columns[~working[columns]]

    def _lacking_circles(self, circling: np.ndarray, working: np.ndarray) -> np.ndarray:
        """Those of a circle's links that the master lacks. A circle that gains needs no source."""
        self._fed[self._starts[circling]] = True
        return self._links[circling & ~working[self._links]]

    def _lifted(self, y: np.ndarray, mapping: np.ndarray, busy: np.ndarray) -> np.ndarray:
        """Any low price clears what nobody uses. This raises it to the cost of supply, or routes would seem to gain."""
        for supply in self._supplies:
            margin = (mapping + self._program.transpose @ y)[supply.columns]
            lift = np.full(len(y), np.inf)
            np.minimum.at(lift, supply.rows, np.maximum(margin, 0.0) / supply.yields)
            y = y + supply.sign * np.where(np.isfinite(lift) & ~busy, lift, 0.0)
        return y

    def _best_per_market(self, sales: np.ndarray, gain: np.ndarray, made: np.ndarray) -> np.ndarray:
        room = np.maximum(np.bincount(self._market, made), _PER_MARKET)
        sales = sales[np.lexsort((-gain[sales], self._market[sales]))]
        market = self._market[sales]
        return sales[np.arange(len(sales)) - np.searchsorted(market, market) < room[market]]
