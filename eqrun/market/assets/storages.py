"""Storage and hydro. A firm runs its own; in open storage each firm keeps a stock and rents the limits.

    the operator's charge, discharge and stock = the sums of the firms'      (the multipliers are the tariffs)
    each firm's last stock >= its opening stock, unless the storage has a `final` or is cyclic

`storage.facilities` has the limits on the totals, and `storage.stocks` the equation that each firm's stock follows.
"""

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.errors import Fault
from eqrun.market.assets.metering import Metered, Stored
from eqrun.market.assets.services import Service
from eqrun.market.balances import Balances
from eqrun.market.building.builder import Builder
from eqrun.market.building.items import Items
from eqrun.market.building.reading import Reading
from eqrun.market.storage.facilities import Facilities
from eqrun.market.storage.stocks import Levels, Steps, Stocks, add_levels
from eqrun.problem.labels import Agent, Role
from eqrun.table import Coded, Table, concatenate

_NOTICED = 1e-4  # of a period's usual energy: less is within a method's tolerance


class Storages:
    def __init__(self, builder: Builder, balances: Balances) -> None:
        self.builder, self._steps = builder, Steps(builder)
        case, places = builder.case, builder.places
        names, storages = list(case.spec.storages), list(case.spec.storages.values())
        owner = places.firm([storage.firm for storage in storages])
        self._shared, self._owned = shared, owned = np.flatnonzero(owner < 0), np.flatnonzero(owner >= 0)
        owner[shared] = builder.owners(Agent.STORAGE, [names[item] for item in shared])
        self._items = items = Items({"storage": Coded.of(names)}, owner, places.located("storages"))
        self._facilities = totals = Facilities(builder, self._steps, items)
        discharge = totals.discharge
        closing = totals.stock.closing
        opening = np.where(totals.spans.opens, -1, closing[:, builder.timeline.parent])
        stored = Stored(totals.volume, totals.initial, opening, closing)
        each = np.arange(len(names))
        self.metered = Metered("storages", storages, items, discharge.installed, discharge.index, each, stored)

        # The holders of stock: the owners, whose variables are the totals, and then the tenants of open storage.
        self._rented, firm = np.nonzero((balances.may_take(items.place) & places.admitted(storages))[shared])
        self._storage = storage = np.concatenate([owned, shared[self._rented]])
        self._holders = holders = items[storage].used_by(np.concatenate([owner[owned], firm]), places.firms)
        self._tenants = holders[np.arange(len(owned), len(storage))]
        self._services: list[Service] = []
        self._charged = self._rent_flow("charge", totals.charge)
        self._discharged = self._rent_flow("discharge", discharge.index)
        balances.take(self._charged, holders.owner, holders.place)
        balances.give(self._discharged, holders.owner, holders.place)

        held = zip(storage.tolist(), holders.keys["firm"].tolist(), strict=True)
        initial = case.stack([storages[item].opening_stocks.get(name) for item, name in held], Grain.ROOT)
        initial = np.broadcast_to(initial, (len(holders), builder.timeline.states, 1))
        spans = totals.spans.of(storage)
        returned = np.array(
            [storages[item].final is None and not storages[item].cyclic for item in storage], dtype=bool
        )
        final = np.where(spans.closes & returned[:, None, None], spans.at_opening(initial), -np.inf)
        self._stocks = Stocks(self._steps, holders, self._rent_stock(final[len(owned) :]), spans, initial, self._values)
        self._stocks.fill(self._charged, self._values("efficiency", Grain.SLOT))
        self._stocks.fill(self._discharged, -1 / self._values("discharge_efficiency", Grain.SLOT))

    def _values(self, field: str, grain: Grain) -> np.ndarray:
        """Per holder."""
        return self._facilities.values(field, grain)[self._storage]

    def _rent_flow(self, name: str, total: np.ndarray) -> np.ndarray:
        """Each holder's part of `total`."""
        on_offer = total[self._shared]
        use = self.builder.variables(name, self._tenants, Grain.SLOT, Role.USE, where=on_offer[self._rented] >= 0)
        self._services.append(Service(self.builder, name, self._items[self._shared], on_offer))
        self._services[-1].sell(self._rented, use)
        return np.concatenate([total[self._owned], use])

    def _rent_stock(self, final: np.ndarray) -> Levels:
        """Each holder's stocks. Also keeps the rows that price them, in the same form."""
        steps, items, total = self._steps, self._items[self._shared], self._facilities.stock
        least = np.where(self._facilities.may_be_overdrawn[self._shared[self._rented]], -np.inf, 0.0)
        use = add_levels(steps, self._tenants, Role.USE, least, np.inf, final)

        def rented(name: str, total: np.ndarray, use: np.ndarray, grain: Grain) -> np.ndarray:
            measure = steps.measure(items) if grain is Grain.SLOT else None
            service = Service(self.builder, name, items, total[self._shared], grain, measure)
            service.sell(self._rented, use)
            return np.concatenate([np.full_like(total[self._owned], -1), service.rows[self._rented]])

        last = closing = rented("stock", total.closing, use.closing, Grain.STATE)
        first = np.full_like(closing, -1)
        if steps.cycles:
            inner = np.arange(total.last.shape[2]) < total.last.shape[2] - 1
            last = np.where(
                inner, rented("stock level", np.where(inner, total.last, -1), use.last, Grain.SLOT), closing
            )
            own = np.where(steps.passes > 1, total.first, -1)
            first = rented("stock level in the first pass", own, use.first, Grain.SLOT)
        self._stock_rows = Levels(first, last)
        return Levels(*(np.concatenate([own[self._owned], let]) for own, let in zip(total, use, strict=True)))

    def netted(self, x: np.ndarray) -> np.ndarray:
        """Without a holder's charge and discharge in one slot, where they lose and cost nothing and so just cancel."""
        if not len(self._holders):
            return x
        free = self._values("efficiency", Grain.SLOT) * self._values("discharge_efficiency", Grain.SLOT) == 1
        for field in ("cost", "charge_cost", "minimum", "minimum_charge"):
            free = free & (self._values(field, Grain.SLOT) == 0)
        both = np.minimum(x[self._charged], x[self._discharged])
        if not (cancels := free & (self._charged >= 0) & (self._discharged >= 0) & (both > 0)).any():
            return x
        x, totals = x.copy(), self._facilities
        for own, total in ((self._charged, totals.charge), (self._discharged, totals.discharge.index)):
            total = total[self._storage]
            x[own[cancels]] -= both[cancels]
            np.subtract.at(x, total[rented := cancels & (total != own)], both[rented])
        return x

    def tables(self, reading: Reading) -> dict[str, Table]:
        keys, steps, stocks = (
            {name: self._holders.keys[name] for name in ("storage", "firm")},
            self._steps,
            self._stocks,
        )
        spill, water_value = reading.level(stocks.spill), reading.price(stocks.rows, Grain.STATE, steps.weight)
        spilt = (spill * stocks.spill_hours * steps.passes).sum(axis=2, keepdims=True)
        by_step = {
            "stock": reading.level(stocks.levels.last),
            "spill": spill,
            "water_value": water_value,
            "stock_tariff": reading.price(self._stock_rows.last, Grain.STATE),
        }
        by_state = {name: figures[:, :, -1:] for name, figures in by_step.items()}
        by_state["spill"] = reading.derived(spilt) if steps.cycles else spill
        by_state["opening_stock"] = reading.derived(stocks.opening(reading.level))
        by_step["first_pass_stock"] = reading.level(stocks.levels.first)
        by_step["first_pass_tariff"] = reading.price(self._stock_rows.first, Grain.STATE)
        return self._facilities.tables(reading) | {
            "storage": reading.table(keys, Grain.STATE, **by_state),
            "stocks": reading.table(keys, Grain.SLOT, bool(steps.cycles), **by_step),
            "storage_flows": reading.table(
                keys, Grain.SLOT, charge=reading.level(self._charged), discharge=reading.level(self._discharged)
            ),
            "tariffs": concatenate([service.tariffs(reading) for service in self._services]),
        }

    def warnings(self, reading: Reading) -> list[Fault]:
        """Without time order, nothing stops a storage from moving more within a period than it can hold."""
        builder, totals = self.builder, self._facilities
        if self._steps.cycles or not len(self._holders):
            return []
        gain = self._stocks.inflow + self._values("efficiency", Grain.SLOT) * reading.level(self._charged)
        gain = gain - reading.level(self._discharged) / self._values("discharge_efficiency", Grain.SLOT)
        net = np.zeros((len(self._items), *builder.slot_hours.shape))
        np.add.at(net, self._storage, gain * builder.slot_hours)
        moved = np.minimum(np.maximum(net, 0.0).sum(axis=2), np.maximum(-net, 0.0).sum(axis=2))[:, :, None]
        volume = np.broadcast_to(totals.volume.level(reading), moved.shape)
        excess = (moved - volume) / builder.measure(self._items, Grain.STATE).unit
        excess = np.where(np.isinf(totals.values("throughput", Grain.STATE)), excess, 0.0)
        found = []
        for item in np.flatnonzero((excess > _NOTICED).any(axis=(1, 2))):
            worst = item, np.argmax(excess[item]), 0
            message = (
                f"is {volume[worst]:.6g}, but the storage moves {moved[worst]:.6g} between the blocks of one period, "
                "since blocks have no order. Set `chronological: true` to follow its stock, or limit its `throughput`"
            )
            found.append(Fault(("storages", self._items.keys["storage"].at(item), "volume"), message))
        return found
