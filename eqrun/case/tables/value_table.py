"""Numbers that vary, from a table in long or wide form."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from eqrun.case import limits
from eqrun.case.documents.sources import Cells
from eqrun.case.model import fields
from eqrun.case.model.field_lookup import is_list, key_mark, mark_of
from eqrun.case.model.fields import Number
from eqrun.case.model.series import Series
from eqrun.case.model.top_level import singular
from eqrun.case.sheets.sheet import Sheet
from eqrun.case.tables.by_position import by_position
from eqrun.case.tables.key_columns import AXES, PARTNERS, KeyColumns, Known
from eqrun.case.tables.number_columns import NumberColumns
from eqrun.case.tables.row_keys import RowKeys
from eqrun.errors import CaseError, Fault, FieldPath


class _Rows(NamedTuple):
    """The rows that a component reads."""

    positions: np.ndarray
    whens: list[FieldPath]  # per row, its keys from the outermost to the slot, which counts from 0
    lines: list[int]
    names: list[str] | None  # if one axis alone tells them apart


class ValueTable:
    """One table, as the components of one section read it. Its methods raise CaseError."""

    def __init__(self, sheet: Sheet, known: Known) -> None:
        keys = KeyColumns.of(sheet, known)
        self.sheet, self.known, self.roles = keys.sheet, known, keys.roles
        self._columns, self._keys = NumberColumns(keys), RowKeys(keys)
        self._read: dict[tuple[Any, ...], _Rows] = {}

    def read(self, path: FieldPath, annotation: Any, column: str = "", scale: float = 1.0) -> tuple[Any, Cells]:
        """The value of the field at `path`, as YAML would give it. `column` is the one that the case has named."""
        outer, partner = self._partner(path, annotation)
        columns = self._columns.named(path, column) if column else self._columns.of(path)
        axes = outer + tuple(axis for axis in AXES if axis in self.roles or axis in columns[0][1])
        found: dict[FieldPath, float] = {}
        cells = Cells(self.sheet.file, [], [], [])
        for position, time in columns:
            rows = self._rows(str(path[1]) if "name" in self.roles else None, partner, axes, time)
            numbers = self._numbers(position, rows, path, scale)
            letter, given = self.sheet.columns[position].letter, np.flatnonzero(~np.isnan(numbers))
            if len(columns) == 1 and rows.names and len(given) == len(numbers) and not outer:
                return Series(rows.names, numbers), Cells(cells.file, rows.whens, rows.lines, [letter] * len(numbers))
            if not axes and len(given) > 1 and not self.roles:
                return self._by_position(numbers, path, annotation), cells
            whens, count = [rows.whens[row] for row in given.tolist()], len(found)
            found.update(zip(whens, numbers[given].tolist(), strict=True))
            cells.keys.extend(whens)
            cells.lines.extend(rows.lines[row] for row in given.tolist())
            cells.columns.extend([letter] * len(whens))
            if len(found) < count + len(whens):
                raise CaseError(islice(self._repeats(cells, path), limits.FAULTS_PER_VALUE))
        if not found:
            raise CaseError([self.sheet.fault(path, f"the table has no value for {path[1]!r}")])
        return self._nested(found, path), cells

    def _partner(self, path: FieldPath, annotation: Any) -> tuple[tuple[str, ...], str | None]:
        """The key column that a field such as `uses` needs, or the partner whose rows `uses.co2` reads."""
        if isinstance(mark_of(annotation), Number) or is_list(annotation):
            for role in self.roles.keys() & PARTNERS:
                if len(path) < 4:
                    raise CaseError([self.sheet.fault(path, f"does not vary by {role}, but the table has that column")])
                return (), str(path[3])
            return (), None
        mark = key_mark(annotation)
        role = singular(mark.section) if isinstance(mark, fields.Names) else ""
        if role not in self.roles:
            message = f"needs a column `{role}`, or one table per {role}: `{path[-1]}: {{NAME: FILE}}`"
            raise CaseError([self.sheet.fault(path, message)])
        return (role,), None

    def _rows(self, name: str | None, partner: str | None, axes: tuple[str, ...], time: dict[str, str]) -> _Rows:
        """In a table that is wide by component, all share theirs."""
        if (layout := (name, partner, axes, *time.values())) not in self._read:
            rows: Sequence[int] = range(len(self.sheet.lines)) if name is None else self._by_name.get(name, [])
            for role in self.roles.keys() & PARTNERS if partner else ():
                rows = [row for row in rows if self._keys.of(role)[row] == partner]
            for axis in axes:
                if axis not in time and self._keys.leaves_rows(axis):
                    rows = [row for row in rows if self._keys.of(axis)[row] is not None]
            keys: list[list[Any]] = [
                [self._keys.heading(axis, time[axis])] * len(rows)
                if axis in time
                else list(map(self._keys.of(axis).__getitem__, rows))
                for axis in axes
            ]
            is_series = len(axes) == 1 and axes != ("slot",) and len({*keys[0], "default"}) > len(rows)
            whens: list[Any] = list(zip(*keys, strict=True)) if axes else [()] * len(rows)
            lines = list(map(self.sheet.lines.__getitem__, rows))
            self._read[layout] = _Rows(np.array(rows, dtype=int), whens, lines, keys[0] if is_series else None)
        return self._read[layout]

    @cached_property
    def _by_name(self) -> dict[str | None, list[int]]:
        rows = defaultdict(list)
        for row, name in enumerate(self._keys.of("name")):
            rows[name].append(row)
        return rows

    def _numbers(self, column: int, rows: _Rows, path: FieldPath, scale: float) -> np.ndarray:
        numbers, wrong = self.sheet.parsed(column)
        faults = [
            self.sheet.fault((*path, *_shown(when)), wrong[row], line, column)
            for row, when, line in (zip(rows.positions.tolist(), rows.whens, rows.lines, strict=True) if wrong else ())
            if row in wrong
        ]
        if faults:
            raise CaseError(faults[: limits.FAULTS_PER_VALUE])
        numbers = numbers[rows.positions]
        with np.errstate(over="ignore"):
            return numbers * scale if scale else np.where(np.isnan(numbers), np.nan, 0.0)

    def _by_position(self, numbers: np.ndarray, path: FieldPath, annotation: Any) -> Any:
        try:
            value, taken_for = by_position(numbers, path, annotation, self.known.times)
        except ValueError as error:
            raise CaseError([self.sheet.fault(path, f"{error}. Add a column `period` or `block`")]) from None
        if self.sheet.header_line:
            message = f"no column names the {taken_for}, so the rows were taken for them in order"
            self.sheet.notes.append(self.sheet.fault((), message))
        return value

    def _repeats(self, cells: Cells, path: FieldPath) -> list[Fault]:
        first: dict[FieldPath, int] = {}
        faults = []
        for at, when in enumerate(cells.keys):
            if first.setdefault(when, at) != at:
                message = f"is given twice; the first is on line {cells.lines[first[when]]}{self._keys.hint(when)}"
                faults.append(Fault((*path, *_shown(when)), message, cells.file, cells.lines[at], cells.columns[at]))
        return faults

    def _nested(self, found: dict[FieldPath, float], path: FieldPath) -> Any:
        if () in found:
            return found[()]
        root: dict[Any, Any] = {}
        for when, value in found.items():
            here = root
            for key in when[:-1]:
                here = here.setdefault(key, {})
            here[when[-1]] = value
        depth = len(next(iter(found))) - 1
        has_slots = "slot" in self.roles or any(isinstance(when[-1], int) for when in found)
        return self._listed(root, depth, path) if has_slots else root

    def _listed(self, here: dict[Any, Any], depth: int, path: FieldPath) -> Any:
        if depth:
            return {key: self._listed(inner, depth - 1, (*path, key)) for key, inner in here.items()}
        if here.keys() == {"default"}:
            return here["default"]
        if (gap := next((slot for slot in range(len(here)) if slot not in here), None)) is not None:
            raise CaseError([self.sheet.fault(path, f"has no value for slot {gap + 1}")])
        return [here[slot] for slot in range(len(here))]


def _shown(when: FieldPath) -> FieldPath:
    return tuple(f"slot {key + 1}" if isinstance(key, int) else key for key in when)
