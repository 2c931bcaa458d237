"""An asset's fields that do not go together."""

from collections.abc import Iterator

from eqrun.case.model.assets import Storage
from eqrun.case.model.time_order import is_chronological
from eqrun.case.model.top_level import Spec
from eqrun.case.validation.time_rules import NEEDS_ORDER
from eqrun.errors import Fault

RAMPS = ("ramp", "ramp_up", "ramp_down")


def is_barred(spec: Spec, firm: str | None, node: str) -> bool:
    nodes = spec.firms[firm].nodes if firm in spec.firms else None
    return nodes is not None and node in spec.nodes and node not in nodes


def asset_faults(spec: Spec) -> Iterator[Fault]:
    for section in ("arcs", "lines"):
        for name, link in getattr(spec, section).items():
            if link.origin == link.to:
                yield Fault((section, name, "to"), f"is the same node as `from` ({link.to})")
    for name, arc in spec.arcs.items():
        if arc.two_way and arc.byproducts:
            yield Fault(("arcs", name, "byproducts"), "does not go with `two_way`; give each direction its own arc")
    ordered = is_chronological(spec)
    for section in ("plants", "arcs", "converters"):
        for name, asset in getattr(spec, section).items():
            if (given := asset.model_fields_set).isdisjoint(RAMPS):
                continue
            for field in (field for field in RAMPS if field in given):
                if not ordered:
                    yield Fault((section, name, field), NEEDS_ORDER)
                elif section == "arcs" and asset.two_way:
                    yield Fault((section, name, field), "does not go with `two_way`; give each direction its own arc")
    for name, storage in spec.storages.items():
        yield from (Fault(("storages", name, *fault.path), fault.message) for fault in _storage(spec, storage))


def _storage(spec: Spec, storage: Storage) -> Iterator[Fault]:
    for field in ("initial", "final"):
        if storage.cyclic and getattr(storage, field):
            yield Fault((field,), "does not go with `cyclic`, which chooses the opening stock and ends with the same")
    if storage.cyclic and storage.drawdown_uses:
        yield Fault(("drawdown_uses",), "does not go with `cyclic`: such a stock ends as it began")
    if storage.firm is not None:
        if storage.users is not None:
            yield Fault(("users",), "is for open storage: only its owner uses a storage that has a `firm`")
        return
    unowned = "needs a `firm`: in open storage nobody would own this energy"
    yield from (Fault((field,), unowned) for field in ("inflow", "inflow_rate") if getattr(storage, field))
    if storage.initial and not storage.opening_stocks:
        yield Fault(("initial",), f"{unowned}. Or give each firm's stock, as {{firm: stock}}")
    for firm in (firm for firm in storage.opening_stocks if firm in spec.firms):
        if is_barred(spec, firm, storage.node) or (storage.users is not None and firm not in storage.users):
            yield Fault(("initial", firm), "this firm may not store here; see `users` and the firm's `nodes`")
