"""A CSV or Parquet file, however it was saved, as a header and rows of text."""

import csv
import io
import json
import os
import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

from eqrun.case import limits
from eqrun.case.documents.text_file import decode, read_bytes
from eqrun.case.tables.formulas import unescaped
from eqrun.case.tables.numerals import Numerals
from eqrun.errors import CaseError, Fault, FieldPath

_SEPARATORS = ",;\t|"
_NUMBER = re.compile(r"[-+]?\d[\d.,]*")
_SAMPLE = 60  # the rows that tell the separator and the header
Row = tuple[int, list[str]]


@dataclass
class Sheet:
    """Cells are trimmed text, empty where blank, and every row is as long as the header."""

    file: str
    header: list[str]  # as typed
    rows: list[list[str]]
    lines: list[int]  # per row; in Parquet, its number from 1
    header_line: int | None = None
    separator: str = ""
    decimal: str | None = None
    notes: tuple[Fault, ...] = ()  # what was guessed

    @cached_property
    def keys(self) -> list[str]:
        """The header in lower case, with `_` for spaces and without units."""
        return [heading_key(heading) for heading in self.header]

    @cached_property
    def numerals(self) -> Numerals:
        return Numerals(self.rows, self.separator, self.decimal)

    def number(self, text: str) -> float:
        """A cell's number. Raises ValueError with a message for the user."""
        return self.numerals.read(text)

    def fault(self, path: FieldPath, message: str, line: int | None = None) -> Fault:
        return Fault(path, message, self.file, line or self.header_line)


def heading_key(heading: str) -> str:
    """`Quadratic Cost (EUR)` gives `quadratic_cost`."""
    bare = re.sub(r"(?<=.)(\([^()]*\)|\[[^\[\]]*\])$", "", heading.strip())
    return re.sub(r"[\s_-]+", "_", bare.strip()).casefold()


def read_sheet(
    path: str | os.PathLike[str],
    expected: Collection[str] = (),
    *,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Sheet:
    """Raises CaseError. `expected` are headings and names likely to occur: they tell the header from a title."""
    file, raw = os.fspath(path), read_bytes(path)
    if raw.startswith(b"PAR1") or file.lower().endswith(".parquet"):
        return _tidied(Sheet(file, *_parquet(raw, file), decimal="."))
    notes: list[Fault] = []
    text = decode(raw, file, encoding, expected, notes)
    separators = _SEPARATORS
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        text, separators = text[declared.end() :], declared[1]
    known = {heading_key(word) for word in expected}
    separator, (_, title_rows) = max(
        ((mark, _find_header(text[: 2**22], mark, known)) for mark in separators), key=lambda option: option[1][0]
    )
    if text.count(separator) + text.count("\n") > limits.TABLE_CELLS:
        raise _too_large(file)
    found = list(islice(_rows(text, separator, file), title_rows, None))
    if not found:
        raise CaseError([Fault((), "is empty; a table needs a header", file)])
    (header_line, header), body = found[0], found[1:]
    while len(header) > 1 and body and body[-1][1][0].startswith("# ") and not any(body[-1][1][1:]):
        body.pop()
    rows, lines = [row for _, row in body], [line for line, _ in body]
    return _tidied(Sheet(file, header, rows, lines, header_line, separator, decimal, tuple(notes)))


def _too_large(file: str) -> CaseError:
    return CaseError([Fault((), f"is larger than the limit of {limits.TABLE_CELLS:,} cells per table", file)])


def _rows(text: str, separator: str, file: str) -> Iterator[Row]:
    """The rows that hold anything, each with the line on which it starts."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    text_marks = "'" in text or '="' in text or "\u200b" in text
    line = 1
    try:
        for row in reader:
            cells = [_bare(cell) for cell in row] if text_marks else [cell.strip() for cell in row]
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


def _find_header(text: str, separator: str, known: set[str]) -> tuple[tuple[float, ...], int]:
    """How well the separator fits, and how many rows stand above the header."""
    try:
        rows = [row for _, row in islice(_rows(text, separator, ""), _SAMPLE)]
    except CaseError:
        return (float(separator in text.partition("\n")[0]), 0, 0), 0
    if not rows:
        return (0, 0, 0), 0
    filled = [sum(map(bool, row)) for row in rows]
    hits = [sum(_is_known(cell, known) for cell in row if cell) for row in rows]
    usual = max(Counter(filled).items(), key=lambda pair: (pair[1], pair[0]))[0]
    usual = max(usual, min(2, max(filled) - 1))
    wide = [at for at, row in enumerate(rows) if filled[at] >= min(usual, 2) and not row[0].startswith("# ")] or [0]
    wordy = [at for at in wide if not any(_NUMBER.fullmatch(cell) and cell not in known for cell in rows[at])]
    header = next((at for at in wordy if 2 * hits[at] >= filled[at] or hits[at] > 1), None)
    spanning = next((at for at in wide if filled[at] + (not rows[at][0]) >= usual), wide[0])
    # A row as wide as the data, with a heading in it, is a header with slips and no title.
    if header is None or (spanning < header and hits[spanning] and filled[header] > hits[header]):
        header = spanning
    width = len(rows[header])
    regular = sum(len(row) == width for row in rows[header:]) / (len(rows) - header)
    return (hits[header], regular * (width > 1), width), header


def _is_known(heading: str, known: set[str]) -> bool:
    key = heading_key(heading[:200])
    return key in known or key.partition(".")[0] in known


def _tidied(sheet: Sheet) -> Sheet:
    """Pads short rows, and drops empty columns, comment columns and a data frame's row numbers."""
    width, faults = len(sheet.header), []
    if width * len(sheet.rows) > limits.TABLE_CELLS:
        raise _too_large(sheet.file)
    for line, row in zip(sheet.lines, sheet.rows, strict=True):
        if len(row) != width:
            if any(row[width:]):
                hint = "; quote a cell that holds a comma, such as a decimal comma" if sheet.separator == "," else ""
                faults.append(sheet.fault((), f"has {len(row)} cells, but the header has {width}{hint}", line))
            row[:] = row[:width] + [""] * (width - len(row))
    kept: list[int] = []
    for column, heading in enumerate(sheet.header):
        if heading.startswith("#") and column:
            continue
        if not heading:
            cells = [row[column] for row in sheet.rows]
            counts_rows = cells == [str(number) for number in range(len(cells))] and "name" in sheet.keys
            if not any(cells) or counts_rows:
                continue
            if kept:
                faults.append(sheet.fault((), f"column {column + 1} has values but no heading"))
        kept.append(column)
    repeated = [heading for heading, count in Counter(sheet.header[column] for column in kept).items() if count > 1]
    faults += [sheet.fault((), f"the column {heading!r} is repeated") for heading in repeated if heading]
    if faults or not kept:
        raise CaseError(faults[: limits.FAULTS_PER_VALUE] or [sheet.fault((), "is empty; a table needs a header")])
    if len(kept) < width:
        sheet.header, *sheet.rows = ([row[column] for column in kept] for row in (sheet.header, *sheet.rows))
        vars(sheet).pop("keys", None)
    return sheet


def _parquet(raw: bytes, file: str) -> tuple[list[str], list[list[str]], list[int]]:
    import pyarrow as pa
    import pyarrow.parquet

    try:
        source = pyarrow.parquet.ParquetFile(pa.BufferReader(raw))
        size = source.metadata
        unpacked = sum(size.row_group(group).total_byte_size for group in range(size.num_row_groups))
        if size.num_rows * size.num_columns > limits.TABLE_CELLS or unpacked > 8 * limits.FILE_BYTES:
            raise _too_large(file)
        table = source.read()
        # A data frame's index is stored last, and is what names the rows.
        index = [name for name in (table.schema.pandas_metadata or {}).get("index_columns", ()) if type(name) is str]
        names = sorted(enumerate(table.column_names), key=lambda column: column[1] not in index)
        names = [(at, name) for at, name in names if name != "__index_level_0__" or table.field(at).type != pa.int64()]
        columns = [[_text(cell) for cell in table.column(at).to_pylist()] for at, _ in names]
    except (pa.ArrowException, OSError, ValueError) as error:
        raise CaseError([Fault((), f"not valid Parquet: {error}", file)]) from None
    numbered = [(line, list(row)) for line, row in enumerate(zip(*columns, strict=True), 1) if any(row)]
    header = ["" if name == "__index_level_0__" else name.strip() for _, name in names]
    return header, [row for _, row in numbered], [line for line, _ in numbered]


def _text(cell: Any) -> str:
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")  # a column of whole numbers with gaps is stored as floats
    if isinstance(cell, list | dict):
        return json.dumps(cell, default=str, ensure_ascii=False)
    return (cell.decode() if isinstance(cell, bytes) else str(cell)).strip()
