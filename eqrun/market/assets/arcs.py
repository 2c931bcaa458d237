"""One-way links, on which firms ship at the operator's tariff."""

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.market.assets.metering import Metered
from eqrun.market.assets.rates import Rates
from eqrun.market.assets.services import Service
from eqrun.market.balances import Balances
from eqrun.market.building.builder import Builder
from eqrun.market.building.items import Items
from eqrun.market.building.reading import Reading
from eqrun.problem.labels import Agent, Role
from eqrun.table import Coded, Table


class Arcs:
    def __init__(self, builder: Builder, balances: Balances) -> None:
        case, places = builder.case, builder.places
        names, arcs = list(case.spec.arcs), list(case.spec.arcs.values())
        origin, self._end = places.of(arcs, "origin"), places.of(arcs, "to")
        self._items = Items({"arc": Coded.of(names)}, builder.owners(Agent.ARC, names), origin)
        users = balances.may_take(origin) & balances.may_take(self._end)
        minimum = case.stack([arc.minimum for arc in arcs], Grain.SLOT)
        in_use = users.any(axis=1)[:, None, None] | (minimum > 0)
        self._flow = Rates(builder, "arcs", self._items, Role.SERVICE, minimum, in_use)
        self.metered = Metered("arcs", arcs, self._items, self._flow.installed, self._flow.index, np.arange(len(arcs)))
        self._transport = Service(builder, "transport", self._items, self._flow.index)

        arc, firm = np.nonzero(users)
        self._shippers = self._items[arc].used_by(firm, places.firms)
        self._shipments = builder.variables("shipment", self._shippers, Grain.SLOT, Role.SHIPMENT)
        self._transport.sell(arc, self._shipments)
        loss = case.stack([arc.loss for arc in arcs], Grain.SLOT)
        balances.take(self._shipments, firm, origin[arc])
        balances.give(self._shipments, firm, self._end[arc], 1 - loss[arc])

    def tables(self, reading: Reading) -> dict[str, Table]:
        flow, rent = reading.level(self._flow.index), self._flow.rent(reading)
        return {
            "flows": flows_table(reading, self._items, self._end, flow, rent),
            "shipments": reading.table(self._shippers.keys, Grain.SLOT, quantity=reading.level(self._shipments)),
            "tariffs": self._transport.tariffs(reading),
            "expansions": self._flow.expansions(reading),
        }


def flows_table(reading: Reading, links: Items, end: np.ndarray, flow: np.ndarray, rent: np.ndarray) -> Table:
    places = reading.builder.places
    keys = {
        "link": next(iter(links.keys.values())),
        "from": places.node_names(links.place),
        "to": places.node_names(end),
        "commodity": places.commodity_names(end),
    }
    return reading.table(keys, Grain.SLOT, flow=flow, rent=rent)
