"""The commodity markets of the transport auctions: suppliers bid at given prices until supply meets demand."""

import time
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from eqrun.methods.auction.network import Network
from eqrun.methods.auction.search import BACK, Search
from eqrun.methods.iterative.subproblems import Change, Subproblems
from eqrun.methods.options import Options
from eqrun.problem.program import Point, Program

_MOST_CALLS = 40  # in one round; prices that have not settled by then go on in the next
_CEILING = 100.0  # in natural units; keeps a price taker's bid finite


class Suppliers:
    """Their program has the plants, then the sales, then the transport that they buy."""

    def __init__(self, network: Network, program: Program, options: Options) -> None:
        self._network, self._deadline = network, options.deadline
        whole, self.own = network.program, np.concatenate([network.plants, network.sales])
        finite = np.where(np.isinf(program.upper), _CEILING * max(len(network.markets), 1), program.upper)
        self._sold = sp.csr_array(-whole.matrix[network.markets][:, self.own])
        self._intercept, self._slope = -whole.cost[network.demands], whole.slopes.diagonal()[network.demands]
        # At a flat cost a price taker bids all or nothing. So it is held near its last sales, by the demand's slope.
        all_or_nothing = whole.flat[self.own] & whole.flat[network.plants].any()
        self._pull, self._last = all_or_nothing * (self._sold.T @ self._slope), np.zeros(len(self.own))
        program = program.pulled(np.pad(self._pull, (0, program.size - len(self.own))))
        self.subproblems = Subproblems(replace(program, upper=finite), options)
        self._worth = whole.row_worth[network.markets]
        self._search = Search(self._intercept / 2, BACK)
        self.calls = 0

    def bid(self, prices: np.ndarray, transport: np.ndarray, rhs: np.ndarray | None = None) -> Point:
        self.calls += 1
        cost = self._network.program.cost[self.own] - self._sold.T @ prices - self._pull * self._last
        return self.subproblems.solve(Change(np.concatenate([cost, transport]), rhs))

    def clear(self, transport: np.ndarray, slack: float, rhs: np.ndarray | None = None) -> tuple[np.ndarray, Point]:
        """The commodity prices that clear within `slack` at these prices of transport, and the bids at them."""
        for _ in range(_MOST_CALLS):
            prices = self._search.prices
            bids = self.bid(prices, transport, rhs)
            willing = self._intercept - self._slope * (self._sold @ bids.x[: len(self.own)])
            if self._search.move(willing - prices, slack * self._worth) or time.time() > self._deadline:
                break
        return prices, bids

    def follow(self, bids: Point) -> None:
        """Takes the bids with which a round has ended."""
        self._last = bids.x[: len(self.own)]

    def point(self, prices: np.ndarray, bids: Point, shipments: np.ndarray, tariffs: np.ndarray) -> Point:
        """The whole market's point, but for the value of the commodity at each firm's nodes."""
        network = self._network
        x, y = np.zeros(network.program.size), np.zeros(len(network.program.rhs))
        x[self.own], x[network.shipments] = bids.x[: len(self.own)], shipments
        x[network.demands], x[network.arcs] = self._sold @ x[self.own], network.levels(network.flows(shipments))
        y[network.markets], y[network.tariffs] = prices, tariffs
        return Point(x, y)
