"""What is allowed, but more likely a slip than meant."""

from collections.abc import Iterator
from itertools import compress, islice

import numpy as np

from eqrun.case.case import Case
from eqrun.case.model.fields import Grain
from eqrun.errors import Fault
from eqrun.market.building.reach import passages, spread_along
from eqrun.market.building.scales import typical
from eqrun.market.market import Market

_LISTED = 10  # of each kind
_GAP = 300.0  # kW beside MW is 1,000; the sizes within one real system rarely leave a gap this wide
_DUST = 1e-8  # of the median: no slip of units gives less, but another model's rounding does
_ROUND_COSTS = np.array([1e-6, 1e-5, 1e-4, 1e-3, 1e-2])


def likely_slips(market: Market) -> list[Fault]:
    case = market.case
    slips: list[Fault] = []
    for kind in (_unreached_demands(market), _stranded_plants(market), _idle_firms(case), _mixed_units(market)):
        slips += islice(kind, _LISTED)
        if more := sum(1 for _ in kind):
            slips.append(Fault((), f"and {more} more like the last"))
    said = {warning.path for warning in market.warnings}
    return [case.locate(slip) for slip in slips if slip.path not in said]


def _unreached_demands(market: Market) -> Iterator[Fault]:
    reached = set(market.sales.demand.tolist())
    for number, (name, demand) in enumerate(market.case.spec.demands.items()):
        if number not in reached and not market.demands.pooled[number]:
            message = f"no firm can reach node {demand.node!r} to sell here; see links, `sellers` and firms' `nodes`"
            yield Fault(("demands", name), message)


def _stranded_plants(market: Market) -> Iterator[Fault]:
    """Walks back from each firm's markets along the arcs and converters that it may use."""
    spec, places = market.case.spec, market.builder.places
    origin, end, parts, _ = passages(market.case, places)
    allowed = places.access[:, places.node[origin]] & places.access[:, places.node[end]] & places.admitted(parts).T
    outlets = np.zeros((len(places.firms), places.count), dtype=bool)
    outlets[market.sales.firm, places.zone[market.sales.items.place]] = True
    spread_along(outlets, places.zone[end], places.zone[origin], allowed)
    items = market.plants.items
    for name, plant in compress(spec.plants.items(), ~outlets[items.owner, places.zone[items.place]]):
        if plant.capacity != 0:
            message = f"cannot sell: from node {plant.node!r}, firm {plant.firm!r} reaches no demand that it may serve"
            yield Fault(("plants", name), message)


def _idle_firms(case: Case) -> Iterator[Fault]:
    spec = case.spec
    owners = {plant.firm for plant in spec.plants.values()}
    owners |= {firm for storage in spec.storages.values() for firm in storage.opening_stocks}
    for name in spec.firms:
        if name not in owners:
            yield Fault(("firms", name), "owns no plant or storage, so it has nothing to sell")


def _sizes(case: Case, section: str, field: str, grain: Grain) -> np.ndarray:
    figures = case.field(section, field, grain)
    return np.maximum(figures.max(axis=(1, 2)), -figures.min(axis=(1, 2)))


def _breaks_ties(case: Case, costs: np.ndarray) -> np.ndarray:
    """Per plant, whether its cost only stands for none: it is tiny, and round or on a plant that varies."""
    plants = case.spec.plants.values()
    varies = [not (isinstance(plant.availability, float) and isinstance(plant.capacity, float)) for plant in plants]
    return (costs < 1) & np.array(varies, dtype=bool) | (costs[:, None] == _ROUND_COSTS).any(axis=1)


def _mixed_units(market: Market) -> Iterator[Fault]:
    """Commodities have units of their own, so each is looked at alone."""
    case, commodity = market.case, market.builder.places.commodity
    made, wanted = commodity[market.plants.items.place], commodity[market.demands.items.place]
    costs = _sizes(case, "plants", "cost", Grain.SLOT)
    prices = {("plants", "cost"): costs * ~_breaks_ties(case, costs)}
    prices |= {("demands", field): _sizes(case, "demands", field, Grain.BLOCK) for field in ("price", "intercept")}
    amounts = {
        ("plants", "capacity"): _sizes(case, "plants", "capacity", Grain.SLOT),
        ("demands", "quantity"): _sizes(case, "demands", "quantity", Grain.BLOCK),
    }
    for one in range(len(case.spec.commodities)):
        own = {"plants": made == one, "demands": wanted == one}
        for kind, fields in (("prices and costs", prices), ("capacities and loads", amounts)):
            yield from _apart(case, {key: np.where(own[key[0]], sizes, 0.0) for key, sizes in fields.items()}, kind)


def _apart(case: Case, fields: dict[tuple[str, str], np.ndarray], kind: str) -> Iterator[Fault]:
    """Blames the smaller group, where the numbers fall in two with a wide gap between."""
    sizes = np.concatenate(list(fields.values()))
    order = np.flatnonzero((sizes > _DUST * typical(sizes, low=True)) & (sizes < np.inf))
    order = order[np.argsort(sizes[order], kind="stable")]
    gaps = sizes[order[1:]] / sizes[order[:-1]]
    if gaps.max(initial=0.0) < _GAP:
        return
    paths = [(section, name, field) for section, field in fields for name in getattr(case.spec, section)]
    low, high = np.split(order, [np.argmax(gaps) + 1])
    odd, other = (low, high[0]) if len(low) < len(high) else (high, low[-1])
    for one in odd:
        example = f"{sizes[other]:g} in {'.'.join(paths[other])}"
        yield Fault(paths[one], f"{sizes[one]:g} is far from the other {kind}, such as {example}; are the units mixed?")
