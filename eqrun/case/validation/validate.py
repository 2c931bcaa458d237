"""From raw data to a Case, reporting faults together."""

from collections.abc import Iterator
from typing import Any

from eqrun.case import limits
from eqrun.case.case import Case
from eqrun.case.documents.sources import Sources, prefixes
from eqrun.case.model.field_lookup import Marked, marked
from eqrun.case.model.fields import Grain, Lifetime, Names, Number
from eqrun.case.model.timeline import Timeline, build_timeline
from eqrun.case.model.top_level import ASSET_SECTIONS, SECTIONS, TIME_SECTIONS, Block, Node, Period, Spec, singular
from eqrun.case.model.values import Values
from eqrun.case.suggest import unknown
from eqrun.case.validation.consistency import structure_faults
from eqrun.case.validation.field_types import typed
from eqrun.case.validation.idle_entries import READ_IN, idle_entries, states_in_use
from eqrun.case.validation.idle_fields import idle_fields
from eqrun.case.validation.time_rules import doubtful_times, value_faults
from eqrun.errors import CaseError, Fault, FieldPath

_MOST_SUGGESTIONS = 100
_MOST_UNRESOLVED = 100


def validate(name: str, data: dict[str, Any], sources: Sources, faults: list[Fault], base: Case | None = None) -> Case:
    """`faults` are those that reading has found. `base` is the case whose data these are, but for some overrides."""
    spec, patched = typed(data | (_unchanged(data, base) if base else _bare_names(data)), faults)
    marks = _marks(spec, patched) if spec else []
    values = _check(spec, marks, patched, faults) if spec else None
    if faults or not spec or not values:
        located = dict.fromkeys(map(sources, faults))
        raise CaseError(sorted(located, key=lambda fault: (fault.file or "", fault.line or 0)))
    warnings = [*idle_fields(spec, values), *idle_entries(spec, values, marks), *doubtful_times(spec, values)]
    return Case(spec.name or name, spec, values.timeline, values, data, sources, warnings)


def _bare_names(data: dict[str, Any]) -> dict[str, Any]:
    """The sections that are lists of names, such as a year's hours. Parts are frozen, so one serves for all."""
    sections = {}
    for section, model in (("nodes", Node), ("periods", Period), ("blocks", Block)):
        if isinstance(entries := data.get(section), dict) and all(
            type(entry) is dict and not entry for entry in entries.values()
        ):
            sections[section] = dict.fromkeys(entries, model.model_construct())
    return sections


def _unchanged(data: dict[str, Any], base: Case) -> dict[str, Any]:
    """The sections, with each part that no override has touched as `base` has typed it already."""
    sections = {}
    for section in SECTIONS:
        if isinstance(new := data.get(section), dict) and isinstance(old := base.data.get(section), dict):
            parts = getattr(base.spec, section)
            sections[section] = {
                name: parts.get(name, entry) if name in old and entry is old[name] else entry
                for name, entry in new.items()
            }
    return sections


def _marks(spec: Spec, patched: set[FieldPath]) -> list[Marked]:
    """An open storage's `initial` is the one number whose keys are firms."""
    marks: list[Marked] = []
    for path, value, mark in marked(spec):
        if patched and not patched.isdisjoint(prefixes(path)):
            continue
        if path[0] == "storages" and path[2] == "initial" and spec.storages[str(path[1])].firm is None:
            for firm, stock in spec.storages[str(path[1])].opening_stocks.items():
                marks += [((*path, firm), firm, Names("firms")), ((*path, firm), stock, mark)]
        elif not (isinstance(mark, Lifetime) and isinstance(value, list)):
            marks.append((path, value, mark))
    return marks


def _check(spec: Spec, marks: list[Marked], patched: set[FieldPath], faults: list[Fault]) -> Values | None:
    """Adds the faults that are not mere echoes of a patch."""
    strangers = list(_unknown_names(spec, marks, patched))
    unsound = {path[:2] for path in patched}
    faults += strangers
    faults += [fault for fault in structure_faults(spec) if unsound.isdisjoint(prefixes(fault.path[:2]))]
    in_time = [path for path in patched if path[0] in TIME_SECTIONS]
    if any(fault.path[0] == "scenarios" for fault in strangers) or any(
        len(path) < 3 or path[2] in ("parent", "start", "shape") for path in in_time
    ):
        return None
    try:
        timeline = build_timeline(spec, [] if any(path[0] == "scenarios" for path in in_time) else faults)
        _check_size(spec, timeline)
    except CaseError as error:
        faults += error.faults
        return None
    values = Values(spec, timeline)
    faults += (missing := list(_missing_values(spec, values, marks)))
    if not missing and not patched:
        faults += value_faults(spec, values)
    return values


def _check_size(spec: Spec, timeline: Timeline) -> None:
    """Counts from above, before any array of that size exists."""
    firms, places = len(spec.firms), len(spec.nodes) * len(spec.commodities)
    shared = len(spec.arcs) + len(spec.converters) + len(spec.storages)
    per_slot = places + sum(len(getattr(spec, section)) for section in (*ASSET_SECTIONS, "resources")) + firms * shared
    per_state = len(timeline.block) * per_slot + len(timeline.blocks) * (firms + 1) * (len(spec.demands) + 1)
    size = max(timeline.states * per_state, firms * places)
    if size > limits.UNKNOWNS:
        message = (
            f"the case is too large: {timeline.states:,} states x {len(timeline.block):,} slots, with its firms and "
            f"components, give up to {size:,} unknowns; the limit is {limits.UNKNOWNS:,}"
        )
        raise CaseError([Fault((), message)])


def _unknown_names(spec: Spec, marks: list[Marked], patched: set[FieldPath]) -> Iterator[Fault]:
    messages: dict[tuple[str, str], str] = {}
    for path, name, mark in marks:
        if not isinstance(mark, Names) or name in (valid := getattr(spec, mark.section)) or (mark.section,) in patched:
            continue
        if (key := (singular(mark.section), name)) not in messages:
            messages[key] = unknown(*key, valid) if len(messages) < _MOST_SUGGESTIONS else f"unknown {key[0]} {name!r}"
        yield Fault(path, messages[key])


def _missing_values(spec: Spec, values: Values, marks: list[Marked]) -> Iterator[Fault]:
    unresolved = 0
    for path, value, mark in marks:
        if not isinstance(mark, Number) or mark.grain is Grain.CONSTANT:
            continue
        try:
            values.resolve(value, mark.grain, path, states_in_use(spec, values.timeline, path, mark.grain))
        except CaseError as error:
            is_final = path[0] == "storages" and path[2] == "final" and not spec.storages[str(path[1])].per_period
            for fault in error.faults:
                is_missing = is_final and fault.message.startswith("has no value")
                yield Fault(fault.path, f"{fault.message}. {READ_IN['final']}") if is_missing else fault
            if (unresolved := unresolved + 1) >= _MOST_UNRESOLVED:
                return
