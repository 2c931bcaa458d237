"""The header of a section's table: which column has the names, and which field each other column gives."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from eqrun.case import limits
from eqrun.case.model import fields
from eqrun.case.model.field_lookup import entry_annotation, field_names, is_list, key_mark, mark_of
from eqrun.case.model.fields import Number
from eqrun.case.model.top_level import TIME_SECTIONS, singular
from eqrun.case.sheets.headings import TIME_WORDS, heading_key, means_percent
from eqrun.case.sheets.moments import is_moment
from eqrun.case.sheets.numerals import looks_like_number
from eqrun.case.sheets.sheet import Sheet
from eqrun.case.suggest import nearest, unknown
from eqrun.case.tables.names import Names, Spellings

SCALE = "*"  # ends the path of a column such as `quantity.scale`
_FROM_R = re.compile(r"(\w+(?:\.\w+)*)(?:\.\.(\w+(?:\.\w+)*)\.)?")


@dataclass(frozen=True)
class FieldColumn:
    position: int
    path: tuple[str, ...]
    annotation: Any

    @cached_property
    def is_list(self) -> bool:
        return is_list(self.annotation)

    @cached_property
    def mark(self) -> Any:
        return mark_of(self.annotation)

    @property
    def is_number(self) -> bool:
        held = entry_annotation(self.annotation, "") if self.is_list else self.annotation
        return isinstance(mark_of(held), Number)


def name_column(sheet: Sheet, section: str, model: Any) -> int | None:
    if (named := sheet.find("name", singular(section), section)) is not None:
        return named
    first = sheet.header.count("")
    key = sheet.keys[first].partition(".")[0] if first < len(sheet.header) else ""
    is_time = section in TIME_SECTIONS and key in TIME_WORDS
    # A misspelt field, or the first entry of a bare list, must not pass for the heading of the names.
    is_field = not is_time and nearest(key, field_names(model), 0.8) is not None
    if not first:
        return None if is_field or (len(sheet.header) == 1 and key != "id" and not is_time) else 0
    # The index has the names, unless it only numbers the rows and the next column can have them.
    if not key or is_field or not sheet.counts_rows(first - 1):
        return first - 1
    if section not in TIME_SECTIONS or is_time or not sheet.lines:
        return first
    # Numbers beside the index are a series, unless they are years or fields follow them.
    cell, has_fields = sheet.texts(first)[0], not set(sheet.keys).isdisjoint(field_names(model))
    return first - 1 if looks_like_number(cell) and not is_moment(cell) and not has_fields else first


def field_of(heading: str, model: Any, names: Names, times: Spellings) -> tuple[tuple[str, ...], Any]:
    """The place that a heading such as `expansion.cost` or `uses.co2` stands for, and what it holds."""
    path: list[str] = []
    rest, annotation = heading, model
    while rest := rest.strip():
        varies = isinstance(mark_of(annotation), Number)
        if known := field_names(annotation):
            key, rest = _field_name(rest, annotation, known, heading, path)
        elif varies and heading_key(rest) == "scale" and not times.get(rest):
            key, rest = SCALE, ""
        elif varies or key_mark(annotation):
            mark = key_mark(annotation)
            key, rest = _key(rest, Spellings(names[mark.section]) if isinstance(mark, fields.Names) else times)
        else:
            raise ValueError(f"unknown column {heading!r}; {'.'.join(path)} has no parts")
        path.append(key)
        annotation = annotation if varies else entry_annotation(annotation, key)
    return tuple(path), annotation


def _field_name(text: str, model: Any, known: list[str], heading: str, path: list[str]) -> tuple[str, str]:
    if (key := heading_key(text)) in known or (key := _before_r(text, known)):
        return key, ""
    head, _, rest = text.partition(".")
    if (key := heading_key(head)) in known:
        return key, rest
    for group in known:
        if key.startswith(group + "_") and field_names(entry_annotation(model, group)):
            return group, key.removeprefix(group + "_") + "." + rest
    if heading_key(text) == "scale" and "quantity" in known:
        raise ValueError(f"unknown column {heading!r}; say what it scales, as in `quantity.scale`")
    message = unknown("column", heading if path else head, [".".join([*path, name]) for name in known])
    raise ValueError(
        message + ("" if message.endswith("?") else ". To keep a column of notes, start its heading with #")
    )


def _before_r(text: str, known: list[str]) -> str:
    """The field that R has turned from `Quadratic cost (EUR)` into `Quadratic.cost..EUR.`, if any."""
    # Of a per cent sign R leaves only a dot, so a unit must be words to be passed over.
    if not (found := _FROM_R.fullmatch(text)) or means_percent(f"x ({found[2]})"):
        return ""
    key = heading_key(found[1].replace(".", " "))
    return key if key in known and heading_key(found[1].partition(".")[0]) not in set(known) - {key} else ""


def _key(text: str, spellings: Spellings) -> tuple[str, str]:
    """A name may hold dots, so the longest match wins. An unknown one is left for validation to report."""
    parts = text.split(".", limits.NESTING // 4)
    for length in range(len(parts), 0, -1):
        if name := spellings.get(".".join(parts[:length]).strip()):
            return name, ".".join(parts[length:])
    return text, ""
