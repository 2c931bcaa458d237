"""The runs of a sweep: from lists of values, from ranges, or from a table."""

import os
from decimal import Decimal, InvalidOperation
from typing import Any

from eqrun.case.documents.overrides import parse
from eqrun.case.tables.sheet import read_sheet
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


def read_runs(path: str | os.PathLike[str]) -> list[dict[str, Any]]:
    """A row per run and a column per path. The column `run` names the runs, and an empty cell changes nothing."""
    sheet = read_sheet(path, ["run"])

    def value(heading: str, cell: str) -> Any:
        try:
            return cell if heading == "run" else sheet.number(cell)
        except ValueError:
            return parse(f"{heading}={cell}")[1]

    headings = ["run" if key == "run" else heading for key, heading in zip(sheet.keys, sheet.header, strict=True)]
    if not sheet.rows:
        raise CaseError([sheet.fault((), "has no runs")])
    return [{h: value(h, cell) for h, cell in zip(headings, row, strict=True) if cell} for row in sheet.rows]
