"""Buses, and the generators and loads on them."""

from math import isfinite

import numpy as np

from eqrun.importers.pypsa.components.capacity import when_active
from eqrun.importers.pypsa.components.dispatch import dispatch
from eqrun.importers.pypsa.draft import Draft, Fields


def add_buses(draft: Draft) -> None:
    """A bus at 0, 0 has no place of its own. It takes that of its `location`, if that is a bus."""
    buses = draft.network.buses
    for name, bus in buses.items():
        fields: Fields = {"region": bus.text("country")} if bus.text("country") else {}
        for place in (buses.get(bus.text("location"), bus), bus):
            x, y = place.number("x"), place.number("y")
            fields |= {"x": x, "y": y} if (x or y) and isfinite(x + y) else {}
        draft.nodes[name] = draft.add("nodes", name, fields, "bus")


def add_generators(draft: Draft) -> None:
    for part in draft.network.in_use("generators"):
        if not (sign := part.number("sign")) or not isfinite(sign):
            part.refuse("sign", "a generator with a sign of 0 feeds no bus", "it is left out")
            continue
        draft.add_asset(part, "plants", {"firm": None, "node": draft.node(part)} | dispatch(part, sign), sign)


def add_loads(draft: Draft) -> None:
    for part in draft.network.in_use("loads"):
        quantity = when_active(part, -part["sign"] * part.within("p_set", np.isfinite, "finite"))
        draft.add("demands", part.name, {"node": draft.node(part), "quantity": quantity}, "load")
