"""Numbers that vary, from a table in long or wide form."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from eqrun.case import limits
from eqrun.case.documents.sources import Cells
from eqrun.case.model import fields
from eqrun.case.model.field_lookup import is_list, key_mark, mark_of
from eqrun.case.model.fields import Number
from eqrun.case.model.series import Series
from eqrun.case.model.top_level import singular
from eqrun.case.sheets.moments import is_year
from eqrun.case.sheets.sheet import Sheet
from eqrun.case.tables.by_position import by_position
from eqrun.case.tables.headless import with_header
from eqrun.case.tables.key_columns import AXES, PARTNERS, KeyColumns, Known
from eqrun.case.tables.number_columns import NumberColumns
from eqrun.case.tables.row_keys import RowKeys
from eqrun.errors import CaseError, Fault, FieldPath


@dataclass(frozen=True)
class _Rows:
    """The rows that a component reads."""

    positions: np.ndarray
    lines: np.ndarray
    keys: list[list[Any]]  # per axis, from the outermost to the slot
    is_series: bool  # one axis names each row

    @cached_property
    def whens(self) -> list[Any]:
        return list(zip(*self.keys, strict=True)) if self.keys else [()] * len(self.positions)


class ValueTable:
    """One table, as the components of one section read it. Its methods raise CaseError."""

    def __init__(self, sheet: Sheet, known: Known) -> None:
        if not (sheet := with_header(sheet, known)).lines:
            raise CaseError([sheet.fault((known.section,), "has a header but no rows")])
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
        whens, lines, letters = list[FieldPath](), list[int](), list[str]()
        for position, time in columns:
            rows = self._rows(str(path[1]) if "name" in self.roles else None, partner, axes, time)
            numbers = self._numbers(position, rows, path, scale)
            letter, given = self.sheet.columns[position].letter, np.flatnonzero(~np.isnan(numbers))
            if len(columns) == 1 and rows.is_series and len(given) == len(numbers) and not outer:
                return Series(rows.keys[0], numbers), Cells(self.sheet.file, rows.keys, rows.lines, [letter])
            if not axes and len(given) > 1 and not self.roles:
                return self._by_position(numbers, path, annotation), Cells(self.sheet.file, [], [], [])
            whens += (more := [rows.whens[row] for row in given.tolist()])
            lines += rows.lines[given].tolist()
            letters += [letter] * len(more)
            found.update(zip(more, numbers[given].tolist(), strict=True))
            if len(found) < len(whens):
                raise CaseError(islice(self._repeats(path, whens, lines, letters), limits.FAULTS_PER_VALUE))
        if not found:
            raise CaseError([self.sheet.fault(path, f"the table has no value for {path[1]!r}")])
        return self._nested(found, path), Cells(self.sheet.file, list(zip(*whens, strict=True)), lines, letters)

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
            rows = np.arange(len(self._lines)) if name is None else self._by_name.get(name, np.arange(0))
            for role in self.roles.keys() & PARTNERS if partner else ():
                codes, partners = self._keys.of(role)
                rows = rows[codes[rows] == (partners.index(partner) if partner in partners else -1)]
            for axis in axes:
                rows = rows if axis in time else rows[self._keys.of(axis)[0][rows] >= 0]
            keys = [
                [self._keys.heading(axis, time[axis])] * len(rows) if axis in time else self._keys.at(axis, rows)
                for axis in axes
            ]
            is_series = len(axes) == 1 and axes != ("slot",) and not time and self._keys.tells_apart(axes[0], rows)
            self._read[layout] = _Rows(rows, self._lines[rows], keys, is_series)
        return self._read[layout]

    @cached_property
    def _lines(self) -> np.ndarray:
        lines = self.sheet.lines
        return np.arange(lines.start, lines.stop) if isinstance(lines, range) else np.array(lines, dtype=int)

    @cached_property
    def _by_name(self) -> dict[str, np.ndarray]:
        codes, names = self._keys.of("name")
        order = np.argsort(codes, kind="stable")
        return dict(zip(names, np.split(order, codes[order].searchsorted(np.arange(len(names))))[1:], strict=True))

    def _numbers(self, column: int, rows: _Rows, path: FieldPath, scale: float) -> np.ndarray:
        numbers, wrong = self.sheet.parsed(column)
        faults = [
            self.sheet.fault((*path, *_shown(when)), wrong[row], line, column)
            for row, when, line in (
                zip(rows.positions.tolist(), rows.whens, rows.lines.tolist(), strict=True) if wrong else ()
            )
            if row in wrong
        ]
        if faults:
            raise CaseError(faults[: limits.FAULTS_PER_VALUE])
        numbers = numbers[rows.positions]
        if scale == 1:
            return numbers
        with np.errstate(over="ignore"):
            return numbers * scale if scale else np.where(np.isnan(numbers), np.nan, 0.0)

    def _by_position(self, numbers: np.ndarray, path: FieldPath, annotation: Any) -> Any:
        index = self.sheet.texts(0) if self.sheet.counts_rows(0) else []
        periods = self.known.times["period"].needed
        if index and periods and all(map(is_year, (*index, *periods))):
            message = (
                f"is indexed by the years {index[0]} to {index[-1]}, but the case has {periods[0]} to {periods[-1]}"
            )
            raise CaseError([self.sheet.fault(path, message)])
        try:
            value, taken_for = by_position(numbers, path, annotation, self.known.times)
        except ValueError as error:
            raise CaseError([self.sheet.fault(path, f"{error}. Add a column `period` or `block`")]) from None
        if self.sheet.header_line or index[:1] not in ([], ["0"]):
            message = f"no column names the {taken_for}, so the rows were taken for them in order"
            self.sheet.notes.append(self.sheet.fault((), message))
        return value

    def _repeats(
        self, path: FieldPath, whens: list[FieldPath], lines: list[int], letters: list[str]
    ) -> Iterator[Fault]:
        first: dict[FieldPath, int] = {}
        for at, when in enumerate(whens):
            if first.setdefault(when, at) != at:
                message = f"is given twice; the first is on line {lines[first[when]]}{self._keys.hint(when)}"
                yield Fault((*path, *_shown(when)), message, self.sheet.file, lines[at], letters[at])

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
