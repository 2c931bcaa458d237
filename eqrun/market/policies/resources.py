"""Resources: a tax on use, and a shared limit with its own clearing price."""

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.market.assets.plants import Plants
from eqrun.market.assets.services import Service
from eqrun.market.building.builder import Builder, Measure
from eqrun.market.building.items import Items
from eqrun.market.building.path_totals import add_along_paths
from eqrun.market.building.reading import Reading
from eqrun.problem.labels import Agent, Role
from eqrun.table import Coded, Table


class Resources:
    def __init__(self, builder: Builder, plants: Plants) -> None:
        case = builder.case
        names, resources = list(case.spec.resources), list(case.spec.resources.values())
        uses = [
            (plant, names.index(name), amount)
            for plant, part in enumerate(case.spec.plants.values())
            for name, amount in part.uses.items()
        ]
        plant, self._resource = (np.array([use[part] for use in uses], dtype=int) for part in (0, 1))
        self._amount = case.stack([use[2] for use in uses], Grain.SLOT)
        self._output = plants.output.index[plant]
        self._tax = case.stack([resource.price for resource in resources], Grain.SLOT)
        self._levy = builder.weight[Grain.SLOT] * self._tax[self._resource] * self._amount
        builder.add_cost(self._output, self._levy)

        place, intensity = np.zeros(len(names), dtype=int), np.zeros(len(names))
        place[self._resource] = plants.items.place[plant]
        np.maximum.at(intensity, self._resource, abs(self._amount).max(axis=(1, 2)))
        self.items = items = Items({"resource": Coded.of(names)}, builder.owners(Agent.RESOURCE, names), place)
        energy, intensity = builder.measure(items, Grain.STATE), np.where(intensity > 0, intensity, 1.0)[:, None, None]
        measure = Measure(energy.unit * intensity, energy.worth / intensity)
        used = self._limit(builder, measure)
        self._rights = Service(builder, "use", items, used, Grain.STATE, measure)
        builder.matrix.add(self._rights.rows[self._resource], self._output, self._amount * builder.slot_hours)

    def _limit(self, builder: Builder, measure: Measure) -> np.ndarray:
        """The use of each limited resource per state."""
        resources, items = list(builder.case.spec.resources.values()), self.items
        limit = builder.case.stack([resource.limit for resource in resources], Grain.STATE)
        horizon = np.array([resource.per == "horizon" for resource in resources], dtype=bool)[:, None, None]
        ends = horizon & np.isfinite(limit) & builder.timeline.is_leaf[:, None]
        spans = ends.any(axis=1, keepdims=True)
        bounds, limited = (-np.inf, np.where(horizon, np.inf, limit)), spans | (~horizon & np.isfinite(limit))
        used = builder.variables("use", items, Grain.STATE, Role.SERVICE, bounds, limited, measure)
        # Over a horizon each state gets an allowance, so that states are tied by a few numbers only.
        free = (-np.inf, np.inf)
        allowance = builder.variables("allowance", items, Grain.STATE, Role.LINK, free, spans, measure)
        rows = builder.rows("allowance", items, Grain.STATE, Role.LIMIT, 0.0, spans, measure, inequality=True)
        builder.matrix.add(rows, used, 1.0)
        builder.matrix.add(rows, allowance, -1.0)
        rows = builder.rows("limit", items, Grain.STATE, Role.LIMIT, limit, ends, measure, inequality=True)
        add_along_paths(builder, items, measure, rows, allowance, 1.0)
        return used

    def taxes(self, reading: Reading) -> np.ndarray:
        """Per resource, the expected and discounted tax that it raises."""
        paid = (self._levy * reading.level(self._output)).sum(axis=(1, 2))
        return np.bincount(self._resource, paid, len(self.items))

    def tables(self, reading: Reading) -> dict[str, Table]:
        hours, period_hours = reading.builder.slot_hours, reading.builder.period_hours
        used = np.zeros(self._rights.rows.shape)
        np.add.at(used, self._resource, (self._amount * hours * reading.level(self._output)).sum(2, keepdims=True))
        tax = (self._tax * hours).sum(axis=2, keepdims=True) / period_hours
        rent = reading.price(self._rights.rows, Grain.STATE)
        table = reading.table(self.items.keys, Grain.STATE, price=tax + rent, tax=tax, rent=rent, used=used)
        return {"resource_prices": table}
