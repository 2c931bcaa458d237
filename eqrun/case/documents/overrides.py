"""`--set PATH=VALUE`: change a case without editing its file."""

import re
from collections.abc import Iterable
from typing import Any

from eqrun.case import limits
from eqrun.case.documents import yaml_text
from eqrun.case.model.field_lookup import default_number
from eqrun.case.model.series import plain
from eqrun.case.model.top_level import SECTIONS, TIME_SECTIONS
from eqrun.case.suggest import unknown
from eqrun.errors import CaseError, Fault, FieldPath

REMOVED = ("null", "Null", "NULL", "~")
EXCLUSIVE = {"market_power": "price_response", "price_response": "market_power"}


def parse(assignment: str) -> tuple[str, Any]:
    """The path and the value of `PATH=VALUE`. The value is YAML."""
    path, equals, text = assignment.partition("=")
    if not equals or not path.strip():
        raise CaseError([Fault((), f"expected PATH=VALUE; found {assignment!r}", "--set")])
    document = yaml_text.parse(text, f"--set {path}")
    if document.faults:
        raise CaseError(document.faults)
    # Nothing after the = is more often an unset shell variable than a wish to remove a component.
    return path.strip(), {} if document.data is None and path.count(".") == 1 and path.partition(".")[
        0
    ] in SECTIONS else document.data


def apply(data: dict[str, Any], changes: Iterable[tuple[str, Any]]) -> tuple[dict[str, Any], list[FieldPath]]:
    """A changed copy of `data`, and the places that changed."""
    changed: list[FieldPath] = []
    for path, value in changes:
        if path.count(".") > limits.NESTING:
            raise CaseError(
                [Fault((), f"the path is nested deeper than the limit of {limits.NESTING} levels", "--set")]
            )
        if path != path.encode(errors="replace").decode():
            raise CaseError([Fault((), f"the path {path!r} is not UTF-8 text", "--set")])
        times = [data[section] for section in TIME_SECTIONS if isinstance(data.get(section), dict | list)]
        data = _assign(data, path.split("."), value, (), changed, times)
    return data, changed


def _assign(
    here: Any, parts: list[str], value: Any, path: FieldPath, changed: list[FieldPath], times: list[Any]
) -> Any:
    if not parts:
        changed.append(path)
        return value
    # Setting one scenario of a plain number, or of a field's default, keeps that number for the others.
    here = default_number(path) if here is None and any(parts[0] in names for names in times) else plain(here)
    entries = dict(here) if isinstance(here, dict) else {} if here is None else {"default": here}
    keys, rest = _match(entries, parts)
    adds_component = not rest and isinstance(value, dict)
    if not keys:
        if "*" in parts[0] or (len(path) == 1 and path[0] in SECTIONS and entries and not adds_component):
            raise CaseError([Fault(path, unknown("name", parts[0], entries), "--set")])
        keys = [parts[0]]
    # As in a variant, null removes a component or a part of a field. A whole field is left to validation.
    removes = not rest and len(path) not in (0, 2) and (value is None or (isinstance(value, str) and value in REMOVED))
    for key in keys:
        if removes and key in entries:
            del entries[key]
            continue
        entries[key] = _assign(entries.get(key), rest, value, (*path, key), changed, times)
        if len(path) == 2 and path[0] == "firms" and key in EXCLUSIVE:
            entries.pop(EXCLUSIVE[key], None)
    return entries


def _match(entries: dict[str, Any], parts: list[str]) -> tuple[list[str], list[str]]:
    """The keys that the head of the path names. A name may hold dots, so the longest match wins."""
    for length in range(len(parts), 0, -1):
        if (name := ".".join(parts[:length])) in entries:
            return [name], parts[length:]
    pattern = re.compile(".*".join(map(re.escape, parts[0].split("*"))), re.DOTALL)
    return [key for key in entries if pattern.fullmatch(str(key))], parts[1:]
