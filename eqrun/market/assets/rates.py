"""What plants, arcs, converters and storages share: a rate q in each slot, its costs and its limits.

    cost per hour = cost x q + quadratic_cost x q^2, and any curve of `cost_curves`
    q <= maximum,  q <= availability x installed
    q >= minimum,  q >= minimum_share x installed

The multiplier of the upper limit is the asset's rent.
"""

from typing import Any

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.case.validation.asset_rules import RAMPS
from eqrun.errors import Fault
from eqrun.market.building.builder import Builder, Measure
from eqrun.market.building.items import Items, Values
from eqrun.market.building.reading import Reading
from eqrun.market.capacity.expansion import Expansions
from eqrun.market.capacity.installed import Installed, Limit, met, part_of
from eqrun.market.capacity.ramps import add_ramps
from eqrun.market.capacity.table import capacities_table
from eqrun.problem.labels import Role
from eqrun.table import Table

_RATES = {"plants": "output", "arcs": "flow", "converters": "output", "storages": "discharge"}
_CURVES = ("golombek_cost", "power_cost", "depletion_cost")


def add_running_costs(
    builder: Builder, rates: np.ndarray, section: str, measure: Measure, asset: np.ndarray | slice = slice(None)
) -> None:
    """`asset` says whose each of the rates is, unless each of the section's assets has one."""
    case, weight = builder.case, builder.weight[Grain.SLOT]
    builder.add_cost(rates, weight * case.field(section, "cost", Grain.SLOT)[asset])
    if "quadratic_cost" in case.given[section]:
        builder.slopes.add(rates, rates, 2 * weight * case.field(section, "quadratic_cost", Grain.SLOT)[asset])
    if "power_cost" in case.given[section]:
        from eqrun.market.assets.cost_curves import add_power_costs

        costs = [part.power_cost for part in getattr(case.spec, section).values()]
        add_power_costs(builder, rates, [costs[item] for item in np.arange(len(costs))[asset]], measure)


class Rates:
    """Each asset's rate per slot, within its capacity as it has been expanded. The caller adds the running costs."""

    def __init__(
        self, builder: Builder, section: str, items: Items, role: Role, where: Values = True, lifts: Values = False
    ) -> None:
        """`lifts` marks assets whose expansion also lifts another limit than their capacity."""
        self.builder, self._section, self._items = builder, section, items
        self._assets: list[Any] = list(getattr(builder.case.spec, section).values())
        capacity, self._availability = self._values("capacity"), self._values("availability")
        self.expansions = Expansions(builder, section, items, np.isfinite(capacity).any(axis=(1, 2)) | lifts)
        self.installed = Installed(capacity, self.expansions.serving)
        share, minimum = self._values("minimum_share"), self._values("minimum")
        most, least = Limit(self.installed, self._availability), Limit(self.installed, share, -1.0)
        maximum = self._values("maximum")
        highest = np.minimum(most.bound, maximum)
        floor = least.floor(minimum, builder.case.sets(section, "minimum"), builder.case.sets(section, "minimum_share"))
        self.lowest = lowest = met(floor, highest)
        self._check(highest, least.moves & (share > self._availability))
        self.reverses: np.ndarray = lowest.min(axis=(1, 2), initial=0.0) < 0

        where = np.logical_or(where, (lowest > 0) | (maximum < 0) | (least.moves & (share > 0)))
        golombek = self._values("golombek_cost")
        steep = (golombek > 0) & np.isfinite(capacity) & (most.bound > 0) & where
        size = np.where(self.installed.grows, np.inf, np.maximum(abs(capacity), np.abs(lowest)))
        self.measure = measure = builder.measure(items, Grain.SLOT, size)
        bounds = lowest, np.minimum(np.where(steep, np.inf, most.bound), maximum)
        self.index = builder.variables(_RATES[section], items, Grain.SLOT, role, bounds, where, measure)
        self._limit = most.add_rows(builder, "capacity", items, self.index, measure, where=~steep)
        least.add_rows(builder, "minimum_share", items, self.index, measure)
        if not builder.case.given[section].isdisjoint(RAMPS):
            add_ramps(builder, items, self._assets, self.index, self.installed, measure)
        self._steep = np.flatnonzero(steep.any(axis=(1, 2)))
        if len(self._steep):
            self._add_headroom(most, golombek, steep)

    def _add_headroom(self, most: Limit, golombek: np.ndarray, steep: np.ndarray) -> None:
        """A Golombek cost is a function of the headroom: rate + headroom = availability x installed."""
        from eqrun.market.assets.cost_curves import add_golombek_costs

        builder, some = self.builder, self._steep
        items, steep, measure = self._items[some], steep[some], part_of(self.measure, some)
        rows = builder.rows("capacity", items, Grain.SLOT, Role.LIMIT, most.existing[some], steep, measure)
        self._headroom = builder.variables("headroom", items, Grain.SLOT, Role.HEADROOM, where=steep, measure=measure)
        builder.matrix.add(rows, self.index[some], 1.0)
        builder.matrix.add(rows, self._headroom, 1.0)
        self.installed.enter(builder, rows, some, -self._availability[some])
        add_golombek_costs(builder, self.index[some], self._headroom, golombek[some], measure)

    def _values(self, field: str) -> np.ndarray:
        """0 for a field that this kind of asset lacks."""
        return self.builder.case.field(self._section, field, Grain.SLOT)

    def rent(self, reading: Reading) -> np.ndarray:
        """Per unit, what the capacity limit is worth."""
        rent = np.maximum(reading.margin(self.index, Grain.SLOT), 0.0)
        if len(self._limit.some):
            rent[self._limit.some] += np.maximum(reading.price(self._limit.rows, Grain.SLOT), 0.0)
        if len(self._steep):
            rent[self._steep] += np.maximum(-reading.margin(self._headroom, Grain.SLOT), 0.0)
        return rent

    def tables(self, reading: Reading) -> dict[str, Table]:
        return {
            "expansions": self.expansions.table(reading),
            "capacities": capacities_table(reading, self._section, self._items, self.installed, self._availability),
        }

    def _check(self, most: np.ndarray, overtakes: np.ndarray) -> None:
        """`overtakes` marks where the least share of what is added is above the available one."""
        names, lowest = next(iter(self._items.keys.values())), self.lowest

        def fault(item: int, field: str, message: str) -> None:
            self.builder.faults.append(Fault((self._section, names.at(item), field), message))

        for item in np.flatnonzero(((lowest > most) | np.isposinf(lowest) | overtakes).any(axis=(1, 2))).tolist():
            low, high = np.broadcast_arrays(lowest[item], most[item])
            given = self._assets[item].model_fields_set
            if np.isposinf(low).any():
                fault(item, "minimum_share", "needs a finite `capacity`")
            elif (low > high).any():
                worst = np.unravel_index(np.argmax(low - high), low.shape)
                field = next((field for field in ("minimum", "minimum_share", "maximum") if field in given), "capacity")
                limit = "available capacity" if "availability" in given else "capacity"
                limit = "most that is allowed" if "maximum" in given else limit
                fault(item, field, f"the minimum, {low[worst]:g}, is above the {limit}, {high[worst]:g}")
            else:
                fault(item, "minimum_share", "is above `availability`, so nothing could be installed")
        in_use = [field for field in _CURVES if field in self.builder.case.given[self._section]]
        for item, asset in enumerate(self._assets if in_use else ()):
            curves = [field for field in in_use if getattr(asset, field)]
            if asset.golombek_cost and np.isinf(self.installed.existing[item]).any():
                fault(item, "golombek_cost", "needs a finite `capacity`")
            if curves and lowest[item].min() < 0:
                fault(item, curves[0], "is not defined for negative rates; raise `minimum` to 0")
            if asset.golombek_cost and ((lowest[item] == most[item]) & (most[item] > 0)).any():
                fault(item, "golombek_cost", "is infinite at full capacity, so `minimum` must be below it")
