"""Read a case from a file or from Python data, and apply overrides."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from eqrun.case import limits
from eqrun.case.case import Case
from eqrun.case.documents import overrides, shorthand
from eqrun.case.documents.case_files import read_layer
from eqrun.case.documents.document import Document
from eqrun.case.documents.file_names import names_a_table
from eqrun.case.documents.sources import Layer, Sources
from eqrun.case.gather import gather
from eqrun.case.time_names import note_order, trimmed
from eqrun.case.validation.validate import validate
from eqrun.errors import CaseError, Fault

Changes = Iterable[tuple[str, Any]]


def listed_changes(overrides: Mapping[str, Any], competition: str | None) -> Changes:
    return [*overrides.items(), *([("market.competition", competition)] if competition else [])]


def read_file(path: str | os.PathLike[str], changes: Changes = ()) -> Case:
    notes: list[Fault] = []
    return _read(Sources([read_layer(path, notes)], notes=notes), Path(path).stem, changes)


def read_data(data: Mapping[str, Any], changes: Changes = ()) -> Case:
    """Paths in `data` are relative to the working folder."""
    own = _with_nulls(dict(data), limits.NESTING) if data.get("extends") else dict(data)
    return _read(Sources([Layer(None, Path(), Document(own, {}, []))]), "case", changes)


def _with_nulls(data: Any, depth: int) -> Any:
    """None removes what the base has, as `null` does in a file. There, None is an entry that was left blank."""
    if not isinstance(data, dict) or not depth:
        return "null" if data is None else data
    return {key: _with_nulls(value, depth - 1) for key, value in data.items()}


def changed(case: Case, changes: Changes) -> Case:
    """`case` with further overrides, without reading its files again."""
    return _finish(case.data, case.name, case.locate.copy(), changes, [], case)


def _read(sources: Sources, name: str, changes: Changes) -> Case:
    faults: list[Fault] = []
    return _finish(gather(sources, faults), name, sources, changes, faults)


def _finish(
    data: dict[str, Any], name: str, sources: Sources, changes: Changes, faults: list[Fault], base: Case | None = None
) -> Case:
    for path, value in changes:
        try:
            data, places = overrides.apply(data, [(path, value)])
        except CaseError as error:
            faults += error.faults
            continue
        sources.override(places)
        if isinstance(value, shorthand.NameList):
            data = shorthand.expand(data, faults)
        if names_a_table(value):
            from eqrun.case.tables.named_tables import Tables

            Tables(datas := [data], sources, faults).read([sources.layers[0].folder])
            data = datas[0]
    data = shorthand.expand(data, faults) if sources.overridden else data
    data = trimmed(data, sources)
    note_order(data, sources)
    return validate(name, data, sources, faults, base)
