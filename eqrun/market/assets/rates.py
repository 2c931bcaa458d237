"""What plants, arcs, converters and storages share: running costs, capacity and its expansion."""

from collections.abc import Sequence

import numpy as np

from eqrun.case.model.assets import Asset, CurvedAsset
from eqrun.case.model.fields import Grain
from eqrun.errors import Fault
from eqrun.market.assets.cost_curves import add_golombek_costs, add_power_costs
from eqrun.market.assets.expansion import Expansions
from eqrun.market.assets.metering import Installed
from eqrun.market.building.builder import Builder, Measure
from eqrun.market.building.items import Items, Values
from eqrun.market.building.reading import Reading
from eqrun.problem.labels import Role
from eqrun.table import Table


def add_running_costs(builder: Builder, rates: np.ndarray, assets: Sequence[Asset]) -> None:
    weight = builder.weight[Grain.SLOT]
    builder.add_cost(rates, weight * builder.case.stack([asset.cost for asset in assets], Grain.SLOT))
    quadratic = builder.case.stack([asset.quadratic_cost for asset in assets], Grain.SLOT)
    builder.slopes.add(rates, rates, 2 * weight * quadratic)


class Rates:
    """Each asset's rate per slot, within its capacity as it has been expanded."""

    def __init__(
        self,
        builder: Builder,
        section: str,
        items: Items,
        role: Role,
        minimum: Values = 0.0,
        where: Values = True,
        costed: bool = True,
    ) -> None:
        assets: list[Asset] = list(getattr(builder.case.spec, section).values())
        names = list(getattr(builder.case.spec, section))
        capacity = builder.case.stack([asset.capacity for asset in assets], Grain.SLOT)
        self._expansions = Expansions(builder, section, items, assets, capacity)
        self.installed = Installed(capacity, self._expansions.serving)
        grows = self._expansions.serving >= 0
        _check(builder, section, names, assets, minimum, np.where(grows, np.inf, capacity))
        golombek = builder.case.stack([getattr(asset, "golombek_cost", None) for asset in assets], Grain.SLOT)
        steep = (golombek > 0) & np.isfinite(capacity) & ((capacity > 0) | grows) & where
        what = {"plants": "output", "arcs": "flow", "converters": "output", "storages": "discharge"}[section]
        measure = builder.measure(
            items, Grain.SLOT, np.where(grows, np.inf, np.maximum(abs(capacity), np.abs(minimum)))
        )
        bounds = minimum, np.where(grows | steep, np.inf, capacity)
        self.index = builder.variables(what, items, Grain.SLOT, role, bounds, where, measure)
        if costed:
            add_running_costs(builder, self.index, assets)
            add_power_costs(builder, self.index, [getattr(asset, "power_cost", None) for asset in assets], measure)

        # Only assets that can grow or have a Golombek cost need a row; for the others the bound does.
        self._limited = some = np.flatnonzero(((grows | steep) & where).any(axis=(1, 2)))
        items, capacity, steep, rate = items[some], capacity[some], steep[some], self.index[some]
        measure = Measure(measure.unit[some], measure.worth[some])
        plain = grows[some] & np.isfinite(capacity) & ~steep & (rate >= 0)
        limit = builder.rows("capacity", items, Grain.SLOT, Role.LIMIT, capacity, plain, measure, inequality=True)
        split = builder.rows("capacity", items, Grain.SLOT, Role.LIMIT, capacity, steep, measure)
        self._headroom = builder.variables("headroom", items, Grain.SLOT, Role.HEADROOM, where=steep, measure=measure)
        self._limit = limit
        rows = np.maximum(limit, split)
        builder.matrix.add(rows, rate, 1.0)
        builder.matrix.add(rows, self._headroom, 1.0)
        builder.matrix.add(rows, self._expansions.serving[some], -1.0)
        add_golombek_costs(builder, rate, self._headroom, golombek[some], measure)

    def rent(self, reading: Reading) -> np.ndarray:
        """Per unit, what the capacity limit is worth."""
        rent = np.maximum(reading.margin(self.index, Grain.SLOT), 0.0)
        scarcity = reading.price(self._limit, Grain.SLOT) - reading.margin(self._headroom, Grain.SLOT)
        rent[self._limited] += np.maximum(scarcity, 0.0)
        return rent

    def expansions(self, reading: Reading) -> Table:
        return self._expansions.table(reading)


def _check(
    builder: Builder, section: str, names: list[str], assets: Sequence[Asset], minimum: Values, most: np.ndarray
) -> None:
    minimum = np.broadcast_to(minimum, (len(names), *np.shape(minimum)[1:]) if np.ndim(minimum) else most.shape)
    for item in np.flatnonzero((minimum > most).any(axis=(1, 2))).tolist():
        low, high = np.broadcast_arrays(minimum[item], most[item])
        worst = np.unravel_index(np.argmax(low - high), low.shape)
        field = "minimum" if "minimum" in assets[item].model_fields_set else "capacity"
        message = f"the minimum, {low[worst]:g}, is above the capacity, {high[worst]:g}"
        builder.faults.append(Fault((section, names[item], field), message))
    for item, asset in enumerate(assets):
        if not isinstance(asset, CurvedAsset) or not (asset.golombek_cost or asset.power_cost):
            continue
        path = (section, names[item], "golombek_cost" if asset.golombek_cost else "power_cost")
        if asset.golombek_cost and np.isinf(builder.case.values.resolve(asset.capacity, Grain.SLOT)).any():
            builder.faults.append(Fault(path, "needs a finite `capacity`"))
        if minimum[item].min() < 0:
            builder.faults.append(Fault(path, "is not defined for negative rates; raise `minimum` to 0"))
        if asset.golombek_cost and ((minimum[item] == most[item]) & (most[item] > 0)).any():
            builder.faults.append(Fault(path, "is infinite at full capacity, so `minimum` must be below it"))
