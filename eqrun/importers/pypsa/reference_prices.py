"""A price for each load, from the merit order of its market.

A market is the nodes that lines and nearly lossless arcs join, taken without limits. Its price is the mean, weighted
by load, of each block's marginal offer. New capacity is offered at its full cost, and an arc from another market at
that market's price.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from eqrun.errors import CaseError, Fault
from eqrun.importers.pypsa.draft import Draft, Fields
from eqrun.importers.pypsa.groups import groups
from eqrun.importers.pypsa.times import Values

_NEARLY_LOSSLESS = 0.9
_ROUNDS = 4  # the longest chain of conversions that is followed


class _Offer(NamedTuple):
    cost: float
    rate: Values


def reference_prices(draft: Draft) -> dict[str, float]:
    """Per node. Markets without a positive price of their own get the mean of the others."""
    sections, hours = draft.sections, draft.times.hours
    arcs = list(sections["arcs"].values())
    joins = [
        arc for arc in arcs if _NEARLY_LOSSLESS <= np.mean(arc.get("efficiency", 1.0)) <= 1 and "byproducts" not in arc
    ]
    market = groups(sections["nodes"], ((one["from"], one["to"]) for one in (*sections["lines"].values(), *joins)))
    loads: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(hours.shape))
    for demand in sections["demands"].values():
        loads[market[demand["node"]]] += demand["quantity"]
    own = defaultdict(list)
    for plant in sections["plants"].values():
        own[market[plant["node"]]].append(_offer(plant, hours))
    prices: dict[str, float] = {}
    for _ in range(_ROUNDS):
        offers = defaultdict(list, {name: list(found) for name, found in own.items()})
        for arc in arcs:
            origin, end, gain = market[arc["from"]], market[arc["to"]], float(np.mean(arc.get("efficiency", 1.0)))
            if origin != end and origin in prices and gain > 0:
                cost, rate = _offer(arc, hours)
                offers[end].append(_Offer((prices[origin] + cost) / gain, rate * gain))
        earlier, prices = prices, {name: _price(found, loads[name], hours) for name, found in offers.items()}
        if prices == earlier:
            break
    energy = {name: float((np.maximum(loads[name], 0.0) * hours).sum()) for name, price in prices.items() if price > 0}
    if not any(energy.values()):
        message = "the merit order gives the loads no positive price to refer to; give --price"
        raise CaseError([Fault((), message, draft.network.stored.path)])
    usual = sum(prices[name] * amount for name, amount in energy.items()) / sum(energy.values())
    return {node: float(f"{prices[name] if name in energy else usual:.4g}") for node, name in market.items()}


def _offer(fields: Fields, hours: np.ndarray) -> _Offer:
    share, size = fields.get("availability", 1.0), fields.get("capacity", np.inf)
    cost = float(np.mean(fields.get("cost", 0.0)))
    if plan := fields.get("expansion"):
        size = np.max(plan["limit"])
        cost += plan["cost"] / max(float((share * hours).sum(axis=1).mean()), 1e-9)
    elif np.max(size) < np.inf:
        cost += float(np.mean(fields.get("quadratic_cost", 0.0) * size))  # at half its capacity
    return _Offer(cost, share * np.where(np.equal(share, 0), 0.0, size))


def _price(offers: list[_Offer], load: np.ndarray, hours: np.ndarray) -> float:
    price, unmet = np.zeros(hours.shape), np.maximum(load, 1e-9)
    for cost, rate in sorted(offers, key=lambda offer: offer.cost):
        price = np.where((unmet > 0) & (rate > 0), cost, price)
        unmet = unmet - rate
    return float(np.average(price, weights=np.maximum(load, 1e-9) * hours))
