"""What each asset and demand uses of each resource. In a state:

    net use = sum over slots of hours x (uses - earns) x rate + (capacity_uses - capacity_earns) x installed
              + volume_uses x installed volume + drawdown_uses x (opening stock - closing stock)

The rate is a plant's output, what enters an arc, each input of a converter, or a demand's load. Installed capacity is
`capacity`, at its largest in the state, plus the additions that serve there.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.errors import Fault
from eqrun.market.assets.metering import Metered, Stored
from eqrun.market.building.builder import Builder, Measure
from eqrun.market.building.items import Items, spread
from eqrun.market.building.reading import Reading
from eqrun.market.capacity.installed import Installed
from eqrun.market.demand.demands import Demands
from eqrun.problem.labels import Role


class Meters(NamedTuple):
    """Variables that count toward resources. The arrays are meters x states x cells, or 1 where nothing varies."""

    users: Items  # per meter
    resource: np.ndarray  # per meter
    variables: np.ndarray
    amount: np.ndarray  # of the resource in the state, per unit of the variable
    tax: np.ndarray  # per unit of the resource

    def use(self, reading: Reading) -> np.ndarray:
        return self.amount * reading.level(self.variables)


def meters(builder: Builder, assets: Sequence[Metered], demands: Demands) -> list[Meters]:
    resources = builder.case.spec.resources.values()
    tax = builder.case.stack([resource.price for resource in resources], Grain.SLOT)
    found = [_on_demands(builder, demands, tax)]
    mean = mean_tax(builder, tax)
    for section in assets:
        found += [
            _on_rates(builder, section, tax),
            *_on_installed(builder, section, "capacity", section.installed, mean),
        ]
        if section.stored:
            found += _on_installed(builder, section, "volume", section.stored.volume, mean)
            found += _on_drawdown(builder, section, section.stored, mean)
    return [some for some in found if len(some.resource)]


def mean_tax(builder: Builder, tax: np.ndarray) -> np.ndarray:
    """Over each state's hours."""
    return (tax * builder.slot_hours).sum(axis=2, keepdims=True) / builder.period_hours


def _amounts(
    builder: Builder, parts: Sequence[Any], prefix: str, grain: Grain
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each entry of the parts' `uses` and `earns`: the part, the resource and the signed amount."""
    number = {name: position for position, name in enumerate(builder.case.spec.resources)}
    entries = [
        (item, number[name], sign, amount)
        for field, sign in (("uses", 1), ("earns", -1))
        for item, part in enumerate(parts)
        for name, amount in getattr(part, prefix + field, {}).items()
    ]
    item, resource, signs = (np.array([entry[column] for entry in entries], dtype=int) for column in range(3))
    return item, resource, signs[:, None, None] * builder.case.stack([entry[3] for entry in entries], grain)


def _on_rates(builder: Builder, assets: Metered, tax: np.ndarray) -> Meters:
    meter, resource, amount = _amounts(builder, [assets.parts[asset] for asset in assets.asset], "", Grain.SLOT)
    users = assets.items[assets.asset[meter]]
    return Meters(users, resource, assets.rates[meter], amount * builder.slot_hours, tax[resource])


def _on_demands(builder: Builder, demands: Demands, tax: np.ndarray) -> Meters:
    timeline = builder.timeline
    demand, resource, amount = _amounts(builder, list(builder.case.spec.demands.values()), "", Grain.BLOCK)
    shaped = spread(tax[resource], (len(demand), *builder.slot_hours.shape)) * timeline.load
    by_block = np.add.reduceat(shaped, np.flatnonzero(timeline.slot == 0), axis=2) / timeline.slots_in
    return Meters(demands.items[demand], resource, demands.quantity[demand], amount * builder.case.hours, by_block)


def _on_drawdown(builder: Builder, assets: Metered, stored: Stored, tax: np.ndarray) -> Iterator[Meters]:
    asset, resource, amount = _amounts(builder, assets.parts, "drawdown_", Grain.STATE)
    users, initial = assets.items[asset], stored.initial[asset]
    given = builder.variables("initial stock", users, Grain.STATE, Role.LINK, (initial, initial), initial != 0)
    for variables, sign in ((given, 1), (stored.opening[asset], 1), (stored.closing[asset], -1)):
        yield Meters(users, resource, variables, sign * amount, tax[resource])


def _on_installed(
    builder: Builder, assets: Metered, what: str, installed: Installed, tax: np.ndarray
) -> Iterator[Meters]:
    """Existing capacity is a variable held by its bounds, so that it is paid, and counted, like any other."""
    asset, resource, amount = _amounts(builder, assets.parts, f"{what}_", Grain.STATE)
    users, existing = assets.items[asset], installed.existing[asset].max(axis=2, keepdims=True)
    unlimited = np.isinf(existing) & (amount != 0)
    for item in np.unique(asset[unlimited.any(axis=(1, 2))]):
        field = f"{what}_uses" if getattr(assets.parts[item], f"{what}_uses") else f"{what}_earns"
        path = (assets.section, next(iter(assets.items.keys.values())).at(item), field)
        builder.faults.append(Fault(path, f"needs a finite `{what}`; set it, to 0 for a new asset"))
    existing = np.where(np.isinf(existing), 0.0, existing)
    energy = builder.measure(users, Grain.STATE)
    measure = Measure(energy.unit / builder.period_hours, energy.worth * builder.period_hours)
    bounds, counts = (existing, existing), existing * amount != 0
    held = builder.variables("existing capacity", users, Grain.STATE, Role.LINK, bounds, counts, measure)
    yield Meters(users, resource, held, amount, tax[resource])
    for variables, ratio in installed.additions:
        yield Meters(users, resource, spread(variables[asset], held.shape), amount * ratio[asset], tax[resource])
