"""Fields that cannot have an effect, or not the one that they seem to have."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from eqrun.case.model.assets import Arc, Storage
from eqrun.case.model.demands import Demand
from eqrun.case.model.fields import Grain, Varying
from eqrun.case.model.timeline import years
from eqrun.case.model.top_level import ASSET_SECTIONS, Spec
from eqrun.case.model.values import Values
from eqrun.case.validation.asset_rules import RAMPS, is_barred
from eqrun.errors import Fault

Found = Iterator[tuple[str, str]]  # a field, with dots between its parts, and a message
# Any other field of a plant, a link or a converter always has its effect.
_DOUBTED = {"expansion", "availability", "efficiency", "two_way", "users", *RAMPS}
_PER_CENT = 2.0  # an availability above this was hardly meant as a share
_PROFILE_TRAP = "varies by block, but additions will serve in full in every block"
_GAIN = 20.0  # nor was such an efficiency: heat pumps stay well below it


def idle_fields(spec: Spec, values: Values) -> Iterator[Fault]:
    for section in ASSET_SECTIONS:
        for name, asset in getattr(spec, section).items():
            if section != "storages" and _DOUBTED.isdisjoint(asset.model_fields_set):
                continue
            found = [*_capacity(asset, values), *_lifetimes(spec, asset), *_users(spec, asset)]
            found += _storage(asset, values) if section == "storages" else ()
            yield from (Fault((section, name, *field.split(".")), message) for field, message in found)
    for name, node in spec.nodes.items():
        if (node.x is None) != (node.y is None):
            yield Fault(("nodes", name, "x" if node.y is None else "y"), "has no effect: a map needs both `x` and `y`")
    for name, demand in spec.demands.items():
        yield from (Fault(("demands", name, *field.split(".", 1)), message) for field, message in _demand(spec, demand))


def _varies_by_block(capacity: Varying, values: Values) -> bool:
    resolved = values.resolve(capacity, Grain.SLOT)
    return isinstance(resolved, np.ndarray) and bool((resolved != resolved[:, :1]).any())


def _largest(value: Varying, values: Values) -> float:
    """Of its finite numbers."""
    resolved = values.resolve(value, Grain.SLOT)
    if isinstance(resolved, np.ndarray):
        return float(resolved.max(initial=-np.inf, where=resolved < np.inf))
    return resolved if resolved < np.inf else -np.inf


def _capacity(asset: Any, values: Values) -> Found:
    given = asset.model_fields_set
    if asset.expansion and _varies_by_block(asset.capacity, values):
        yield "capacity", f"{_PROFILE_TRAP}. Use `availability`"
    if "availability" in given:
        share = np.asarray(values.resolve(asset.availability, Grain.SLOT))
        if (most := share.max()) > _PER_CENT:
            yield "availability", f"is a share, so {most:g} means that many times the installed capacity"
        elif asset.capacity == np.inf and ((share > 0) & (share != 1)).any():
            yield "availability", "has no effect above 0, since `capacity` is unlimited"
    if "efficiency" in given and isinstance(asset, Arc):
        if (most := _largest(asset.efficiency, values)) > _GAIN:
            yield "efficiency", f"is a factor, so {most:g} means that many units arrive for each that enters"
        elif most > 1 and asset.two_way:
            yield "efficiency", "is above 1 in both directions, so a round trip makes energy from nothing"
    for field in (field for field in RAMPS if field in given):
        if asset.capacity == np.inf:
            yield field, "has no effect: it is a share of `capacity`, which is unlimited"
        elif len(values.timeline.block) == 1:
            yield field, "has no effect: it holds between the steps of a period, and each period has only one"
        elif field == "ramp" and given >= set(RAMPS):
            yield field, "has no effect beside both `ramp_up` and `ramp_down`"
        elif (most := _largest(getattr(asset, field), values)) > _PER_CENT:
            yield field, f"is a share, so {most:g} means that many times the installed capacity"
    for field in ("minimum", "minimum_share") if "two_way" in given and asset.two_way else ():
        if getattr(asset, field):
            yield field, "counts both directions of a two-way arc together, so flows that cancel can meet it"


def _lifetimes(spec: Spec, asset: Any) -> Found:
    for field in ("expansion", "volume_expansion", "charge_expansion"):
        plan = getattr(asset, field) if field in asset.model_fields_set else None
        outlasts = plan is not None and isinstance(plan.lifetime, float) and len(spec.periods) <= plan.lifetime < np.inf
        if plan and outlasts and len(spec.periods) == 1 and plan.lifetime > 1:
            yield (
                f"{field}.lifetime",
                "has no effect with only one period, which pays all of `cost`; make that an annuity",
            )
        elif plan and outlasts and (year := years(spec)) is not None and plan.lifetime <= year[-1] - year[0]:
            yield f"{field}.lifetime", f"has no effect: it counts periods, not years, and there are {len(year)}"


def _users(spec: Spec, asset: Any) -> Found:
    if "users" in asset.model_fields_set and not asset.users:
        yield "users", "is empty, so no firm can use it. Leave it out to admit all"
    for firm in (asset.users or ()) if "users" in asset.model_fields_set else ():
        nodes = [asset.origin, asset.to] if hasattr(asset, "to") else [asset.node]
        if barred := [node for node in nodes if is_barred(spec, firm, node)]:
            yield "users", f"{firm!r} cannot use it: {barred[0]!r} is not among that firm's nodes"


def _storage(storage: Storage, values: Values) -> Found:
    plan = storage.expansion
    if not (storage.charge_capacity or storage.charge_expansion or (plan and plan.charge_capacity)):
        if not (storage.initial or storage.inflow or storage.inflow_rate):
            yield (
                "charge_capacity",
                "is 0 and there is no inflow or `initial`, so the storage never has anything to give",
            )
        for field, neutral in (("efficiency", 1), ("charge_availability", 1), ("charge_cost", 0)):
            if getattr(storage, field) != neutral:
                yield field, "has no effect: it is on charging, and `charge_capacity` is 0"
    grows = storage.charge_expansion or (plan and plan.charge_capacity)
    if grows and _varies_by_block(storage.charge_capacity, values):
        yield "charge_capacity", f"{_PROFILE_TRAP}. Use `charge_availability`"
    if storage.spill_cost and not (storage.inflow or storage.inflow_rate):
        yield "spill_cost", "has no effect: only inflow can be spilled, and there is none"
    if storage.per_period and len(values.timeline.periods) == 1:
        yield "per_period", "has no effect with only one period"
    for field in ("minimum_fill", "maximum_fill"):
        if (most := _largest(getattr(storage, field), values)) > _PER_CENT:
            yield field, f"is a share, so {most:g} means that many times the installed volume"
    for field in ("volume", "charge_capacity"):
        if plan and getattr(plan, field) and getattr(storage, field) == np.inf:
            yield f"expansion.{field}", f"has no effect: `{field}` is unlimited already; set it, to 0 for a new asset"
    for field, whole in (("maximum_fill", "volume"), ("charge_availability", "charge_capacity")):
        share = np.asarray(values.resolve(getattr(storage, field), Grain.SLOT))
        if getattr(storage, whole) == np.inf and ((share > 0) & (share != 1)).any():
            yield field, f"has no effect above 0, since `{whole}` is unlimited"


def _demand(spec: Spec, demand: Demand) -> Found:
    if demand.lag and len(spec.periods) == 1:
        yield "lag", "has no effect with only one period"
    for field in ("market_power", "maximum_sales"):
        for firm in getattr(demand, field):
            if is_barred(spec, firm, demand.node) or (demand.sellers is not None and firm not in demand.sellers):
                yield f"{field}.{firm}", "has no effect: this firm may not sell here; see `sellers` and its `nodes`"
    for axis in demand.same_price_across:
        if len(spec.blocks if axis == "block" else spec.periods) == 1:
            yield "same_price_across", f"has no effect across {axis}s, since there is only one"
