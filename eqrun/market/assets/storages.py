"""Storage and hydro. A firm runs its own; in open storage each firm keeps a stock and rents the limits."""

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.errors import Fault
from eqrun.market.assets.metering import Metered
from eqrun.market.assets.rates import Rates
from eqrun.market.assets.services import Service
from eqrun.market.balances import Balances
from eqrun.market.building.builder import Builder
from eqrun.market.building.items import Items
from eqrun.market.building.reading import Reading
from eqrun.problem.labels import Agent, Role
from eqrun.table import Coded, Table, concatenate


class Storages:
    def __init__(self, builder: Builder, balances: Balances) -> None:
        self.builder = builder
        places = builder.places
        names, self._storages = list(builder.case.spec.storages), list(builder.case.spec.storages.values())
        owner = places.firm([storage.firm for storage in self._storages])
        shared, owned = np.flatnonzero(owner < 0), np.flatnonzero(owner >= 0)
        owner[shared] = builder.owners(Agent.STORAGE, [names[item] for item in shared])
        items = Items({"storage": Coded.of(names)}, owner, places.of(self._storages))
        self._discharge = Rates(builder, "storages", items, Role.SERVICE)
        installed, rates = self._discharge.installed, self._discharge.index
        self.metered = Metered("storages", self._storages, items, installed, rates, np.arange(len(names)))
        charge, stock = self._limits(items)

        # The holders of stock: the owners, whose variables are the totals, and then the tenants of open storage.
        rented, firm = np.nonzero(balances.may_take(items.place[shared]))
        storage = np.concatenate([owned, shared[rented]])
        self._holders = items[storage].used_by(np.concatenate([owner[owned], firm]), places.firms)
        tenants = self._holders[np.arange(len(owned), len(storage))]
        self._services: list[Service] = []
        held = []
        for name, total, grain, role in (
            ("charge", charge, Grain.SLOT, Role.USE),
            ("discharge", self._discharge.index, Grain.SLOT, Role.USE),
            ("stock", stock, Grain.STATE, Role.LINK),
        ):
            use = builder.variables(name, tenants, grain, role, where=total[shared[rented]] >= 0)
            self._services.append(Service(builder, name, items[shared], total[shared], grain))
            self._services[-1].sell(rented, use)
            held.append(np.concatenate([total[owned], use]))
        self._charged, self._discharged, self._stock = held
        self._rented = np.concatenate([np.full(len(owned), -1), rented])
        balances.take(self._charged, self._holders.owner, self._holders.place)
        balances.give(self._discharged, self._holders.owner, self._holders.place)
        self._carry(storage)

    def _values(self, field: str, grain: Grain) -> np.ndarray:
        return self.builder.case.stack([getattr(storage, field) for storage in self._storages], grain)

    def _limits(self, items: Items) -> tuple[np.ndarray, np.ndarray]:
        """Each storage's total charge and stock, within its limits."""
        builder, timeline = self.builder, self.builder.timeline
        most = self._values("charge_capacity", Grain.SLOT)
        charge = builder.variables("charge", items, Grain.SLOT, Role.SERVICE, (0.0, most), where=most > 0)
        initial = np.broadcast_to(self._values("initial", Grain.ROOT), (len(items), timeline.states, 1))
        given = np.array([storage.final is not None for storage in self._storages], dtype=bool)[:, None, None]
        final = np.where(given, self._values("final", Grain.LEAF), initial[:, timeline.root])
        least, volume = final * timeline.is_leaf[:, None], self._values("volume", Grain.STATE)
        for item in np.flatnonzero((least > volume).any(axis=(1, 2))):
            path = ("storages", items.keys["storage"].at(item), "final" if given[item] else "initial")
            builder.faults.append(Fault(path, "is above `volume`, so the stock due at the end would not fit"))
        stock = builder.variables("stock", items, Grain.STATE, Role.LINK, (least, volume))
        most = self._values("throughput", Grain.STATE)
        rows = builder.rows("throughput", items, Grain.STATE, Role.LIMIT, most, np.isfinite(most), inequality=True)
        builder.matrix.add(rows, self._discharge.index, builder.slot_hours)
        return charge, stock

    def _carry(self, storage: np.ndarray) -> None:
        """Stock = the stock before + inflow - spill + stored charge - discharge."""
        builder, timeline = self.builder, self.builder.timeline
        inflow = self._values("inflow", Grain.STATE)[storage]
        self._spill = builder.variables("spill", self._holders, Grain.STATE, Role.USE, (0.0, inflow), inflow > 0)
        arriving = inflow + self._values("initial", Grain.ROOT)[storage] * timeline.is_root[:, None]
        measure = builder.measure(self._holders, Grain.STATE, self._values("volume", Grain.STATE)[storage])
        self._rows = rows = builder.rows("stock", self._holders, Grain.STATE, Role.CARRY, arriving, measure=measure)
        builder.matrix.add(rows, self._stock, 1.0)
        builder.matrix.add(rows, self._stock[:, timeline.parent], -1.0 * ~timeline.is_root[:, None])
        builder.matrix.add(rows, self._spill, 1.0)
        builder.matrix.add(rows, self._discharged, builder.slot_hours)
        builder.matrix.add(rows, self._charged, -builder.slot_hours * self._values("efficiency", Grain.SLOT)[storage])

    def tables(self, reading: Reading) -> dict[str, Table]:
        keys = {name: self._holders.keys[name] for name in ("storage", "firm")}
        charge, discharge, stock = self._services
        tariff = np.zeros(self._stock.shape)
        tariff[self._rented >= 0] = reading.price(stock.rows[self._rented[self._rented >= 0]], Grain.STATE)
        return {
            "storage": reading.table(
                keys,
                Grain.STATE,
                stock=reading.level(self._stock),
                spill=reading.level(self._spill),
                water_value=reading.price(self._rows, Grain.STATE),
                stock_tariff=tariff,
            ),
            "storage_flows": reading.table(
                keys, Grain.SLOT, charge=reading.level(self._charged), discharge=reading.level(self._discharged)
            ),
            "tariffs": concatenate([charge.tariffs(reading), discharge.tariffs(reading)]),
            "expansions": self._discharge.expansions(reading),
        }
