"""Storage units and stores."""

from math import inf
from typing import NamedTuple

import numpy as np

from eqrun.importers.pypsa.components.capacity import Capacity, capacity_of, ever, first_state, is_set, when_active
from eqrun.importers.pypsa.components.dispatch import quadratic_cost
from eqrun.importers.pypsa.components.links import joining
from eqrun.importers.pypsa.draft import Draft, Fields
from eqrun.importers.pypsa.network import Part
from eqrun.importers.pypsa.times import Values

_CYCLIC = {"storage_units": "cyclic_state_of_charge", "stores": "e_cyclic"}
_INITIAL = {"storage_units": "state_of_charge_initial", "stores": "e_initial"}


class Span(NamedTuple):
    is_cyclic: bool
    is_per_period: bool
    is_said_cyclic: bool  # what PyPSA's global constraints go by


def span_of(part: Part) -> Span:
    cyclic, has_periods = _CYCLIC[part.kind], bool(part.network.times.periods)
    each = has_periods and part.flag(f"{cyclic}_per_period")
    if each or (has_periods and part.flag(f"{_INITIAL[part.kind]}_per_period")):
        return Span(each, True, part.flag(cyclic))
    return Span(part.flag(cyclic), len(part.network.times.periods) <= 1, part.flag(cyclic))


def add_storage_units(draft: Draft) -> None:
    for part in draft.network.in_use("storage_units"):
        capacity, hours = capacity_of(part), part.within("max_hours", lambda hours: hours >= 0, "0 or more")
        out = part.within("p_max_pu", lambda share: (share >= 0) & (share < inf), "0 or more")
        into = -part.within("p_min_pu", lambda share: (share <= 0) & (share > -inf), "0 or less")
        fields: Fields = {
            "capacity": capacity.existing,
            "availability": capacity.share(out),
            "volume": capacity.times(hours),
            "discharge_efficiency": part.within("efficiency_dispatch", lambda e: (e > 0) & (e <= 1), "in (0, 1]"),
            "cost": part.within("marginal_cost", np.isfinite, "finite"),
            "quadratic_cost": quadratic_cost(part),
            "inflow_rate": when_active(part, part.within("inflow", np.isfinite, "finite")),
        }
        if ever(fields["inflow_rate"] > 0):
            fields["spill_cost"] = part.within("spill_cost", np.isfinite, "finite")
        if charges := ever(into > 0):
            fields |= {"charge_capacity": capacity.existing, "charge_availability": capacity.share(into)}
            fields["efficiency"] = part.within("efficiency_store", lambda e: (e >= 0) & (e <= 1), "in [0, 1]")
        if capacity.expansion:
            hours = part.number("max_hours") if np.ndim(hours) else hours
            fields["volume"] = inf if hours == inf else 0.0
            fields["expansion"] = capacity.expansion | {"volume": hours if hours < inf else 0.0}
            fields["expansion"]["charge_capacity"] = float(charges)
        fields |= _fixed(part, "p_dispatch_set", capacity, (0.0, out), ("minimum", "maximum"))
        fields |= _fixed(part, "p_store_set", capacity, (0.0, into), ("minimum_charge", "maximum_charge"))
        fields |= _fixed(part, "state_of_charge_set", capacity, (0.0, hours), ("minimum_stock", "maximum_stock"))
        _add(draft, part, fields, 0.0)


def add_stores(draft: Draft) -> None:
    """A store has no limit on its power, and earns its marginal cost back when it charges."""
    for part in draft.network.in_use("stores"):
        low = part.within("e_min_pu", np.isfinite, "finite")
        high = part.within("e_max_pu", lambda share: (share >= 0) & (share < inf), "0 or more")
        volume, cost = capacity_of(part, binds=ever(low > 0)), part.within("marginal_cost", np.isfinite, "finite")
        fields: Fields = {
            "capacity": when_active(part, inf),
            "charge_capacity": when_active(part, inf),
            "volume": volume.existing,
            "minimum_fill": when_active(part, volume.share(low), -1.0 * ever(low < 0)),
            "maximum_fill": when_active(part, volume.share(high), 1.0),
            "cost": cost,
            "charge_cost": -cost,
            "volume_expansion": volume.expansion,
        }
        fields |= _fixed(part, "e_set", volume, (low, high), ("minimum_stock", "maximum_stock"))
        _add(draft, part, fields, quadratic_cost(part))


def _fixed(
    part: Part, attribute: str, capacity: Capacity, shares: tuple[Values, Values], limits: tuple[str, str]
) -> Fields:
    if not is_set(part[attribute]):
        return {}
    level = when_active(part, capacity.fitted(part[attribute], *shares), np.nan)
    return {limits[0]: np.fmax(-inf if ever(shares[0] < 0) else 0.0, level), limits[1]: np.fmin(inf, level)}


def _add(draft: Draft, part: Part, fields: Fields, net_quadratic_cost: Values) -> None:
    """Whatever holds for discharge less charge goes on an arc, behind which the storage then stands."""
    node, sign = draft.node(part), part.number("sign")
    if sign != 1 or is_set(part["p_set"]) or ever(net_quadratic_cost > 0):
        terminal, level = draft.spare_node(part, node), when_active(part, part["p_set"], np.nan)
        limits = {"minimum": np.fmax(-inf, level), "maximum": np.fmin(inf, level), "quadratic_cost": net_quadratic_cost}
        draft.add("arcs", f"{part.name} connection", joining(draft, part, terminal, {node: sign}) | limits)
        node = terminal
    fields["standing_loss"] = part.within("standing_loss", lambda loss: (loss >= 0) & (loss < 1), "in [0, 1)")
    fields["holding_cost"] = part.within("marginal_cost_storage", np.isfinite, "finite")
    _add_ends(draft, part, fields)
    draft.add_asset(part, "storages", {"firm": None, "node": node} | fields)


def _add_ends(draft: Draft, part: Part, fields: Fields) -> None:
    """The first and the last stock."""
    times, span = draft.times, span_of(part)
    if span.is_per_period:
        fields["per_period"] = len(times.periods) + times.has_root > 1 or times.has_root
    elif not np.all(part.active):
        # Out of service, the stock waits as it is.
        fields["volume"] = when_active(part, fields["volume"], inf)
        fields |= {field: when_active(part, fields[field]) for field in ("standing_loss", "holding_cost")}
    if span.is_cyclic:
        fields["cyclic"] = True
        if times.has_root and not span.is_per_period:
            cause = "a cycle over several periods cannot differ between scenarios that share an investment"
            part.refuse(_CYCLIC[part.kind], cause, "all scenarios open with the same stock")
        return
    initial = part.within(attribute := _INITIAL[part.kind], lambda stock: (stock >= 0) & (stock < inf), "0 or more")
    if span.is_per_period:
        initial = when_active(part, initial)
    elif np.ndim(initial):
        initial = part.number(attribute)
    if ever(initial != 0):
        fields |= {"initial": initial, "final": 0.0}
        # PyPSA lets no initial stock leak in its first snapshot.
        opens = (part.active if span.is_per_period else first_state(part)) & (np.arange(len(times.blocks)) == 0)
        fields["standing_loss"] = np.where(np.atleast_2d(opens), 0.0, fields["standing_loss"])
    if ever(fields.get("minimum_fill", 0.0) < 0):
        fields["final"] = -inf
