"""Gather a case from its YAML file, the files that it extends and the tables that they name."""

import os
import re
from pathlib import Path
from typing import Any

from eqrun.case import limits
from eqrun.case.documents import shorthand, yaml_text
from eqrun.case.documents.sources import Layer, Sources
from eqrun.case.documents.text_file import decode, read_bytes
from eqrun.case.model.fields import describe
from eqrun.case.model.top_level import SECTIONS
from eqrun.errors import CaseError, Fault

TABLE_NAME = re.compile(r"(.+?\.(?:csv|tsv|txt|parquet|xlsx?|ods))(?:#(.+))?", re.IGNORECASE)
_TABLE_HINT = re.compile(r"\.(?:csv|tsv|txt|parquet|xlsx?|ods)", re.IGNORECASE)


def read_layer(path: str | os.PathLike[str], notes: list[Fault]) -> Layer:
    file = os.fspath(path)
    text = decode(read_bytes(path), file, notes=notes)
    document = yaml_text.parse(text, file)
    if not isinstance(document.data, dict):
        message = f"a case is a mapping with nodes, firms and more; found {describe(document.data)}"
        if file.endswith(".m"):
            message += ". For a MATPOWER file, run `eqrun import matpower` first"
        raise CaseError([Fault((), message, file)])
    return Layer(file, Path(path).parent, document)


def beside(folder: Path, name: str) -> Path:
    """A path as a case writes it, on any system."""
    return folder / name.strip().replace("\\", "/")


def names_a_table(data: Any) -> bool:
    """Whether any text in `data` may be a table's name. It also holds Python data to the limits that YAML has."""
    found, level, count = False, [data], 0
    for _ in range(limits.NESTING + 3):
        found = found or bool(_TABLE_HINT.search(" ".join([entry for entry in level if type(entry) is str])))
        inner = [
            entry.values() if isinstance(entry, dict) else entry for entry in level if isinstance(entry, dict | list)
        ]
        if not inner:
            return found
        if (count := count + sum(map(len, inner))) > limits.TABLE_CELLS:
            raise CaseError([Fault((), f"the case holds more than the limit of {limits.TABLE_CELLS:,} values")])
        level = [entry for entries in inner for entry in entries]
    raise CaseError([Fault((), f"the case is nested deeper than the limit of {limits.NESTING} levels")])


def gather(sources: Sources, faults: list[Fault]) -> dict[str, Any]:
    """The data of the first layer and all that it names. Adds the other files to `sources`."""
    _follow_extends(sources)
    cases = sources.layers
    faults += [fault for layer in cases for fault in layer.document.faults]
    datas = []
    for layer in cases:
        found: list[Fault] = []
        datas.append(shorthand.expand({k: v for k, v in layer.document.data.items() if k != "extends"}, found))
        faults += map(Sources([layer]), found)
    if names_a_table([layer.document.data for layer in cases]):
        from eqrun.case.tables.named_tables import Tables

        read = Tables(datas, sources, faults).read(datas, [layer.folder for layer in cases])
        sources.layers = [part for layer, sheets in zip(cases, read, strict=True) for part in (*sheets, layer)]
    data = datas.pop()
    for layer, variant in reversed(list(zip(cases, datas, strict=False))):
        from eqrun.case.documents.extends import merged

        whole = {section for section in SECTIONS if isinstance(layer.document.data.get(section), str | list)}
        data = merged(data, variant, whole)
    return data


def _follow_extends(sources: Sources) -> None:
    layers = sources.layers
    while (name := layers[-1].document.data.get("extends")) not in (None, "null", "~"):
        here = Sources([layers[-1]])
        if not isinstance(name, str | os.PathLike):
            raise CaseError([here(Fault(("extends",), f"must name one case file; found {describe(name)}"))])
        path = beside(layers[-1].folder, os.fspath(name))
        if message := missing_file(path):
            raise CaseError([here(Fault(("extends",), message))])
        if any(layer.file and os.path.realpath(layer.file) == os.path.realpath(path) for layer in layers):
            circle = " -> ".join([*(layer.file for layer in layers if layer.file), str(path)])
            raise CaseError([here(Fault(("extends",), f"goes round in a circle: {circle}"))])
        if len(layers) > limits.EXTENDS_DEPTH:
            raise CaseError([here(Fault(("extends",), f"goes deeper than the limit of {limits.EXTENDS_DEPTH} files"))])
        layers.append(read_layer(path, sources.notes))


def missing_file(path: Path) -> str:
    """Why `path` is no file, or nothing if it is one."""
    if os.path.isfile(path):
        return ""
    if os.path.exists(path):
        return f"{path} is not a regular file"
    from eqrun.case.suggest import nearest

    try:
        similar = nearest(path.name, os.listdir(path.parent), 0.7)
    except (OSError, ValueError):
        similar = None
    return f"there is no file {path}" + (f"; did you mean {similar!r}?" if similar else "")
