"""Resources: a tax on net use, and a shared limit with its own clearing price. In each state:

    the users' net use = allowed + shortfall           the multiplier is the rent
    allowed <= limit                                   or, over a horizon, its sum along each path; `required` R is -R
    shortfall >= 0                                     it costs `price_cap`, so rent <= price_cap

A user pays tax + rent on each unit that it uses, and gets as much for each unit that it earns. It takes both as given.
The other side of all these payments is the public purse.
"""

from collections.abc import Sequence

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.errors import Fault
from eqrun.market.assets.metering import Metered
from eqrun.market.assets.services import Service
from eqrun.market.building.builder import Builder, Measure
from eqrun.market.building.items import Items
from eqrun.market.building.path_totals import add_along_paths
from eqrun.market.building.reading import Reading
from eqrun.market.demand.demands import Demands
from eqrun.market.policies.meters import mean_tax, meters
from eqrun.problem.labels import Agent, Role
from eqrun.table import Coded, Table


class Resources:
    def __init__(self, builder: Builder, assets: Sequence[Metered], demands: Demands) -> None:
        self.builder, case = builder, builder.case
        names, self._parts = list(case.spec.resources), list(case.spec.resources.values())
        self.meters = meters(builder, assets, demands)
        # A resource has the scale of its most intensive user, and lies where one of them does.
        place, intensity = np.zeros(len(names), dtype=int), np.zeros(len(names))
        for some in reversed(self.meters):
            place[some.resource] = some.users.place
            per_energy = abs(some.amount).sum(axis=2, keepdims=True) / builder.period_hours
            np.maximum.at(intensity, some.resource, per_energy.max(axis=(1, 2)))
        self.items = items = Items({"resource": Coded.of(names)}, builder.owners(Agent.RESOURCE, names), place)
        energy, intensity = builder.measure(items, Grain.STATE), np.where(intensity > 0, intensity, 1.0)[:, None, None]
        measure = Measure(energy.unit * intensity, energy.worth / intensity)
        allowed = self._limit(measure)
        self._rights = Service(builder, "use", items, allowed, Grain.STATE, measure)
        cap = case.stack([resource.price_cap for resource in self._parts], Grain.STATE)
        for_sale = (allowed >= 0) & np.isfinite(cap)
        self.shortfall = builder.variables("buy-out", items, Grain.STATE, Role.SERVICE, where=for_sale, measure=measure)
        builder.add_cost(self.shortfall, builder.weight[Grain.STATE] * cap)
        builder.matrix.add(self._rights.rows, self.shortfall, -1.0)
        for some in self.meters:
            builder.add_cost(some.variables, builder.weight[Grain.STATE] * some.tax * some.amount)
            builder.matrix.add(self._rights.rows[some.resource], some.variables, some.amount)
            if bought := some.users.keys.get("demand"):
                demands.charge(bought.codes, some.amount / case.hours, some.tax, self._rights.rows[some.resource])
        self._check(allowed.max(axis=(1, 2)) >= 0)

    def _limit(self, measure: Measure) -> np.ndarray:
        """The use of each limited resource that is allowed in each state."""
        builder, resources, items = self.builder, self._parts, self.items
        limit = np.minimum(
            builder.case.stack([resource.limit for resource in resources], Grain.STATE),
            -builder.case.stack([resource.required for resource in resources], Grain.STATE, -np.inf),
        )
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

    def _check(self, limited: np.ndarray) -> None:
        builder = self.builder
        counted = {resource for some in self.meters for resource in some.resource.tolist()}
        for item, (name, resource) in enumerate(builder.case.spec.resources.items()):
            if resource.required is not None and resource.limit != np.inf:
                message = "give `limit` or `required`, not both: each is a ceiling on what is used less what is earned"
                builder.faults.append(Fault(("resources", name, "required"), message))
            elif item not in counted:
                builder.warnings.append(Fault(("resources", name), "nothing uses or earns this resource"))
            elif not limited[item] and resource.price_cap != np.inf:
                message = "has no effect without a `limit` or `required` to fall short of"
                builder.warnings.append(Fault(("resources", name, "price_cap"), message))
            elif resource.per == "horizon" and not {"limit", "required"} & resource.model_fields_set:
                builder.warnings.append(
                    Fault(("resources", name, "per"), "has no effect without `limit` or `required`")
                )

    def taxes(self, reading: Reading) -> tuple[np.ndarray, np.ndarray]:
        """The expected and discounted tax, less subsidies: per variable that pays it, and per resource."""
        size = reading.problem.program.size
        by_variable, by_resource = np.zeros(size + 1), np.zeros(len(self.items))
        for some in self.meters:
            paid = self.builder.weight[Grain.STATE] * some.tax * some.use(reading)
            np.add.at(by_variable, some.variables, paid)
            np.add.at(by_resource, some.resource, paid.sum(axis=(1, 2)))
        return by_variable[:size], by_resource

    def tables(self, reading: Reading) -> dict[str, Table]:
        builder, weight = self.builder, self.builder.weight[Grain.STATE]
        used, earned, taxes, subsidies = sums = np.zeros((4, *self._rights.rows.shape))
        for some in self.meters:
            use = some.use(reading)
            parts = use, np.maximum(-use, 0.0), np.maximum(some.tax * use, 0.0), np.maximum(-some.tax * use, 0.0)
            for total, part in zip(sums, parts, strict=True):
                np.add.at(total, some.resource, part.sum(axis=2, keepdims=True))
        tax = mean_tax(builder, builder.case.stack([resource.price for resource in self._parts], Grain.SLOT))
        rent, shortfall = reading.price(self._rights.rows, Grain.STATE), reading.level(self.shortfall)
        prices = {"price": tax + rent, "tax": tax, "rent": rent, "used": used, "earned": earned, "shortfall": shortfall}
        money = {
            "taxes": taxes,
            "subsidies": subsidies,
            "rents": rent * (used - shortfall),
            "buyouts": rent * shortfall,
        }
        money["net"] = taxes - subsidies + rent * used
        purse: Table = {name: (weight * amounts).sum(axis=(1, 2)) + 0.0 for name, amounts in money.items()}
        return {
            "resource_prices": reading.table(self.items.keys, Grain.STATE, True, **prices),
            "public_purse": {**self.items.keys, **purse},
        }
