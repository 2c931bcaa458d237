"""A storage's totals over all holders, and their limits.

    discharge has the costs and limits of `rates`, and its energy in a period <= throughput
    minimum_charge <= charge <= maximum_charge,  charge <= charge_availability x installed charge capacity
    minimum_stock <= stock <= maximum_stock
    minimum_fill x installed volume <= stock <= maximum_fill x installed volume
    the last stock on every path >= final, or with `per_period` in every period
    further cost per hour = charge_cost x charge + holding_cost x the stock after the step

The limits on the stock hold after every step. Where a cycle repeats, the holding cost is on the mean of the first and
the last pass. A unit of added discharge brings `expansion.volume` of volume and `expansion.charge_capacity` of charge
capacity; `volume_expansion` and `charge_expansion` add to these alone.
"""

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.errors import Fault
from eqrun.market.assets.rates import Rates, add_running_costs
from eqrun.market.building.builder import Builder
from eqrun.market.building.items import Items, Values
from eqrun.market.building.reading import Reading
from eqrun.market.capacity.expansion import Expansions
from eqrun.market.capacity.installed import Installed, Limit, met
from eqrun.market.capacity.table import capacities_table
from eqrun.market.storage.spans import Spans
from eqrun.market.storage.stocks import Levels, Steps, add_levels
from eqrun.problem.labels import Role
from eqrun.table import Table, concatenate


class Facilities:
    def __init__(self, builder: Builder, steps: Steps, items: Items) -> None:
        self.builder, self._steps, self._items = builder, steps, items
        self._storages = storages = list(builder.case.spec.storages.values())
        lifts = np.array(
            [bool(part.expansion and (part.expansion.volume or part.expansion.charge_capacity)) for part in storages],
            dtype=bool,
        )
        self.discharge = Rates(builder, "storages", items, Role.SERVICE, lifts=lifts)
        add_running_costs(builder, self.discharge.index, "storages", self.discharge.measure)
        most = self.values("throughput", Grain.STATE)
        rows = builder.rows("throughput", items, Grain.STATE, Role.LIMIT, most, np.isfinite(most), inequality=True)
        builder.matrix.add(rows, self.discharge.index, builder.slot_hours)

        self._expansions: list[Expansions] = []
        self._charger = self._installed("charge_capacity", Grain.SLOT, "charge_expansion", 1.0)
        limit = Limit(self._charger, self.values("charge_availability", Grain.SLOT))
        most = np.minimum(limit.bound, self.values("maximum_charge", Grain.SLOT))
        least = met(self.values("minimum_charge", Grain.SLOT), most)
        for item in np.flatnonzero((least > most).any(axis=(1, 2))):
            path = ("storages", items.keys["storage"].at(item), "minimum_charge")
            builder.faults.append(Fault(path, "is more than the storage can charge"))
        self.charge = builder.variables("charge", items, Grain.SLOT, Role.SERVICE, (least, most), most > 0)
        limit.add_rows(builder, "charge_capacity", items, self.charge, builder.measure(items, Grain.SLOT))
        builder.add_cost(self.charge, builder.weight[Grain.SLOT] * self.values("charge_cost", Grain.SLOT))
        # A store may be meant for a few steps or for the whole period.
        hours = np.sqrt(steps.usual_hours * builder.period_hours)
        self.volume = self._installed("volume", Grain.STATE, "volume_expansion", hours)
        self.spans = Spans(builder.timeline, self.values("per_period", Grain.STATE) > 0)
        self.initial = self._initial()
        self.stock = self._add_stock()
        holding = steps.summed(builder.weight[Grain.SLOT] * self.values("holding_cost", Grain.SLOT))
        for levels in self.stock:
            builder.add_cost(levels, holding / 2)

    def values(self, field: str, grain: Grain) -> np.ndarray:
        return self.builder.case.field("storages", field, grain)

    def _installed(self, field: str, grain: Grain, own_plan: str, hours: Values) -> Installed:
        existing = self.values(field, grain)
        own = Expansions(self.builder, "storages", self._items, np.isfinite(existing).any(axis=(1, 2)), own_plan, hours)
        self._expansions.append(own)
        ratios = [getattr(storage.expansion, field, None) for storage in self._storages]
        brought = self.discharge.expansions.bringing(self.builder.case.stack(ratios, Grain.STATE))
        return Installed(existing, own.serving, *brought)

    def _add_stock(self) -> Levels:
        builder, steps, items = self.builder, self._steps, self._items

        def by_step(field: str) -> np.ndarray:
            """Without time order, a stock's limits are the same in all of a period's slots."""
            return self.values(field, Grain.SLOT)[:, :, : steps.passes.shape[1]]

        most, least = Limit(self.volume, by_step("maximum_fill")), Limit(self.volume, by_step("minimum_fill"), -1.0)
        lower = least.floor(by_step("minimum_stock"), self._given("minimum_stock"), self._given("minimum_fill"))
        upper, final = np.minimum(most.bound, by_step("maximum_stock")), self._final()
        lower, final = met(lower, upper), met(final, upper[:, :, -1:])
        self.may_be_overdrawn = lower < 0
        self._check(lower, upper, final)
        is_owned = np.array([storage.firm is not None for storage in self._storages], dtype=bool)[:, None, None]
        final = np.where(is_owned | self._given("final"), final, -np.inf)
        stock = add_levels(steps, items, Role.SERVICE, lower, upper, final)
        measure = steps.measure(items)
        for what, limit in (("volume", most), ("minimum_fill", least)):
            limit.add_rows(builder, what, items, stock.last, measure, steps.grain)
            limit.add_rows(builder, what, items, stock.first, measure, steps.grain, steps.passes > 1)
        return stock

    def _given(self, field: str) -> np.ndarray:
        return self.builder.case.sets("storages", field)

    def _initial(self) -> np.ndarray:
        """Storages x states x 1: all holders' given opening stock."""
        initial = np.zeros(self.spans.opens.shape)
        for total, storage in zip(initial, self._storages, strict=True):
            total[:] = self.builder.case.stack(list(storage.opening_stocks.values()), Grain.ROOT).sum(axis=0)
        return initial * self.spans.opens

    def _final(self) -> np.ndarray:
        """Storages x states x 1: the least closing stock."""
        due = np.where(self._given("final"), self.values("final", Grain.LEAF), self.spans.at_opening(self.initial))
        return np.where(self.spans.closes & (self.values("cyclic", Grain.STATE) == 0), due, -np.inf)

    def _check(self, lower: np.ndarray, upper: np.ndarray, final: np.ndarray) -> None:
        names, faults = self._items.keys["storage"], self.builder.faults
        for item in np.flatnonzero((final > upper[:, :, -1:]).any(axis=(1, 2))):
            storage = self._storages[item]
            limit = next((f for f in ("maximum_stock", "maximum_fill") if f in storage.model_fields_set), "volume")
            path = ("storages", names.at(item), "initial" if storage.final is None else "final")
            faults.append(Fault(path, f"is above `{limit}`, so the stock due at the end would not fit"))
        for item in np.flatnonzero(((lower > upper) | np.isposinf(lower)).any(axis=(1, 2))):
            field = "minimum_fill" if self._storages[item].minimum_fill else "minimum_stock"
            is_unlimited = np.isposinf(lower[item]).any()
            message = "needs a finite `volume`" if is_unlimited else "is more than the storage may hold"
            faults.append(Fault(("storages", names.at(item), field), message))

    def tables(self, reading: Reading) -> dict[str, Table]:
        tables = self.discharge.tables(reading)
        parts = [
            capacities_table(reading, "storages", self._items, installed, self.values(share, Grain.SLOT), part)
            for installed, share, part in (
                (self._charger, "charge_availability", "charge_capacity"),
                (self.volume, "maximum_fill", "volume"),
            )
        ]
        return {
            "expansions": concatenate([tables["expansions"], *(part.table(reading) for part in self._expansions)]),
            "capacities": concatenate([tables["capacities"], *parts]),
        }
