"""Load a case from a file or from Python data, and derive changed cases from it."""

import gc
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from eqrun.case import overrides, shorthand
from eqrun.case.case import Case
from eqrun.case.files import gather, names_a_table, read_layer
from eqrun.case.layers import Layer, Sources
from eqrun.case.validate import validate
from eqrun.case.yaml_text import Document
from eqrun.errors import CaseError, Fault

Changes = Iterable[tuple[str, Any]]


@contextmanager
def _without_collection() -> Iterator[None]:
    """Reading makes many objects and no cycles, so the collector would only walk them again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_without_collection()
def load_file(path: str | os.PathLike[str], changes: Changes = ()) -> Case:
    notes: list[Fault] = []
    return _load(Sources([read_layer(path, notes)], notes=notes), Path(path).stem, changes)


@_without_collection()
def load_data(data: Mapping[str, Any], changes: Changes = ()) -> Case:
    """Paths in `data` are relative to the working folder."""
    return _load(Sources([Layer(None, Path(), Document(dict(data), {}, []))]), "case", changes)


@_without_collection()
def changed(case: Case, changes: Changes) -> Case:
    """`case` with further overrides, without reading its files again."""
    return _finish(case.data, case.name, case.locate.copy(), changes, [])


def _load(sources: Sources, name: str, changes: Changes) -> Case:
    faults: list[Fault] = []
    return _finish(gather(sources, faults), name, sources, changes, faults)


def _finish(data: dict[str, Any], name: str, sources: Sources, changes: Changes, faults: list[Fault]) -> Case:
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
            from eqrun.case.tables import Tables

            Tables(datas := [data], sources, faults).read(datas, [sources.layers[0].folder])
            data = datas[0]
    return validate(shorthand.expand(data, faults) if sources.overridden else data, name, sources, faults)
