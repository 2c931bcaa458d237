"""A typical price and quantity for each commodity: what the certificate's tolerance is relative to."""

from typing import NamedTuple

import numpy as np

from eqrun.case.case import Case
from eqrun.case.model.demands import Demand
from eqrun.case.model.fields import Grain, Varying
from eqrun.market.building.places import Places

_SPAN, _MOST_RAISE = 1e4, 100.0


class Scales(NamedTuple):
    price: np.ndarray  # per commodity
    quantity: np.ndarray  # per commodity
    demand: np.ndarray  # per demand, its own typical quantity, or 0


def natural_scales(case: Case, places: Places) -> Scales:
    spec = case.spec
    demands, plants = list(spec.demands.values()), list(spec.plants.values())
    sizes = np.array([_demand_size(case, demand) for demand in demands])
    levels = np.array([_size(case, demand.price or demand.intercept, Grain.BLOCK) for demand in demands])
    capacities = np.array([_size(case, plant.capacity, Grain.SLOT) for plant in plants])
    costs = np.array([_size(case, plant.cost, Grain.SLOT) for plant in plants])
    # Where running costs are small, prices come from the cost of new capacity.
    outlays = np.array(
        [_size(case, plant.expansion.cost if plant.expansion else None, Grain.STATE) for plant in plants]
    )
    costs = costs + outlays / (case.hours.sum(axis=1).mean() * len(spec.periods))
    curvatures = np.array([_size(case, plant.quadratic_cost, Grain.SLOT) for plant in plants])
    caps = np.array([_size(case, demand.price_cap, Grain.BLOCK) for demand in demands])
    wanted, made = places.commodity[places.of(demands)], places.commodity[places.of(plants)]
    grows = bool(spec.converters or spec.storages) or any(plant.expansion for plant in plants)
    price, quantity = np.zeros((2, len(spec.commodities)))
    for commodity in range(len(spec.commodities)):
        own = made == commodity
        size = typical(sizes[wanted == commodity]) or typical(capacities[own])
        # A nearly flat demand curve suggests a quantity that no plant could supply.
        quantity[commodity] = size if grows else min(size, capacities[own].sum() or np.inf)
        marginal = costs[own] + curvatures[own] * np.minimum(capacities[own], quantity[commodity])
        # Backup plants at a prohibitive cost may be the majority, but they come after the usual load is met.
        order = np.argsort(marginal)
        needed = np.searchsorted(np.cumsum(capacities[own][order]), 2 * sizes[wanted == commodity].sum()) + 1
        cost = typical(marginal[order][: max(needed, np.count_nonzero(marginal == 0) + 1)], low=True)
        level = typical(levels[wanted == commodity])
        # Equilibrium prices lie between costs and what consumers would pay.
        dearest = max(costs[own].max(initial=0.0), caps[wanted == commodity].max(initial=0.0))
        fixed = np.clip(dearest / _SPAN, cost, _MOST_RAISE * cost)  # so that the dearest is within a solver's digits
        price[commodity] = np.sqrt(level * np.clip(cost, level / 100, level)) if level else fixed
    price[price == 0] = typical(price) or typical(caps) or 1.0
    quantity[quantity == 0] = typical(quantity) or 1.0
    return Scales(price, quantity, sizes)


def typical(sizes: np.ndarray, low: bool = False) -> float:
    """The median of the positive, finite sizes, or 0. NumPy's own median is slow to import."""
    usable = np.sort(sizes[(sizes > 0) & np.isfinite(sizes)])
    if not len(usable):
        return 0.0
    below, above = usable[(len(usable) - 1) // 2], usable[len(usable) // 2]
    return float(below if low else (below + above) / 2)


def _size(case: Case, value: Varying | None, grain: Grain) -> float:
    resolved = case.values.resolve(value or 0.0, grain)
    return float(np.abs(resolved).mean()) if isinstance(resolved, np.ndarray) else abs(resolved)


def _demand_size(case: Case, demand: Demand) -> float:
    if demand.form != "line":
        return _size(case, demand.quantity, Grain.BLOCK)
    slope = _size(case, demand.slope, Grain.BLOCK)
    return _size(case, demand.intercept, Grain.BLOCK) / (2 * slope) if slope else 0.0
