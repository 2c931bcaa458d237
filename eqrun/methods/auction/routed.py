"""`routes` and `pairs`: suppliers buy transport from origin to destination, and the operator routes it."""

import numpy as np
import scipy.sparse as sp

from eqrun.methods.auction.network import Network
from eqrun.methods.auction.routing import Routing
from eqrun.methods.auction.search import FIRST_TARIFF_STEP, Search, Slack
from eqrun.methods.auction.suppliers import Suppliers
from eqrun.methods.iterative.driver import Step, Steps
from eqrun.methods.options import Options


class _Pairs:
    """Each firm's pairs of a node with plants and a node with sales."""

    def __init__(self, network: Network) -> None:
        self._network, self._origins = network, network.origins()
        self._source = source = network.cheapest_routes(network.worth, self._origins)[1]
        sells = np.isin(np.arange(len(network.nodes)), network.nodes_of(network.sales))
        self._wanted = (source >= 0) & (source != np.arange(len(network.nodes))) & sells
        self.origin, self.destination = source[self._wanted], np.nonzero(self._wanted)[1]
        ends, count = np.append(self.origin, self.destination), len(self.origin)
        entries = np.repeat([1.0, -1.0], count), (ends, np.tile(np.arange(count), 2))
        self.matrix = sp.csr_array(entries, shape=(len(network.nodes), count))

    def prices(self, tariffs: np.ndarray) -> np.ndarray:
        return self._network.cheapest_routes(tariffs, self._origins)[0][self._wanted]

    def values(self, tariffs: np.ndarray, at_origins: np.ndarray) -> np.ndarray:
        """What the commodity is worth to its firm at each node: the least that it costs to bring there."""
        delivered = self._network.cheapest_routes(tariffs, self._origins)[0] + at_origins[np.maximum(self._source, 0)]
        least = delivered.min(axis=0, initial=np.inf)
        return np.where(np.isfinite(least), least, at_origins)


class _LinkPrices:
    """`routes`: arcs' prices move toward the operator's marginal charges, and a pair costs its cheapest route."""

    def __init__(self, network: Network, pairs: _Pairs, opening: np.ndarray) -> None:
        self._network, self._pairs, self._search = network, pairs, Search(opening, FIRST_TARIFF_STEP)
        self._at_capacity = network.marginal_cost(np.where(np.isfinite(network.capacity), network.capacity, 0.0))

    def call(self) -> tuple[np.ndarray, np.ndarray]:
        """The pairs' prices and the arcs' rents."""
        tariffs = self._search.prices
        return self._pairs.prices(tariffs), np.maximum(tariffs - self._at_capacity, 0.0)

    def move(self, charges: np.ndarray, rents: np.ndarray, slack: float) -> bool:
        return self._search.move(charges - self._search.prices, slack * self._network.worth)


class _PairPrices:
    """`pairs`: pairs' prices and arcs' rents move directly, and a change of rent is passed on to the pairs at once."""

    def __init__(self, network: Network, pairs: _Pairs, opening: np.ndarray) -> None:
        self._network, self._pairs = network, pairs
        self._prices = Search(pairs.prices(opening), FIRST_TARIFF_STEP)
        self._rents = Search(np.zeros(len(opening)), FIRST_TARIFF_STEP)
        self._worth = network.program.row_worth[network.nodes[pairs.origin]]

    def call(self) -> tuple[np.ndarray, np.ndarray]:
        return self._prices.prices, self._rents.prices

    def move(self, charges: np.ndarray, rents: np.ndarray, slack: float) -> bool:
        asked, before = self._pairs.prices(charges), self._rents.prices
        settled = self._prices.move(asked - self._prices.prices, slack * self._worth)
        settled &= self._rents.move(rents - before, slack * self._network.worth)
        passed_on = self._pairs.prices(np.maximum(charges + self._rents.prices - before, 0.0)) - asked
        self._prices.prices = np.maximum(self._prices.prices + passed_on, 0.0)
        return settled


def routed_rounds(network: Network, options: Options) -> Steps:
    pairs, routing = _Pairs(network), Routing(network, options)
    own = network.program.restricted(np.append(network.plants, network.sales), network.nodes)
    suppliers = Suppliers(network, own.with_columns(pairs.matrix, np.zeros(len(pairs.origin)), 0.0, np.inf), options)
    rule = (_LinkPrices if options.variant == "routes" else _PairPrices)(network, pairs, network.opening_tariffs())
    slack = Slack()
    with suppliers.subproblems.running(), routing.subproblems.running():
        while True:
            transport, rents = rule.call()
            prices, bids = suppliers.clear(transport, slack.commodity)
            shipments, rents = routing.route(pairs.matrix @ bids.x[own.size :], rents)
            charges = network.marginal_cost(network.flows(shipments)) + rents
            point = suppliers.point(prices, bids, shipments, charges)
            point.y[network.nodes] = pairs.values(charges, bids.y)
            yield Step(network.restore(point), {"slack": slack.transport, "supplier_calls": suppliers.calls})
            suppliers.follow(bids)
            slack.follow(rule.move(charges, rents, slack.transport))
