"""Write out the format's short forms, so that overrides and validation meet one form only."""

from typing import Any

from eqrun.case.model.fields import describe
from eqrun.case.model.top_level import LISTED_SECTIONS
from eqrun.errors import Fault

NameList = list | tuple | range
_LIST_FIELDS = {"firms": ["nodes"], "demands": ["sellers", "same_price_across"], "contracts": ["plants"]}
_LIST_FIELDS |= {section: ["users"] for section in ("arcs", "converters", "storages")}


def expand(data: dict[str, Any], faults: list[Fault]) -> dict[str, Any]:
    """A copy of `data` with name lists as mappings, lone names as lists and lone outputs as shares."""
    data = dict(data)
    for section in LISTED_SECTIONS:
        if isinstance(data.get(section), NameList):
            data[section] = _as_mapping(section, data[section], faults)
    for section, fields in _LIST_FIELDS.items():
        for field in fields:
            _wrap(data, section, field, lambda name: [name])
    _wrap(data, "converters", "output", lambda name: {name: 1})
    return data


def _as_mapping(section: str, names: NameList, faults: list[Fault]) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    for position, name in enumerate(names):
        if name is None or isinstance(name, dict | list):
            message = f"must be a name; found {describe(name)}. To give fields, write `name: {{...}}` without a dash"
            faults.append(Fault((section, position), message))
        elif str(name) in mapping:
            faults.append(Fault((section, position), f"{name!r} is repeated"))
        else:
            mapping[str(name)] = {}
    return mapping


def _wrap(data: dict[str, Any], section: str, field: str, wrapped: Any) -> None:
    entries = data.get(section)
    lone = {
        name: {**entry, field: wrapped(entry[field])}
        for name, entry in (entries.items() if isinstance(entries, dict) else ())
        if isinstance(entry, dict) and isinstance(entry.get(field), str) and entry[field] not in ("null", "~")
    }
    if lone:
        data[section] = data[section] | lone
