"""A typical price and quantity for each network, from its own data alone.

A network is the places that arcs and lines join. A system is the networks that converters join.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from eqrun.case.case import Case
from eqrun.case.model.demands import Demand
from eqrun.case.model.fields import Grain, Varying
from eqrun.market.building.places import Places, first_of_each_group

_SPAN, _MOST_RAISE = 1e4, 100.0
_CHEAPEST = 1e-6  # of what consumers would pay: a lower cost says nothing about prices


class Scales(NamedTuple):
    price: np.ndarray  # per commodity, for the summary
    quantity: np.ndarray
    demand: np.ndarray  # per demand, its own typical quantity, or 0
    place_price: np.ndarray
    place_quantity: np.ndarray
    system: np.ndarray  # per place


class _Supply(NamedTuple):
    """Per plant."""

    capacity: np.ndarray
    cost: np.ndarray
    curvature: np.ndarray


def natural_scales(case: Case, places: Places) -> Scales:
    spec = case.spec
    demands, plants = list(spec.demands.values()), list(spec.plants.values())
    origin, end = (places.zone[places.located("arcs", field)] for field in ("origin", "to"))
    network = first_of_each_group(places.count, origin, end)[places.zone]
    sizes = np.array([_demand_size(case, demand) for demand in demands])
    levels = np.array([_size(case, demand.price or demand.intercept, Grain.BLOCK) for demand in demands])
    caps = np.array([_size(case, demand.price_cap, Grain.BLOCK) for demand in demands])
    supply, wanted, made = _supply(case), network[places.located("demands")], network[places.located("plants")]
    grows = np.zeros(places.count, dtype=bool)
    grows[made[[plant.expansion is not None for plant in plants]]] = True
    grows[network[places.located("storages")]] = True
    conversions = [
        (int(network[taken]), int(network[given]), efficiency, capacity)
        for taken, given, efficiency, capacity in _conversions(case, places)
    ]
    grows[[given for _, given, *_ in conversions]] = True

    price, quantity = np.zeros((2, places.count))
    for one in set(wanted.tolist()) | set(made.tolist()):
        own, served = _Supply(*(figures[made == one] for figures in supply)), wanted == one
        size = sizes[served].max(initial=0.0) or typical(own.capacity)
        # A nearly flat demand curve suggests a quantity that no plant could supply.
        quantity[one] = size if grows[one] else min(size, own.capacity.sum() or np.inf)
        price[one] = _price(own, quantity[one], sizes[served].sum(), typical(levels[served]), caps[served])
    for taken, given, efficiency, capacity in [*conversions, *reversed(conversions)]:
        quantity[taken] = max(quantity[taken], min(quantity[given], capacity) / efficiency)
        quantity[given] = quantity[given] or min(quantity[taken] * efficiency, capacity)
        price[taken], price[given] = (
            price[taken] or price[given] * efficiency,
            price[given] or price[taken] / efficiency,
        )
    for one in set(wanted[price[wanted] == 0].tolist()):
        price[one] = typical(caps[wanted == one])
    price, quantity = (np.where(scale > 0, scale, typical(scale) or 1.0)[network] for scale in (price, quantity))
    np.minimum.at(price, places.located("demands"), np.where(levels > 0, levels, np.inf))
    ends = np.array([pair[:2] for pair in conversions], dtype=int).reshape(-1, 2).T
    usual = [np.array([typical(own) for own in scale.reshape(-1, len(spec.nodes))]) for scale in (price, quantity)]
    return Scales(usual[0], usual[1], sizes, price, quantity, first_of_each_group(places.count, *ends)[network])


def _supply(case: Case) -> _Supply:
    plants = list(case.spec.plants.values())
    capacity, cost, curvature = (
        np.array([_size(case, getattr(plant, field), Grain.SLOT) for plant in plants])
        for field in ("capacity", "cost", "quadratic_cost")
    )
    # Where running costs are small, prices come from the cost of new capacity.
    outlay = np.array([_size(case, plant.expansion.cost if plant.expansion else None, Grain.STATE) for plant in plants])
    return _Supply(capacity, cost + outlay / (case.hours.sum(axis=1).mean() * len(case.spec.periods)), curvature)


def _conversions(case: Case, places: Places) -> Iterator[tuple[int, int, float, float]]:
    """From which place to which, the efficiency, and the most that may come out."""
    for part in case.spec.converters.values():
        capacity = np.inf if part.expansion else _size(case, part.capacity, Grain.SLOT)
        for taken, efficiency in part.inputs.items():
            for given in part.output:
                ends = places.at(part.node, taken), places.at(part.node, given)
                yield *ends, _size(case, efficiency, Grain.SLOT) or 1.0, capacity


def _price(supply: _Supply, quantity: float, load: float, level: float, caps: np.ndarray) -> float:
    """Equilibrium prices lie between costs and the `level` that consumers would pay."""
    marginal = supply.cost + supply.curvature * np.minimum(supply.capacity, quantity)
    # Backup plants at a prohibitive cost may be the majority, but they come after the usual load is met.
    order = np.argsort(marginal)
    needed = np.searchsorted(np.cumsum(supply.capacity[order]), 2 * load) + 1
    cost = typical(marginal[order][: max(needed, np.count_nonzero(marginal == 0) + 1)], low=True)
    if level:
        return float(np.sqrt(level * min(max(cost, _CHEAPEST * level), level))) if cost else level / 10
    dearest = max(supply.cost.max(initial=0.0), caps.max(initial=0.0))
    return float(np.clip(dearest / _SPAN, cost, _MOST_RAISE * cost))  # so that the dearest is within a solver's digits


def typical(sizes: np.ndarray, low: bool = False) -> float:
    """The median of the positive, finite sizes, or 0. NumPy's own median is slow to import."""
    usable = np.sort(sizes[(sizes > 0) & np.isfinite(sizes)])
    if not len(usable):
        return 0.0
    below, above = usable[(len(usable) - 1) // 2], usable[len(usable) // 2]
    return float(below if low else (below + above) / 2)


def _size(case: Case, value: Varying | None, grain: Grain) -> float:
    if isinstance(value, float):
        return abs(value)
    resolved = case.values.resolve(value or 0.0, grain)
    return float(np.abs(resolved).mean()) if isinstance(resolved, np.ndarray) else abs(resolved)


def _demand_size(case: Case, demand: Demand) -> float:
    if demand.form != "line":
        return _size(case, demand.quantity, Grain.BLOCK)
    slope = _size(case, demand.slope, Grain.BLOCK)
    return _size(case, demand.intercept, Grain.BLOCK) / (2 * slope) if slope else 0.0
