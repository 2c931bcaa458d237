"""Links and processes become arcs."""

import re

import numpy as np

from eqrun.importers.pypsa.components.capacity import ever
from eqrun.importers.pypsa.components.dispatch import dispatch
from eqrun.importers.pypsa.draft import Draft, Fields
from eqrun.importers.pypsa.network import Part
from eqrun.importers.pypsa.times import Values

_DIRECTED = {"byproducts", "minimum", "ramp", "ramp_up", "ramp_down"}


def add_links(draft: Draft) -> None:
    for part in (*draft.network.in_use("links"), *draft.network.in_use("processes")):
        fields = joining(draft, part, draft.node(part, "bus0"), _arrivals(draft, part)) | dispatch(part)
        # Backwards, a PyPSA link gains what it would lose and earns what it would cost. Without these it is two-way.
        is_even = ever(fields["minimum_share"] < 0) and np.all(fields["minimum_share"] == -fields["availability"])
        if is_even and not (_DIRECTED & fields.keys() or ever(fields["efficiency"] != 1) or ever(fields["cost"] != 0)):
            fields |= {"minimum_share": 0.0, "two_way": True}
        draft.add_asset(part, "arcs", fields)


def joining(draft: Draft, part: Part, origin: str, arrivals: dict[str, Values]) -> Fields:
    """An arc's ends, from what arrives at each node for a unit that leaves `origin`."""
    others = [node for node in arrivals if node != origin] or [draft.spare_node(part, origin)]
    end = next((node for node in others if not ever(arrivals.get(node, 0.0) < 0)), others[0])
    efficiency = np.maximum(arrivals.get(end, 0.0), 0.0)
    rest = arrivals | {end: arrivals.get(end, 0.0) - efficiency}
    byproducts = {node: amount for node, amount in rest.items() if ever(amount != 0)}
    return {"from": origin, "to": end, "efficiency": efficiency} | ({"byproducts": byproducts} if byproducts else {})


def _arrivals(draft: Draft, part: Part) -> dict[str, Values]:
    is_link = part.kind == "links"
    further = sorted(int(name[3:]) for name in part.attributes if re.fullmatch(r"bus([2-9]|[1-9]\d+)", name))
    arrivals: dict[str, Values] = {}
    for port in (*([] if is_link else [0]), *(port for port in (1, *further) if part.text(f"bus{port}"))):
        suffix = "" if is_link and port == 1 else str(port)
        if ever(part[f"delay{suffix}"] > 0):
            part.refuse("delay", "a delay between a link's ends cannot be carried", "energy arrives at once")
        amount = part.within(f"efficiency{suffix}" if is_link else f"rate{suffix}", np.isfinite, "finite")
        node = draft.node(part, f"bus{port}")
        arrivals[node] = arrivals.get(node, 0.0) + amount + (port == 0)  # an arc takes one unit at its origin anyway
    return arrivals
