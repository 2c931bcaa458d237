"""Read a case from a file or from Python data, and apply overrides."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from eqrun.case.documents import overrides, shorthand
from eqrun.case.documents.case_files import read_layer
from eqrun.case.documents.document import Document
from eqrun.case.documents.file_names import names_a_table
from eqrun.case.documents.sources import Layer, Sources
from eqrun.case.gather import gather
from eqrun.case.validation.field_types import in_one_piece, typed
from eqrun.case.validation.unchecked_case import Draft, without_collection
from eqrun.errors import CaseError, Fault

if TYPE_CHECKING:
    from eqrun.case.case import Case

Changes = Iterable[tuple[str, Any]]


def listed_changes(overrides: Mapping[str, Any], competition: str | None) -> Changes:
    return [*overrides.items(), *([("market.competition", competition)] if competition else [])]


@without_collection()
def read_file(path: str | os.PathLike[str], changes: Changes = ()) -> Draft:
    notes: list[Fault] = []
    return _read(Sources([read_layer(path, notes)], notes=notes), Path(path).stem, changes)


@without_collection()
def read_data(data: Mapping[str, Any], changes: Changes = ()) -> Draft:
    """Paths in `data` are relative to the working folder."""
    return _read(Sources([Layer(None, Path(), Document(dict(data), {}, []))]), "case", changes)


@without_collection()
def changed(case: "Case", changes: Changes) -> Draft:
    """`case` with further overrides, without reading its files again."""
    return _finish(case.data, case.name, case.locate.copy(), changes, [])


def _read(sources: Sources, name: str, changes: Changes) -> Draft:
    faults: list[Fault] = []
    return _finish(gather(sources, faults), name, sources, changes, faults)


def _finish(data: dict[str, Any], name: str, sources: Sources, changes: Changes, faults: list[Fault]) -> Draft:
    for path, value in changes:
        try:
            data, places = overrides.apply(data, [(path, value)])
        except CaseError as error:
            faults += error.faults
            continue
        sources.override(places)
        if isinstance(value, list):
            data = shorthand.expand(data, faults)
        if names_a_table(value):
            from eqrun.case.tables.named_tables import Tables

            Tables(datas := [data], sources, faults).read(datas, [sources.layers[0].folder])
            data = datas[0]
    data = shorthand.expand(data, faults) if sources.overridden else data
    spec, patched = typed(data, faults)
    return Draft(name, data, sources, faults, spec, patched, in_one_piece(spec) if spec and not faults else "")
