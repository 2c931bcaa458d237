"""Text with any separator, as spreadsheets, pandas and R save it."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from eqrun.case import limits
from eqrun.case.documents.text_file import decode
from eqrun.case.sheets.body import Row, with_body
from eqrun.case.sheets.formats.long_text import with_plain_body
from eqrun.case.sheets.formulas import unescaped
from eqrun.case.sheets.header import SAMPLE, find_header, joined_header
from eqrun.case.sheets.headings import Vocabulary
from eqrun.case.sheets.sheet import Options, Sheet, check_cells
from eqrun.errors import CaseError, Fault

_SEPARATORS = ",;\t|"
_HEAD = re.compile(rf"(?:\s*[^\n]*\n?){{{4 * SAMPLE}}}")
_QUOTED_START = re.compile(r'"[^"\n]*"(?:([,;\t ])"[^"\n]*")*\n[^\n]*"')  # R quotes all headings and all text


def read_delimited(raw: bytes, file: str, known: Vocabulary, options: Options) -> Sheet:
    notes: list[Fault] = []
    text, separators = decode(raw, file, options.encoding, known.words, notes), _SEPARATORS
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        text, separators = text[declared.end() :], declared[1]
    if (from_r := _QUOTED_START.match(text)) and from_r[1] == " ":
        separators = " "
    head = text[: _HEAD.match(text).end()]  # type: ignore[union-attr]
    present = [mark for mark in separators if mark in head or mark == separators[0]]
    separator, (_, title_rows) = max(((mark, _fit(head, mark, known)) for mark in present), key=lambda pair: pair[1][0])
    if from_r and "NA" in text and '"NA"' not in text:
        mark = re.escape(separator)
        text = head = re.sub(rf"(?<=[{mark}\n])NA(?=[{mark}\n]|\Z)", '""', text)
    if len(text) > limits.TABLE_CELLS:
        check_cells(text.count(separator) + text.count("\n"), file)
    if not (first := list(islice(_rows(head, separator, file), title_rows, title_rows + SAMPLE))):
        raise CaseError([Fault((), "is empty; a table needs a header", file)])
    header, depth = joined_header([row for _, row in first], known)
    if _lacks_corner(header, first[depth:], separator, bool(from_r)):
        header = ["", *header]
    sheet = Sheet(file, header, [], [], first[0][0], separator, options, notes)
    return with_plain_body(sheet, text, first[depth:]) or with_body(
        sheet, list(islice(_rows(text, separator, file), title_rows + depth, None)), known
    )


def _lacks_corner(header: list[str], body: list[Row], separator: str, from_r: bool) -> bool:
    """R's `write.table` writes row names, but no cell above them."""
    rows = [row for _, row in body]
    if not rows or any(len(row) != len(header) + 1 for row in rows) or not any(row[-1] for row in rows):
        return False
    return from_r or (separator != "," and [row[0] for row in rows] == [str(at + 1) for at in range(len(rows))])


def _rows(text: str, separator: str, file: str) -> Iterator[Row]:
    """The rows that hold anything, each with the line on which it starts."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != " ")
    text_marks = "'" in text or '="' in text or "\u200b" in text
    line = 1
    try:
        for row in reader:
            cells = list(map(_bare if text_marks else str.strip, row))
            if reader.line_num > line and any(cell.count("\n") and cell.count(separator) > 1 for cell in cells):
                raise csv.Error("a quotation mark opens here and swallows the rows below")
            if any(cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise CaseError([Fault((), f"not valid CSV: {error}", file, line)]) from None


def _bare(cell: str) -> str:
    """Without the wrappings that keep a spreadsheet from changing a name."""
    cell = cell.replace("\u200b", "").strip()
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else unescaped(cell)


def _fit(head: str, separator: str, known: Vocabulary) -> tuple[tuple[float, ...], int]:
    """How well the separator fits, and how many rows stand above the header."""
    try:
        rows = [row for _, row in islice(_rows(head, separator, ""), SAMPLE)]
    except CaseError:
        return (float(separator in head.partition("\n")[0]), 0, 0), 0
    if not rows:
        return (0, 0, 0), 0
    header, hits = find_header(rows, known)
    width = len(rows[header])
    regular = sum(len(row) == width for row in rows[header:]) / (len(rows) - header)
    return (hits, regular * (width > 1), width), header
