"""A section as a table: one row per component, one column per field."""

import re
from collections import Counter
from collections.abc import Container
from dataclasses import dataclass
from typing import Any

from eqrun.case import limits
from eqrun.case.documents import yaml_text
from eqrun.case.documents.file_names import TABLE_NAME
from eqrun.case.model import fields
from eqrun.case.model.field_lookup import entry_annotation, field_names, is_list, key_mark, mark_of
from eqrun.case.model.fields import UNREAD, Number
from eqrun.case.model.top_level import TIME_SECTIONS, Spec, singular
from eqrun.case.suggest import nearest, unknown
from eqrun.case.tables.headings import Names, Spellings, whole
from eqrun.case.tables.sheet import Sheet, heading_key
from eqrun.errors import CaseError, Fault


@dataclass(frozen=True)
class _Column:
    position: int
    path: tuple[str, ...]
    is_number: bool
    is_list: bool
    choices: Container[str]  # the names that its cells refer to


def read_section(
    sheet: Sheet, section: str, names: Names, faults: list[Fault]
) -> tuple[dict[str, Any] | None, dict[str | int, int]]:
    """The section as YAML would give it, or None if it has no names; and each name's line."""
    model = entry_annotation(entry_annotation(Spec, section), "")
    named = _name_column(sheet, section, model)
    if named is None:
        message = f"needs a column `name` or `{singular(section)}`; the header has {', '.join(sheet.header[:12])}"
        faults.append(sheet.fault((section,), message))
        return None, {}
    columns = _columns(
        sheet, section, named, model, names | {section: {row[named]: None for row in sheet.rows}}, faults
    )
    entries: dict[str, Any] = {}
    lines: dict[str | int, int] = {}
    wrong: Counter[int] = Counter()
    for line, row in zip(sheet.lines, sheet.rows, strict=True):
        if not (name := row[named]) or name in entries:
            message = f"{name!r} is repeated; the first is on line {lines[name]}" if name else "this row has no name"
            wrong[named] += 1
            if wrong[named] <= limits.FAULTS_PER_VALUE:
                faults.append(sheet.fault((section,), message, line))
            continue
        entry = entries[name] = {}
        lines[name] = line
        for column in columns:
            if text := row[column.position]:
                try:
                    value = _cell(sheet, text, column)
                except ValueError as error:
                    value = UNREAD
                    wrong[column.position] += 1
                    if wrong[column.position] <= limits.FAULTS_PER_VALUE:
                        faults.append(sheet.fault((section, name, *column.path), str(error), line))
                _put(entry, column.path, value)
    return entries, lines


def _name_column(sheet: Sheet, section: str, model: Any) -> int | None:
    for heading in ("name", singular(section), section):
        if heading in sheet.keys:
            return sheet.keys.index(heading)
    first = sheet.keys[0].partition(".")[0]
    # A misspelt field, or the first entry of a bare list, must not pass for the heading of the names.
    is_field = nearest(first, field_names(model), 0.8) is not None
    return None if is_field or (len(sheet.header) == 1 and first != "id") else 0


def _columns(sheet: Sheet, section: str, named: int, model: Any, names: Names, faults: list[Fault]) -> list[_Column]:
    times = Spellings(name for axis in TIME_SECTIONS for name in ("default", *names[axis]))
    columns: dict[tuple[str, ...], _Column] = {}
    for position, heading in enumerate(sheet.header):
        if position == named:
            continue
        try:
            path, annotation = _field(heading, model, names, times)
            if path in columns:
                raise ValueError(f"the columns {sheet.header[columns[path].position]!r} and {heading!r} are the same")
        except ValueError as error:
            faults.append(sheet.fault((section,), str(error)))
            continue
        listed = is_list(annotation)
        is_number = isinstance(mark_of(entry_annotation(annotation, "") if listed else annotation), Number)
        choices = names[mark.section] if isinstance(mark := mark_of(annotation), fields.Names) else {}
        columns[path] = _Column(position, path, is_number, listed, choices)
    return sorted(columns.values(), key=lambda column: len(column.path))


def _field(heading: str, model: Any, names: Names, times: Spellings) -> tuple[tuple[str, ...], Any]:
    """The place that a heading such as `expansion.cost` or `uses.co2` stands for, and what it holds."""
    path: list[str] = []
    rest, annotation = heading, model
    while rest := rest.strip():
        varies = isinstance(mark_of(annotation), Number)
        if known := field_names(annotation):
            key, rest = _field_name(rest, known, heading, path)
        elif varies or key_mark(annotation):
            mark = key_mark(annotation)
            key, rest = _key(rest, Spellings(names[mark.section]) if isinstance(mark, fields.Names) else times)
        else:
            raise ValueError(f"unknown column {heading!r}; {'.'.join(path)} has no parts")
        path.append(key)
        annotation = annotation if varies else entry_annotation(annotation, key)
    return tuple(path), annotation


def _field_name(text: str, known: list[str], heading: str, path: list[str]) -> tuple[str, str]:
    if heading_key(text) in known:
        return heading_key(text), ""
    head, _, rest = text.partition(".")
    if (key := heading_key(head)) in known:
        return key, rest
    for group in ("expansion", "power_cost"):
        if group in known and key.startswith(group + "_"):
            return group, key.removeprefix(group + "_") + "." + rest
    message = unknown("column", heading if path else head, [".".join([*path, name]) for name in known])
    raise ValueError(
        message + ("" if message.endswith("?") else ". To keep a column of notes, start its heading with #")
    )


def _key(text: str, spellings: Spellings) -> tuple[str, str]:
    """A name may hold dots, so the longest match wins. An unknown one is left for validation to report."""
    parts = text.split(".", limits.NESTING // 4)
    for length in range(len(parts), 0, -1):
        if name := spellings.get(".".join(parts[:length]).strip()):
            return name, ".".join(parts[length:])
    return text, ""


def _cell(sheet: Sheet, text: str, column: _Column) -> Any:
    if text[0] in "[{" and (column.is_number or column.is_list or text[0] == "{"):
        try:
            document = yaml_text.parse(text, sheet.file)
        except CaseError as error:
            raise ValueError(error.faults[0].message) from None
        if document.faults:
            raise ValueError(f"the key {document.faults[0].path[-1]!r} is repeated")
        return document.data
    if TABLE_NAME.fullmatch(text):
        return text
    if column.is_list:
        commas_divide = not re.search(r"[;|]", text) and not (column.is_number and sheet.separator == ";")
        marks = r"[;|,]" if commas_divide else r"[;|]"
        parts = re.split(marks + r"|\s" if column.is_number else marks, text)
        return [sheet.number(part) if column.is_number else part.strip() for part in parts if part.strip()]
    return sheet.number(text) if column.is_number else whole(text, column.choices)


def _put(entry: dict[str, Any], path: tuple[str, ...], value: Any) -> None:
    """Beside `cost.peak`, a plain `cost` is the default."""
    for key in path[:-1]:
        inner = entry.get(key)
        if not isinstance(inner, dict):
            inner = entry[key] = {} if inner is None else {"default": inner}
        entry = inner
    entry[path[-1]] = value
