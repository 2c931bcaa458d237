"""A price cap on an elastic demand. In each market that has one:

    wanted = quantity + rationed
    price  = p(wanted) <= cap
    rationed >= 0, and it is 0 unless the price is at the cap

So rationing acts as one more supplier, whose cost is the cap. Linked demands respond to what is wanted, and thus to the
price that is paid. `kinks.py` has what the cap does to market power.
"""

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.errors import Fault
from eqrun.market.building.builder import Builder, Measure
from eqrun.market.building.items import Items
from eqrun.market.building.reading import Reading
from eqrun.market.demand.demand_system import DemandSystem
from eqrun.problem.labels import Role


class Rationing:
    """Arrays are demands x states x blocks."""

    def __init__(
        self,
        builder: Builder,
        items: Items,
        measure: Measure,
        system: DemandSystem,
        cap: np.ndarray,
        bought: np.ndarray,
    ) -> None:
        self._items, self._measure, self.cap = items, measure, cap
        self.capped = np.isfinite(cap) & (system.elastic & ~system.empty).reshape(cap.shape)
        self.kink = np.zeros(cap.shape)  # the quantity at which the curve meets the cap, where it is linked to no other
        self._bought, self.wanted, self.rationed = bought, bought, np.full(cap.shape, -1)
        if self.capped.any():
            self._find_kinks(builder, items, system, cap)
        if not self.capped.any():
            return
        where, bounds = self.capped, (np.where(system.isoelastic, 0.0, -np.inf).reshape(cap.shape), np.inf)
        wanted = builder.variables("wanted load", items, Grain.BLOCK, Role.CONSUMPTION, bounds, where, measure)
        self.wanted = np.where(where, wanted, bought)
        self._rows = builder.rows("rationing", items, Grain.BLOCK, Role.LIMIT, where=where, measure=measure)
        builder.matrix.add(self._rows, wanted, 1.0)
        builder.matrix.add(self._rows, bought, -1.0)

    def open(self, builder: Builder, kinked: np.ndarray) -> None:
        """Adds what is rationed, once the sellers are known. Where it is `kinked`, `kinks.py` keeps it from below 0."""
        if self.capped.any():
            bounds, role = (np.where(kinked, -np.inf, 0.0), np.inf), Role.CONSUMPTION
            self.rationed = builder.variables(
                "rationing", self._items, Grain.BLOCK, role, bounds, self.capped, self._measure
            )
            builder.add_cost(self.rationed, builder.weight[Grain.BLOCK] * self.cap)
            builder.matrix.add(self._rows, self.rationed, -1.0)

    def level(self, reading: Reading) -> np.ndarray:
        return np.maximum(reading.level(self.rationed), 0.0)

    def fill(self, x: np.ndarray, rationed: np.ndarray) -> None:
        """Sets these variables in `x`, from the quantities that it has and what is rationed in each market."""
        short = rationed.reshape(self.capped.shape)[self.capped]
        x[self.rationed[self.capped]], x[self.wanted[self.capped]] = short, x[self._bought[self.capped]] + short

    def _find_kinks(self, builder: Builder, items: Items, system: DemandSystem, cap: np.ndarray) -> None:
        """Drops the caps that no price can reach."""
        with np.errstate(all="ignore"):
            straight = (system.intercept - cap.ravel()) / np.abs(system.slopes.diagonal())
            curved = system.quantity * (np.maximum(cap.ravel(), 0.0) / system.price) ** (1 / system.powers.diagonal())
        kink, linked = np.where(system.isoelastic, curved, straight), np.zeros(cap.size, dtype=bool)
        linked[np.concatenate(system.links())] = True
        given = self.capped.any(axis=(1, 2))
        self.capped &= (linked | (kink > 0)).reshape(cap.shape)
        self.kink = np.where(self.capped, kink.reshape(cap.shape), 0.0)

        def report(faults: list[Fault], marked: np.ndarray, message: str) -> None:
            names = items.keys["demand"][marked].tolist()
            faults += [Fault(("demands", name, "price_cap"), message) for name in names]

        message = "has no effect: it is at or above the price at which nothing is bought"
        report(builder.warnings, given & ~self.capped.any(axis=(1, 2)), message)
        message = "is below the whole demand curve, so consumers would want an unlimited amount"
        report(builder.faults, np.isinf(self.kink).sum(axis=(1, 2)) > 0, message)
        flat = np.array([bool(demand.same_price_across) for demand in builder.case.spec.demands.values()])
        message = "does not go with `same_price_across`: nothing would say in which block or period to ration"
        report(builder.faults, flat & self.capped.any(axis=(1, 2)), message)
