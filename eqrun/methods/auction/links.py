"""`links`: suppliers route their own flows at the arcs' prices, and capacities are enforced on their bids."""

import numpy as np
import scipy.sparse as sp

from eqrun.methods.auction.network import Network
from eqrun.methods.auction.search import FIRST_TARIFF_STEP, Search, Slack
from eqrun.methods.auction.suppliers import Suppliers
from eqrun.methods.iterative.driver import Stalled, Step, Steps
from eqrun.methods.options import Options
from eqrun.problem.certificate.standard import LOWEST_LEVEL
from eqrun.problem.program import Point

_NO_QUOTA = 1e4  # in natural units
_USED = 1e-4  # a flow that is more than a solver's rounding
_MOST_PASSES = 30
_MOST_FLIPS = 30  # of one shipment, on and off, while the slack stays the same


def link_rounds(network: Network, options: Options) -> Steps:
    own, count = len(network.plants) + len(network.sales), len(network.shipments)
    program = network.program.restricted(
        np.concatenate([network.plants, network.sales, network.shipments]), network.nodes
    )
    quotas = sp.eye_array(count, program.size, k=own)
    program = program.with_rows(quotas, np.full(count, _NO_QUOTA), True, network.worth[network.arc_of])
    suppliers, search, slack = (
        Suppliers(network, program, options),
        Search(network.opening_tariffs(), FIRST_TARIFF_STEP),
        Slack(),
    )
    least = _USED * network.grain[network.arc_of]
    flips, used = np.zeros(count, dtype=int), np.zeros(count, dtype=bool)
    with suppliers.subproblems.running():
        while True:
            tariffs = search.prices
            prices, bids = suppliers.clear(tariffs[network.arc_of], slack.commodity, program.rhs)
            bids = _within_capacity(network, suppliers, prices, tariffs, bids)
            shipments, scarcity = bids.x[own:], np.zeros(len(tariffs))
            np.maximum.at(scarcity, network.arc_of, np.where(shipments > least, bids.y[len(network.nodes) :], 0.0))
            point = suppliers.point(prices, bids, shipments, tariffs)
            point.y[network.nodes] = bids.y[: len(network.nodes)]
            flips, used = flips + (used != (shipments > least)), shipments > least
            yield Step(
                network.restore(point),
                {"slack": slack.transport, "supplier_calls": suppliers.calls, "flips": flips.max(initial=0)},
            )

            if flips.max(initial=0) > _MOST_FLIPS:
                raise Stalled(
                    "suppliers flip between routes: their cost calls for a split flow, which no prices on links can "
                    "bring about. Use --variant proximal, or routes or pairs"
                )
            flows = network.flows(shipments)
            suppliers.follow(bids)
            gap, full = (
                network.marginal_cost(flows) - tariffs,
                flows > network.capacity - slack.transport * network.grain,
            )
            level = np.clip(tariffs, LOWEST_LEVEL * network.worth, network.worth)
            settled = search.move(np.where(full, np.maximum(gap, scarcity), gap), slack.transport * level)
            slack.follow(settled)
            flips *= not settled


def _within_capacity(
    network: Network, suppliers: Suppliers, prices: np.ndarray, tariffs: np.ndarray, bids: Point
) -> Point:
    """An overbooked arc is shared out in proportion to the bids for it, and suppliers bid again."""
    quota = np.full(len(network.shipments), _NO_QUOTA)
    for _ in range(_MOST_PASSES):
        shipments = bids.x[len(suppliers.own) :]
        flows = network.flows(shipments)
        if not (over := flows > network.capacity + _USED / 10 * network.grain).any():
            break
        share = np.where(over, network.capacity, 1.0) / np.where(over, flows, 1.0)
        cut = over[network.arc_of] & (shipments > _USED / 100 * network.grain[network.arc_of])
        quota = np.where(cut, shipments * share[network.arc_of], quota)
        bids = suppliers.bid(prices, tariffs[network.arc_of], np.append(np.zeros(len(network.nodes)), quota))
    return bids
