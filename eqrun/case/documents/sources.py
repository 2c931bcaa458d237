"""The files that a case is made of, and the way from a field back to its file and line."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import cycle
from pathlib import Path
from typing import Any, NamedTuple

from eqrun.case.documents.document import Document
from eqrun.errors import Fault, FieldPath


class Layer(NamedTuple):
    """A YAML file, or a table that stands for a section."""

    file: str | None
    folder: Path  # what its paths are relative to
    document: Document
    columns: dict[tuple[str, ...], str] | None = None  # a workbook's letters by field, and under () that of the names

    def column(self, path: FieldPath) -> str:
        found = (self.columns.get(tuple(map(str, path[2:end]))) for end in range(len(path), 1, -1) if self.columns)
        return next(filter(None, found), "")


class Cells(NamedTuple):
    """The rows of a table that gave one varying number."""

    file: str
    keys: Sequence[Sequence[str | int]]  # the rows' scenarios, periods, blocks and slots, as far as the table has them
    lines: Collection[int]
    columns: list[str]  # a workbook's letters: one per row, or one for all

    def place(self, inner: FieldPath) -> tuple[int | None, str]:
        rows = zip(self.lines, cycle(self.columns), *self.keys) if inner or not self.keys else ()
        found = ((int(line), column) for line, column, *keys in rows if (*keys[: len(inner)],) == inner[: len(keys)])
        return next(found, (None, ""))


@dataclass(eq=False, repr=False)
class Sources:
    """Called with a fault, it adds the file and line."""

    layers: list[Layer]  # a case comes before the one that it extends
    cells: dict[FieldPath, Cells] = field(default_factory=dict)
    overridden: list[FieldPath] = field(default_factory=list)
    notes: list[Fault] = field(default_factory=list)  # what reading had to guess
    files: list[Path] = field(default_factory=list)  # every file that was read, as an absolute path
    times: set[str] = field(default_factory=set)  # the scenarios, periods and blocks that tables were read for

    def copy(self) -> "Sources":
        return Sources(**{name: value.copy() for name, value in vars(self).items()})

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
                line, column = cells.place(inner)
                return replace(fault, file=cells.file, line=line, column=column)
        return replace(fault, file=layer.file, line=line, column=layer.column(fault.path))


def prefixes(path: FieldPath) -> list[FieldPath]:
    return [path[:length] for length in range(1, len(path) + 1)]
