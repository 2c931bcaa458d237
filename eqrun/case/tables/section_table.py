"""A section as a table: one row per component, one column per field."""

import math
import re
from collections import Counter
from functools import cached_property
from typing import Any

from eqrun.case import limits
from eqrun.case.documents import yaml_text
from eqrun.case.documents.file_names import table_name
from eqrun.case.model import fields
from eqrun.case.model.field_lookup import entry_annotation, field_names
from eqrun.case.model.fields import UNREAD
from eqrun.case.model.top_level import TIME_SECTIONS, Spec, singular
from eqrun.case.sheets.calendar_columns import with_one_time_key
from eqrun.case.sheets.numerals import MISSING
from eqrun.case.sheets.sheet import Sheet
from eqrun.case.suggest import nearest, unknown
from eqrun.case.tables.names import Axis, Names, Spellings, whole
from eqrun.case.tables.section_columns import SCALE, FieldColumn, field_of, name_column
from eqrun.errors import CaseError, Fault, FieldPath

_TRUTHS = {"1.0": "true", "0.0": "false", "wahr": "true", "falsch": "false", "vrai": "true", "faux": "false"}


class SectionTable:
    """`entries` is the section as YAML would give it. With `column`, the table gives only the names in that column.

    A series may give the periods or blocks too. `unless_a_series` has what is wrong only if the table is none.
    """

    def __init__(self, sheet: Sheet, section: str, names: Names, column: str = "") -> None:
        """Raises CaseError if the table has no names."""
        self._may_be_series = section in ("periods", "blocks")
        self.sheet = with_one_time_key(sheet) if self._may_be_series and not column else sheet
        self.entries: dict[str, Any] = {}
        self.lines: dict[str | int, int] = {}
        self.faults: list[Fault] = []
        self.unless_a_series: list[Fault] = []
        self._section, self._model = section, entry_annotation(entry_annotation(Spec, section), "")
        self._wrong: Counter[int] = Counter()
        named = self._name_column(column)
        self._names = names | {section: dict.fromkeys(self.sheet.texts(named))}
        self._columns = [] if column else self._field_columns(named)
        self.letters = {one.path: self.sheet.columns[one.position].letter for one in self._columns}
        self.letters[()] = self.sheet.columns[named].letter
        rows = self._named_rows(named, may_repeat=bool(column))
        for one in self._columns:
            self._read(one, rows)

    def _name_column(self, wanted: str) -> int:
        sheet = self.sheet
        if wanted and (heading := Spellings(sheet.header).get(wanted)):
            return sheet.header.index(heading)
        if wanted:
            raise CaseError([sheet.fault((self._section,), unknown("column", wanted, sheet.header))])
        if (named := name_column(sheet, self._section, self._model)) is None and sheet.lines:
            message = f"needs a column `name` or `{singular(self._section)}`; the header has "
            raise CaseError([sheet.fault((self._section,), message + ", ".join(sheet.header[:12]))])
        return named or 0

    def _field_columns(self, named: int) -> list[FieldColumn]:
        sheet, columns = self.sheet, dict[tuple[str, ...], FieldColumn]()
        times = Spellings(name for axis in TIME_SECTIONS for name in ("default", *self._names[axis]))
        for position, heading in enumerate(sheet.header):
            if position == named or not heading:
                continue
            try:
                path, annotation = field_of(heading, self._model, self._names, times)
            except ValueError as error:
                if self._may_be_series and not nearest(sheet.keys[position], field_names(self._model), 0.8):
                    self._unless_a_series(str(error), named, position)
                else:
                    self._fault((), str(error), position)
                continue
            if (other := columns.setdefault(path, FieldColumn(position, path, annotation)).position) != position:
                self._fault((), f"the columns {sheet.header[other]!r} and {heading!r} are the same", position)
        # A number comes before its parts, and a scale after what it scales.
        return sorted(columns.values(), key=lambda column: (column.path[-1] == SCALE, len(column.path)))

    def _named_rows(self, named: int, may_repeat: bool) -> dict[int, str]:
        rows = {}
        for row, (name, line) in enumerate(zip(map(str, self.sheet.texts(named)), self.sheet.lines, strict=True)):
            if name and name not in self.entries:
                rows[row], self.entries[name], self.lines[name] = name, {}, line
            elif not may_repeat:
                message = f"{name!r} is repeated; the first is on line {self.lines.get(name)}"
                if name and self._may_be_series and not self._columns:
                    self._unless_a_series(message, named, named, line)
                else:
                    self._fault((), message if name else "this row has no name", named, line)
        return rows

    def _read(self, column: FieldColumn, rows: dict[int, str]) -> None:
        texts, is_number, mark = self.sheet.texts(column.position), column.is_number, column.mark
        choices = self._names[mark.section] if isinstance(mark, fields.Names) else {}
        axis = Axis(choices, choices, self.sheet.options.dates) if mark == fields.Names("periods") else None
        for row, name in rows.items():
            if not (text := texts[row]):
                continue
            try:
                if text in MISSING and not is_number and text not in choices and (choices or self._marks_gaps):
                    value = self.sheet.number(text, column.position, row)
                else:
                    value = self._cell(text, column, is_number, row)
                if isinstance(value, str):
                    value = axis.match([value]).get(value, value) if axis else whole(value, choices)
                if not (isinstance(value, float) and math.isnan(value)):
                    _put(self.entries[name], column.path, value)
            except ValueError as error:
                path = tuple(key for key in column.path if key != SCALE)
                self._fault((name, *path), str(error), column.position, self.sheet.lines[row])
                _put(self.entries[name], path, UNREAD)

    @cached_property
    def _marks_gaps(self) -> bool:
        """`NA` may be North America, unless it also stands where a number should."""
        numbers = (column for column in self._columns if column.is_number or column.annotation in (bool, int))
        return any(not MISSING.isdisjoint(self.sheet.texts(column.position)) for column in numbers)

    def _cell(self, text: str, column: FieldColumn, is_number: bool, row: int) -> Any:
        sheet, listed = self.sheet, column.is_list
        if text[0] in "[{" and (is_number or listed or text[0] == "{"):
            try:
                document = yaml_text.parse(text, sheet.file)
            except CaseError as error:
                raise ValueError(error.faults[0].message) from None
            if document.faults:
                raise ValueError(f"the key {document.faults[0].path[-1]!r} is repeated")
            return document.data
        if table_name(text):
            return text
        is_shares = isinstance(column.mark, fields.Lifetime) and re.search(r"[;|]", text)
        if (listed or is_shares) and text not in MISSING:
            commas_divide = not re.search(r"[;|]", text) and not (is_number and sheet.separator == ";")
            marks = r"[;|,]" if commas_divide else r"[;|]"
            parts = [part.strip() for part in re.split(marks + r"|\s" if is_number else marks, text) if part.strip()]
            return [sheet.number(part, column.position, row) for part in parts] if is_number else parts
        if column.annotation is bool:
            return _TRUTHS.get(text.casefold(), text)
        return sheet.number(text, column.position, row) if is_number else [text] if listed else str(text)

    def _fault(self, path: FieldPath, message: str, column: int, line: int | None = None) -> None:
        self._wrong[column] += 1
        if self._wrong[column] <= limits.FAULTS_PER_VALUE:
            self.faults.append(self.sheet.fault((self._section, *path), message, line, column))

    def _unless_a_series(self, message: str, named: int, column: int, line: int | None = None) -> None:
        if len(self.unless_a_series) < limits.FAULTS_PER_VALUE:
            if (heading := self.sheet.header[named]) and len(self.sheet.header) > 1:
                message += f"{'' if message.endswith('?') else '.'} To take only the names, write FILE#{heading}"
            self.unless_a_series.append(self.sheet.fault((self._section,), message, line, column))


def _put(entry: dict[str, Any], path: tuple[str, ...], value: Any) -> None:
    """Beside `cost.peak`, a plain `cost` is the default."""
    is_scale = path[-1] == SCALE
    *outer, last = path[:-1] if is_scale else path
    for key in outer:
        inner = entry.get(key)
        if not isinstance(inner, dict):
            inner = entry[key] = {} if inner is None else {"default": inner}
        entry = inner
    entry[last] = _scaled(entry.get(last), value) if is_scale else value


def _scaled(value: Any, scale: Any) -> Any:
    if value is UNREAD:
        return value
    if not isinstance(scale, float) or not math.isfinite(scale):
        raise ValueError("its scale must be a finite number")
    if isinstance(value, dict):
        return {key: _scaled(inner, scale) for key, inner in value.items()}
    if table_name(value):
        return f"{value} * {scale!r}"
    if math.isnan(number := fields.to_number(value)):
        raise ValueError("has a scale, but no number or table to scale")
    return number * scale
