"""Drop what is no data, in any format: empty columns, columns of notes and a last row of totals."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from eqrun.case import limits
from eqrun.case.sheets.headings import Vocabulary
from eqrun.case.sheets.numerals import looks_like_number
from eqrun.case.sheets.sheet import Sheet
from eqrun.errors import CaseError

# What pandas, R and polars call a column that had no heading.
_NAMELESS = re.compile(r"Unnamed: \d+(\.\d+)?|\.\.\.\d+|__index_level_\d+__|__UNNAMED__\d+|_duplicated_\d+")
_INDEX = re.compile(r"index|level_\d|row\.?names|#.*")
_NOTES = re.compile(r"(note|comment|remark|description)s?")
_TOTAL = re.compile(r"(?i:(grand )?totals?|sum|summe|gesamt(ergebnis)?|totale?|totaal):?|All")


def tidied(sheet: Sheet, known: Vocabulary) -> Sheet:
    header, faults = [], []
    dropped: list[int] = []
    is_leading = True
    for at, heading in enumerate(sheet.header):
        if _is_notes(sheet, at, known) and not (is_leading and len(dropped) == at):
            dropped.append(at)
        elif heading.startswith("#") and known.has_heading(bare := heading.lstrip("# ")):
            heading = bare
        elif _NAMELESS.fullmatch(heading) or (is_leading and _is_index(sheet, at, known)):
            heading = ""
        if not heading and not sheet.columns[at].filled().any():
            dropped.append(at)
        elif not heading and not is_leading and _is_jotted(sheet, at):
            sheet.notes.append(sheet.fault((), "a column of text without a heading was left out", column=at))
            dropped.append(at)
        elif not heading and not is_leading:
            faults.append(sheet.fault((), f"column {at + 1} has values but no heading", column=at))
        is_leading = is_leading and not heading
        header.append(heading)
    sheet = replace(sheet, header=header).without(dropped)
    repeated = [heading for heading, count in Counter(sheet.header).items() if count > 1 and heading]
    faults += [sheet.fault((), f"the column {heading!r} is repeated") for heading in repeated]
    if faults or not sheet.header:
        raise CaseError(faults[: limits.FAULTS_PER_VALUE] or [sheet.fault((), "is empty; a table needs a header")])
    return _without_totals(sheet, known)


def _is_notes(sheet: Sheet, column: int, known: Vocabulary) -> bool:
    heading = sheet.header[column]
    return heading.startswith("#") or (heading not in known.words and bool(_NOTES.fullmatch(sheet.keys[column])))


def _is_jotted(sheet: Sheet, column: int) -> bool:
    """Remarks beside a workbook's table. In a text file they might be cells that a stray separator has shifted."""
    is_beside = bool(sheet.columns[column].letter) and not any(sheet.header[column:])
    cells = sheet.texts(column)
    return is_beside and not all(cells) and not any(map(looks_like_number, cells))


def _is_index(sheet: Sheet, column: int, known: Vocabulary) -> bool:
    heading = sheet.header[column]
    if heading == "X":  # R's name for row numbers that it has read back
        return sheet.texts(column) == [str(row + 1) for row in range(len(sheet.lines))] and len(sheet.header) > 1
    if sheet.keys[column] in ("id", "row") and "name" in sheet.keys:
        return all(map(str.isdecimal, sheet.texts(column)))
    return heading not in known.words and bool(_INDEX.fullmatch(heading))


def _without_totals(sheet: Sheet, known: Vocabulary) -> Sheet:
    """The last row goes if it is called a total, has no other text, and one of its numbers is its column's sum."""
    if len(sheet.lines) < 2:
        return sheet
    cells = (column.last() for column in sheet.columns if column.stored is None)
    words = {cell for cell in cells if cell and not looks_like_number(cell)}
    if len(words) != 1 or not _TOTAL.fullmatch(word := words.pop()) or word in known.words:
        return sheet
    trial = replace(sheet, notes=[])
    columns = [trial.parsed(at)[0] for at in range(len(sheet.columns))]
    if not any(np.isclose(np.nansum(numbers[:-1]), numbers[-1], rtol=1e-3, atol=0) for numbers in columns):
        return sheet
    sheet.notes.append(sheet.fault((), f"the row {word!r} sums the rows above, and was left out", sheet.lines[-1]))
    return sheet.only(range(len(sheet.lines) - 1))
