"""The rows below the header: comments and footers go, and the rest become columns."""

import re
from dataclasses import replace

from eqrun.case import limits
from eqrun.case.sheets.headings import Vocabulary
from eqrun.case.sheets.numerals import SPREADSHEET_ERROR, looks_like_number
from eqrun.case.sheets.sheet import Column, Sheet, check_cells
from eqrun.errors import CaseError

Row = tuple[int, list[str]]  # with its line
_FOOTER = re.compile(r"(sources?|notes?|quelle|exported|generated|created)\b.*[ :]|\(\d+ rows|[*\u00a9]", re.IGNORECASE)


def with_body(sheet: Sheet, body: list[Row], known: Vocabulary) -> Sheet:
    """`sheet` has a header only."""
    body = _without_footer(sheet, _without_comments(sheet, body, known), known)
    width = len(sheet.header)
    check_cells(width * len(body), sheet.file)
    ragged = [(line, row) for line, row in body if len(row) != width]
    kinds = _kinds(sheet.header, body) if ragged else []
    faults = [sheet.fault((), fault, line) for line, row in ragged if (fault := _wrong_length(sheet, row, kinds))]
    if faults:
        raise CaseError(faults[: limits.FAULTS_PER_VALUE])
    for _, row in ragged:
        row[:] = row[:width] + [""] * (width - len(row))
    columns = [Column([row[at] for _, row in body]) for at in range(width)]
    return replace(sheet, columns=columns, lines=[line for line, _ in body])


def _without_comments(sheet: Sheet, body: list[Row], known: Vocabulary) -> list[Row]:
    first = next((at for at, heading in enumerate(sheet.header) if heading), 0)
    kept, is_noted = [], False
    for line, row in body:
        cell = row[0] or next(filter(None, row[: first + 1]), "")
        if not cell.startswith("#") or cell in known.words or SPREADSHEET_ERROR.fullmatch(cell):
            kept.append((line, row))
        elif cell[1:2].isdecimal() and cell[1:] not in known.words and not is_noted:
            message = f"rows that start with # are comments. If {cell!r} is a name, put another column first"
            sheet.notes.append(sheet.fault((), message, line))
            is_noted = True
    return kept


def _without_footer(sheet: Sheet, body: list[Row], known: Vocabulary) -> list[Row]:
    while len(body) > 1 and len(sheet.header) > 1:
        line, row = body[-1]
        text, *others = filter(None, row)
        if others or text in known.words or not _FOOTER.match(text):
            break
        sheet.notes.append(sheet.fault((), f"{text[:40]!r} was taken for a footnote and left out", line))
        body.pop()
    return body


def _kinds(header: list[str], body: list[Row]) -> list[set[bool]]:
    """Per column, whether the full rows have numbers (True) or text (False) there. With no cell, it may be either."""
    full = [row for _, row in body[:1000] if len(row) >= len(header)]
    return [
        {looks_like_number(row[at]) for row in full if row[at]} or {True, False}
        if heading and not heading.startswith("#")
        else set()
        for at, heading in enumerate(header)
    ]


def _wrong_length(sheet: Sheet, row: list[str], kinds: list[set[bool]]) -> str:
    """A short row is sound if its last value fits none of the columns that it would reach with the missing cells."""
    width = len(sheet.header)
    counts = f"has {len(row)} cells, but the header has {width}"
    if len(row) > width:
        hint = "; quote a cell that holds a comma, such as a decimal comma" if sheet.separator == "," else ""
        return counts + hint if any(row[width:]) else ""
    last = max(at for at, cell in enumerate(row) if cell)
    if last == 0 or (last == 1 and not sheet.header[0]):
        return ""
    for at in range(last + 1, last + 1 + width - len(row)):
        if looks_like_number(row[last]) in kinds[at]:
            places = f"{sheet.header[last]!r} or {sheet.header[at]!r}"
            return f"{counts}, so {row[last][:40]!r} may belong under {places}; add a separator for each empty cell"
    return ""
