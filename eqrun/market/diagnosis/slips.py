"""What is allowed, but more likely a slip than meant."""

from collections.abc import Iterator
from itertools import islice, pairwise

import numpy as np

from eqrun.case.case import Case
from eqrun.case.model.fields import Grain, Varying
from eqrun.errors import Fault
from eqrun.market.building.reach import passages
from eqrun.market.market import Market

_LISTED = 10  # of each kind
_GAP = 300.0  # kW beside MW is 1,000; the sizes within one real system rarely leave a gap this wide


def likely_slips(market: Market) -> list[Fault]:
    case = market.case
    slips: list[Fault] = []
    for kind in (_unreached_demands(market), _stranded_plants(market), _idle_firms(case), _mixed_units(case)):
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
    feeders: dict[int, list[tuple[int, int, np.ndarray]]] = {}
    origins, ends, parts, _ = passages(market.case, places)
    for origin, end, admitted in zip(origins.tolist(), ends.tolist(), places.admitted(parts), strict=True):
        feeders.setdefault(int(places.zone[end]), []).append((origin, end, admitted))
    outlets = []
    for firm, access in enumerate(places.access):
        zones = set(places.zone[market.sales.items.place[market.sales.firm == firm]].tolist())
        pending = list(zones)
        while pending:
            for origin, end, admitted in feeders.get(pending.pop(), ()):
                zone = int(places.zone[origin])
                if zone not in zones and admitted[firm] and access[places.node[origin]] and access[places.node[end]]:
                    zones.add(zone)
                    pending.append(zone)
        outlets.append(zones)
    items = market.plants.items
    for (name, plant), firm, zone in zip(spec.plants.items(), items.owner, places.zone[items.place], strict=True):
        if zone not in outlets[firm] and plant.capacity != 0:
            message = f"cannot sell: from node {plant.node!r}, firm {plant.firm!r} reaches no demand that it may serve"
            yield Fault(("plants", name), message)


def _idle_firms(case: Case) -> Iterator[Fault]:
    spec = case.spec
    owners = {plant.firm for plant in spec.plants.values()}
    owners |= {firm for storage in spec.storages.values() for firm in storage.opening_stocks}
    for name in spec.firms:
        if name not in owners:
            yield Fault(("firms", name), "owns no plant or storage, so it has nothing to sell")


def _size(case: Case, value: Varying | None, grain: Grain) -> float:
    return 0.0 if value is None else float(np.max(np.abs(case.values.resolve(value, grain))))


def _mixed_units(case: Case) -> Iterator[Fault]:
    """Commodities have units of their own, so each is looked at alone."""
    spec = case.spec
    for commodity in spec.commodities:
        plants = {name: part for name, part in spec.plants.items() if part.commodity in (None, commodity)}
        demands = {name: part for name, part in spec.demands.items() if part.commodity in (None, commodity)}
        costs = {("plants", name, "cost"): _size(case, part.cost, Grain.SLOT) for name, part in plants.items()}
        supply = {("plants", name, "capacity"): _size(case, part.capacity, Grain.SLOT) for name, part in plants.items()}
        prices, loads = (
            {
                ("demands", name, field): _size(case, getattr(part, field), Grain.BLOCK)
                for name, part in demands.items()
                for field in fields
            }
            for fields in (("price", "intercept"), ("quantity",))
        )
        yield from _apart(costs | prices, "prices and costs")
        yield from _apart(supply | loads, "capacities and loads")


def _apart(sizes: dict[tuple[str, str, str], float], kind: str) -> Iterator[Fault]:
    """Blames the smaller group, where the numbers fall in two with a wide gap between."""
    ordered = sorted((size, path) for path, size in sizes.items() if 0 < size < np.inf)
    gaps = [high[0] / low[0] for low, high in pairwise(ordered)]
    if not gaps or max(gaps) < _GAP:
        return
    cut = int(np.argmax(gaps)) + 1
    low, high = ordered[:cut], ordered[cut:]
    odd, (size, path) = (low, high[0]) if len(low) < len(high) else (high, low[-1])
    for value, place in odd:
        message = f"{value:g} is far from the other {kind}, such as {size:g} in {'.'.join(path)}; are the units mixed?"
        yield Fault(place, message)
