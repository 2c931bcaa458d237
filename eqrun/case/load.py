"""Load a case from a file or from Python data, and derive changed cases from it."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from eqrun.case import overrides, shorthand, yaml_text
from eqrun.case.case import Case
from eqrun.case.fields import describe
from eqrun.case.validate import validate
from eqrun.errors import CaseError, Fault, FieldPath

Changes = Iterable[tuple[str, Any]]


@dataclass(frozen=True)
class _InFile:
    """Finds a fault's line in the case file."""

    file: str
    document: yaml_text.Document

    def __call__(self, fault: Fault) -> Fault:
        return fault if fault.file else replace(fault, file=self.file, line=self.document.line(fault.path))


@dataclass(frozen=True)
class _Overridden:
    """Blames the override, not the file, for a fault in a value that it set."""

    changed: list[FieldPath]
    otherwise: Callable[[Fault], Fault]

    def __call__(self, fault: Fault) -> Fault:
        if not fault.file and any(fault.path[: len(path)] == path[: len(fault.path)] for path in self.changed):
            return replace(fault, file="--set")
        return self.otherwise(fault)


def _nowhere(fault: Fault) -> Fault:
    return fault


def load_file(path: str | os.PathLike[str], changes: Changes = ()) -> Case:
    file = os.fspath(path)
    try:
        text = Path(path).read_text(encoding="utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise CaseError([Fault((), f"cannot be read: {getattr(error, 'strerror', error)}", file)]) from None
    document = yaml_text.parse(text, file)
    if not isinstance(document.data, dict):
        message = f"a case is a mapping with nodes, firms and more; found {describe(document.data)}"
        raise CaseError([Fault((), message, file)])
    return _load(document.data, Path(path).stem, _InFile(file, document), changes, list(document.faults))


def load_data(data: Mapping[str, Any], changes: Changes = ()) -> Case:
    return _load(dict(data), "case", _nowhere, changes, [])


def changed(case: Case, changes: Changes) -> Case:
    """`case` with further overrides, without reading its files again."""
    return _load(case.data, case.name, case.locate, changes, [])


def _load(
    data: dict[str, Any], name: str, locate: Callable[[Fault], Fault], changes: Changes, faults: list[Fault]
) -> Case:
    data, places = overrides.apply(shorthand.expand(data, faults), changes)
    if places:
        data, locate = shorthand.expand(data, faults), _Overridden(places, locate)
    return validate(data, name, locate, faults)
