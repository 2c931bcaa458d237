"""The files that a case is made of, and the way from a field back to its file and line."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from eqrun.case.documents.document import Document
from eqrun.errors import Fault, FieldPath


class Layer(NamedTuple):
    """A YAML file, or a table that stands for a section."""

    file: str | None
    folder: Path  # what its paths are relative to
    document: Document


class Cells(NamedTuple):
    """The rows of a table that gave one varying number."""

    file: str
    keys: list[FieldPath]  # per row: its scenario, period, block and slot, as far as the table has them
    lines: list[int]

    def line(self, inner: FieldPath) -> int | None:
        rows = zip(self.keys, self.lines, strict=True)
        return next((line for keys, line in rows if inner and keys[: len(inner)] == inner[: len(keys)]), None)


@dataclass(eq=False, repr=False)
class Sources:
    """Called with a fault, it adds the file and line."""

    layers: list[Layer]  # a case comes before the one that it extends
    cells: dict[FieldPath, Cells] = field(default_factory=dict)
    overridden: list[FieldPath] = field(default_factory=list)
    notes: list[Fault] = field(default_factory=list)  # what reading had to guess
    files: list[Path] = field(default_factory=list)  # every file that was read, as an absolute path

    def copy(self) -> "Sources":
        return Sources(list(self.layers), dict(self.cells), list(self.overridden), list(self.notes), list(self.files))

    def layer(self, path: FieldPath) -> Layer:
        """The one that says the most about `path`."""
        return max(self.layers, key=lambda layer: layer.document.find(path)[0])

    def override(self, places: list[FieldPath]) -> None:
        self.overridden += places
        replaced = set(places)
        self.cells = {path: cells for path, cells in self.cells.items() if replaced.isdisjoint(prefixes(path))}

    def forget_cells(self, variant: dict[str, Any]) -> None:
        """Of the numbers that a variant replaces whole."""
        for path in list(self.cells):
            here: Any = variant
            for key in path:
                here = here.get(key, {}) if isinstance(here, dict) else here
            if not isinstance(here, dict) or "default" in here:
                del self.cells[path]

    def is_overridden(self, path: FieldPath) -> bool:
        return any(path[: len(place)] == place[: len(path)] for place in self.overridden)

    def __call__(self, fault: Fault) -> Fault:
        if fault.file:
            return fault
        if fault.path and self.is_overridden(fault.path):
            return replace(fault, file="--set")
        layer = self.layer(fault.path)
        depth, line = layer.document.find(fault.path)
        for start in prefixes(fault.path):
            inner = fault.path[len(start) :]
            if (cells := self.cells.get(start)) and (depth <= len(start) or inner[0] == "default"):
                return replace(fault, file=cells.file, line=cells.line(inner))
        return replace(fault, file=layer.file, line=line)


def prefixes(path: FieldPath) -> list[FieldPath]:
    return [path[:length] for length in range(1, len(path) + 1)]
