"""Arcs: an operator carries the firms' shipments at a tariff.

    the operator's flow = the sum of the firms' shipments      (the multiplier is the tariff)
    a firm gives up its shipment at `from`, and gets efficiency x (1 - loss) x that at `to`
    it also gets amount x its shipment at each node of `byproducts`

The flow has the costs and limits of `rates`. Where these let it fall below 0, so may the shipments, and the same
equations hold. A two-way arc has instead shipments, a flow, costs and a tariff in each direction, and its limits are
on forward flow + backward flow.
"""

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.market.assets.metering import Metered
from eqrun.market.assets.rates import Rates, add_running_costs
from eqrun.market.assets.services import Service
from eqrun.market.balances import Balances
from eqrun.market.building.builder import Builder
from eqrun.market.building.items import Items
from eqrun.market.building.reading import Reading
from eqrun.market.capacity.installed import part_of
from eqrun.problem.labels import Agent, Role
from eqrun.table import Coded, Table, concatenate


class Arcs:
    def __init__(self, builder: Builder, balances: Balances) -> None:
        case, places = builder.case, builder.places
        names, arcs = list(case.spec.arcs), list(case.spec.arcs.values())
        origin, self._end = places.located("arcs", "origin"), places.located("arcs", "to")
        self._items = items = Items({"arc": Coded.of(names)}, builder.owners(Agent.ARC, names), origin)
        users = balances.may_take(origin) & balances.may_take(self._end) & places.admitted(arcs)
        sides = [(item, node, amount) for item, arc in enumerate(arcs) for node, amount in arc.byproducts.items()]
        maker = np.array([item for item, _, _ in sides], dtype=int)
        outlet = np.array([places.at(node, arcs[item].commodity) for item, node, _ in sides], dtype=int)
        if sides:
            np.logical_and.at(users, maker, balances.may_take(outlet))
        self._flow = Rates(builder, "arcs", items, Role.SERVICE, users.any(axis=1)[:, None, None])

        is_two_way = np.array([arc.two_way for arc in arcs], dtype=bool)
        self._two_way = both = np.flatnonzero(is_two_way)
        returning = Items(items[both].keys, items.owner[both], self._end[both])
        forward, backward = self._directions(builder, returning) if len(both) else (self._flow.index, both)
        meter = np.concatenate([np.arange(len(arcs)), both])
        flows = np.concatenate([forward, backward]) if len(both) else forward
        add_running_costs(builder, flows, "arcs", part_of(self._flow.measure, meter), meter)
        self.metered = Metered("arcs", arcs, items, self._flow.installed, flows, meter)

        arc, firm = np.nonzero(users)
        kept = (1 - case.field("arcs", "loss", Grain.SLOT)) * case.field("arcs", "efficiency", Grain.SLOT)
        self._shippers = items[arc].used_by(firm, places.firms)
        bounds = np.where(self._flow.reverses[arc, None, None], -np.inf, 0.0), np.inf
        self._shipments = builder.variables("shipment", self._shippers, Grain.SLOT, Role.SHIPMENT, bounds)
        self._transport = Service(builder, "transport", items, forward)
        self._transport.sell(arc, self._shipments)
        balances.take(self._shipments, firm, origin[arc])
        balances.give(self._shipments, firm, self._end[arc], kept[arc])
        if sides:
            side, user = np.nonzero(users[maker])
            shipment = (np.cumsum(users).reshape(users.shape) - 1)[maker[side], user]
            amounts = case.stack([amount for _, _, amount in sides], Grain.SLOT)
            balances.give(self._shipments[shipment], user, outlet[side], amounts[side])
        if not len(both):
            return

        self._returners = np.flatnonzero(is_two_way[arc])
        arc, firm = arc[self._returners], firm[self._returners]
        self._returned_on = np.searchsorted(both, arc)
        shippers = returning[self._returned_on].used_by(firm, places.firms)
        self._returns = builder.variables("backward shipment", shippers, Grain.SLOT, Role.SHIPMENT)
        self._back_transport = Service(builder, "backward transport", returning, backward)
        self._back_transport.sell(self._returned_on, self._returns)
        balances.take(self._returns, firm, self._end[arc])
        balances.give(self._returns, firm, origin[arc], kept[arc])

    def _directions(self, builder: Builder, returning: Items) -> tuple[np.ndarray, np.ndarray]:
        """Every arc's forward flow, and the two-way arcs' backward flow."""
        both, total = self._two_way, self._flow.index
        items, used, measure = self._items[both], total[both] >= 0, part_of(self._flow.measure, both)
        forward = total.copy()
        forward[both] = builder.variables("forward flow", items, Grain.SLOT, Role.SERVICE, where=used, measure=measure)
        backward = builder.variables("backward flow", returning, Grain.SLOT, Role.SERVICE, where=used, measure=measure)
        rows = builder.rows("flow", items, Grain.SLOT, Role.LIMIT, where=used, measure=measure)
        for flow, sign in ((total[both], 1.0), (forward[both], -1.0), (backward, -1.0)):
            builder.matrix.add(rows, flow, sign)
        return forward, backward

    def tables(self, reading: Reading) -> dict[str, Table]:
        quantity, backward = reading.level(self._shipments), np.zeros(self._shipments.shape)
        flow, both, tariffs = reading.level(self._flow.index), self._two_way, self._transport.tariffs(reading)
        if len(both):
            backward[self._returners] = reading.level(self._returns)
            net = np.zeros(flow[both].shape)
            np.add.at(net, self._returned_on, quantity[self._returners] - backward[self._returners])
            flow[both] = reading.derived(net, about=self._flow.index[both])
            tariffs = concatenate([tariffs, self._back_transport.tariffs(reading)])
        return self._flow.tables(reading) | {
            "flows": flows_table(reading, self._items, self._end, flow, self._flow.rent(reading)),
            "shipments": reading.table(self._shippers.keys, Grain.SLOT, quantity=quantity, backward=backward),
            "tariffs": tariffs,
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
