"""The runs of a sweep: from lists of values, from ranges, or from a table."""

import math
from decimal import Decimal, InvalidOperation
from typing import Any

from eqrun.case.documents.overrides import parse
from eqrun.case.model.fields import to_number
from eqrun.case.model.top_level import SECTIONS
from eqrun.case.sheets.headings import without_unit
from eqrun.case.sheets.numerals import looks_like_number
from eqrun.case.sheets.read import TableLike, read_sheet
from eqrun.case.sheets.sheet import Sheet
from eqrun.errors import CaseError, Fault

MOST_RUNS = 100_000


def parse_variation(text: str) -> tuple[str, list[Any]]:
    """`PATH=V1,V2,...`, where a value may be a range `FIRST:LAST:STEP`."""
    path, equals, listed = text.partition("=")
    if not (equals and path.strip() and listed.strip()):
        raise CaseError([Fault((), f"expected PATH=V1,V2,... or PATH=FIRST:LAST:STEP; found {text!r}", "--vary")])
    path, values = parse(f"{path}=[{listed}]")
    return path, [value for entry in values for value in _expanded(path, entry)]


def _expanded(path: str, entry: Any) -> list[Any]:
    try:
        first, last, step = map(Decimal, entry.split(":"))  # decimal, so that 0:1:0.1 has 0.3 and ends at 1
    except (AttributeError, ValueError, InvalidOperation):
        return [entry]
    usable = all(number.is_finite() for number in (first, last, step)) and step
    if not usable or not 0 <= (last - first) / step < MOST_RUNS:
        message = f"the range {entry} must lead from FIRST to LAST in fewer than {MOST_RUNS:,} steps"
        raise CaseError([Fault((path,), message, "--vary")])
    return [str(first + count * step) for count in range(int((last - first) / step) + 1)]


def read_runs(source: TableLike, notes: list[Fault] | None = None) -> list[dict[str, Any]]:
    """A row per run and a column per path. The column `run` names the runs, and an empty cell changes nothing."""
    sheet = read_sheet(source, ["run", "market", *SECTIONS], likely=["runs"])
    if not sheet.lines:
        raise CaseError([sheet.fault((), "has no runs")])
    paths = [
        "run" if key == "run" else without_unit(heading) for key, heading in zip(sheet.keys, sheet.header, strict=True)
    ]
    if "run" not in paths and not paths[0] and not sheet.counts_rows(0):
        paths[0] = "run"
    runs: list[dict[str, Any]] = [{} for _ in sheet.lines]
    for column, path in enumerate(paths):
        for row, cell in enumerate(sheet.texts(column) if path else ()):
            value = str(cell) if path == "run" else _value(sheet, path, column, row)
            if cell and not (isinstance(value, float) and math.isnan(value)):
                runs[row][path] = value
    if notes is not None:
        notes += sheet.notes
    return runs


def _value(sheet: Sheet, path: str, column: int, row: int) -> Any:
    cell = sheet.texts(column)[row]
    try:
        number = sheet.number(cell, column, row)
    except ValueError as error:
        if looks_like_number(cell) or cell.startswith("#"):
            raise CaseError([sheet.fault((path,), str(error), sheet.lines[row], column)]) from None
        return parse(f"{path}={cell}")[1]
    # As typed where that means the same, since it may be a name such as 101.
    return str(cell).removesuffix(".0") if to_number(cell) == number else number
