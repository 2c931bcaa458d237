"""Read a case's YAML file and the files that it extends."""

import os
from pathlib import Path

from eqrun.case import limits
from eqrun.case.documents import yaml_text
from eqrun.case.documents.file_names import beside, missing_file
from eqrun.case.documents.sources import Layer, Sources
from eqrun.case.documents.text_file import decode, read_bytes
from eqrun.case.model.fields import describe
from eqrun.errors import CaseError, Fault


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


def follow_extends(sources: Sources) -> None:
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
