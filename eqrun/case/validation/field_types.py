"""Give raw data its types. What is wrong is reported and patched over, so that the later checks can still run."""

from collections.abc import Iterator
from functools import reduce
from typing import Any

from pydantic_core import ErrorDetails, ValidationError

from eqrun.case.model.field_lookup import entry_annotation, field_names
from eqrun.case.model.fields import UNREAD, describe
from eqrun.case.model.top_level import SECTIONS, Spec
from eqrun.case.suggest import nearest, unknown
from eqrun.case.validation.time_rules import DISCOUNT_ADVICE
from eqrun.errors import Fault, FieldPath

_EXPECTED = {
    "dict_type": "a mapping",
    "part_type": "a mapping of fields",
    "list_type": "a list",
    "string_type": "a name",
    "bool_parsing": "true or false",
    "bool_type": "true or false",
    "int_parsing": "a whole number",
    "int_type": "a whole number",
    "int_from_float": "a whole number",
}
# What stands in for a required field. Any other takes "1", which is both a name and a number.
_STAND_INS = {"nodes": {"1": {}}, "firms": {"1": {}}, "plants": ["1"], "inputs": {"1": 1}, "output": {"1": 1}}
_PATCH_ROUNDS = 5
# Fields that other tools have under another name, or that belong one level down.
_ELSEWHERE = {
    **dict.fromkeys(("capital_cost", "investment_cost", "capex"), "expansion.cost"),
    **dict.fromkeys(("p_nom_extendable", "s_nom_extendable", "extendable"), "expansion"),
    **dict.fromkeys(("emissions", "co2_emissions"), "uses"),
    **{field: f"expansion.{field}" for field in ("lifetime", "lead", "total_limit")},
    **{f"ramp_limit_{way}": f"ramp_{way}" for way in ("up", "down")},
    "p_nom_max": "expansion.limit",
    "p_nom_min": "expansion.minimum",
    "e_nom_extendable": "volume_expansion",
    "max_hours": "volume",
    "efficiency_dispatch": "discharge_efficiency",
    "efficiency_store": "efficiency",
    "bidirectional": "two_way",
}


def typed(data: dict[str, Any], faults: list[Fault]) -> tuple[Spec | None, set[FieldPath]]:
    """The case, and the places in it that were patched: nothing more should be said of those."""
    patched: set[FieldPath] = set()
    for attempt in range(_PATCH_ROUNDS):
        try:
            return Spec.model_validate(data), patched
        except ValidationError as error:
            errors = error.errors(include_url=False)
        if not attempt:
            meant = {_meant(details["loc"]) for details in errors if details["type"] == "extra_forbidden"}
            patched |= meant
            # A misspelt field is one fault, not also a missing one.
            told = [details for details in errors if details["type"] != "missing" or details["loc"] not in meant]
            faults += [fault for details in told for fault in _reworded(details) if fault.message]
        copies: set[int] = set()
        data = dict(data)
        patched |= {_patch(data, details, copies) for details in errors}
    return None, patched


def _patch(data: dict[str, Any], error: ErrorDetails, copies: set[int]) -> FieldPath:
    """Removes what is wrong, or supplies what is missing. Copies what it changes: the data are the caller's."""
    path, here = error["loc"], data
    depth = 0
    while depth < len(path) - 1 and isinstance(here.get(path[depth]), dict):  # type: ignore[arg-type]
        key: Any = path[depth]
        if id(here[key]) not in copies:
            here[key] = dict(here[key])
            copies.add(id(here[key]))
        here, depth = here[key], depth + 1
    key = path[depth]
    if error["type"] == "missing":
        here[key] = _STAND_INS.get(key, "1")
    elif depth == 1 and path[0] in SECTIONS:
        here[key] = {}  # the name stays known
    else:
        here.pop(key, None)
    return path[: depth + 1]


def _meant(path: FieldPath) -> FieldPath:
    return (*path[:-1], nearest(path[-1], _fields_at(path[:-1])) or path[-1])


def _fields_at(path: FieldPath) -> list[str]:
    """The keys that the part of a case at `path` may have."""
    return field_names(reduce(entry_annotation, path, Spec))


def _unknown_field(field: str, valid: list[str]) -> str:
    meant = _ELSEWHERE.get(field, "")
    if meant.partition(".")[0] in valid:
        return f"unknown field {field!r}; did you mean {meant!r}?"
    return unknown("field", field, valid)


def _reworded(error: ErrorDetails) -> Iterator[Fault]:
    path, kind, found = error["loc"], error["type"], describe(error["input"])
    if error["input"] is UNREAD:
        return
    if kind == "number":
        for inner, message in error["ctx"]["faults"]:
            if path[-1] == "discount" and "%" in message:
                message = f"{message.partition('. ')[0]}. {DISCOUNT_ADVICE}"
            yield Fault((*path, *inner), message)
    elif kind == "extra_forbidden":
        yield Fault(path, _unknown_field(str(path[-1]), _fields_at(path[:-1])))
    elif kind == "literal_error":
        yield Fault(path, f"must be {error['ctx']['expected']}; found {found}")
    elif kind == "dict_type" and len(path) == 1:
        yield Fault(
            path, f"must be a mapping of name: fields, or the name of a .csv, .xlsx or .parquet file; found {found}"
        )
    elif kind in _EXPECTED:
        yield Fault(path, f"must be {_EXPECTED[kind]}; found {found}")
    else:
        short = {"missing": "is missing", "too_short": "must not be empty"}
        yield Fault(path, short.get(kind, f"{error['msg'].replace('Input should', 'must')}; found {found}"))
