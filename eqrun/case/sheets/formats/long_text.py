"""A long CSV file whose body is plain goes through Arrow's parser, which makes no object per number."""

import re
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from eqrun.case.sheets.body import Row
from eqrun.case.sheets.formats.frames import stored_numbers
from eqrun.case.sheets.numerals import Numerals, looks_like_number
from eqrun.case.sheets.sheet import Column, Sheet
from eqrun.table import Coded

if TYPE_CHECKING:
    import pyarrow as pa

LONG = 300_000  # characters; fewer take less time to read than pyarrow takes to import
_NOT_PLAIN = ("#", "'", "=", "\u200b")  # comments, and wrappings of names


def with_plain_body(sheet: Sheet, text: str, first: list[Row]) -> Sheet | None:
    """`sheet` has a header only, and `first` are the rows below it. None if the body needs a closer look."""
    width = len(sheet.header)
    if len(text) < LONG or not first or sheet.separator == " " or any(len(row) != width for _, row in first):
        return None
    import pyarrow as pa

    start = first[0][0]
    head = re.match(rf"(?:.*\n){{{start - 1}}}", text)[0]  # type: ignore[index]
    if any(text.find(mark, len(head)) >= 0 for mark in _NOT_PLAIN) or not (decimal := _decimal_mark(sheet, first)):
        return None
    cells = zip(*(row for _, row in first), strict=True)
    is_number = [at > 0 and all(map(looks_like_number, filter(None, column))) for at, column in enumerate(cells)]
    raw, blank = text.encode(), len(text[-1000:]) - len(text[-1000:].rstrip("\n"))
    body = pa.py_buffer(raw)[len(head.encode()) : len(raw) - blank]
    parse = partial(_parsed, body, sheet.separator, decimal, width)
    coded = pa.dictionary(pa.int32(), pa.string())
    try:
        table = parse({at: pa.float64() if is_number[at] else coded for at in range(width)})
    except pa.ArrowException:
        return None

    def column(at: int) -> Column:
        if is_number[at]:
            return Column(lambda: _coded(parse({at: coded})[0]).tolist(), stored_numbers(table[at]))
        return Column(_coded(table[at]))

    columns = list(map(column, range(width)))
    # With empty rows or cells of several lines, a row's position would not tell its line.
    is_plain = all(columns[0].coded.names) and all(
        "\n" not in "".join(one.coded.names) if one.stored is None else np.isnan(one.stored).sum() == cells.null_count
        for one, cells in zip(columns, table.columns, strict=True)
    )
    return replace(sheet, columns=columns, lines=range(start, start + table.num_rows)) if is_plain else None


def _coded(column: "pa.ChunkedArray") -> Coded:
    chunks = column.unify_dictionaries().chunks
    trimmed = Coded.of([name.strip() for name in chunks[0].dictionary.to_pylist()])
    codes = [np.frombuffer(one.indices.buffers()[1], np.int32, len(one), 4 * one.offset) for one in chunks]
    return trimmed[np.concatenate(codes)]


def _decimal_mark(sheet: Sheet, first: list[Row]) -> str | None:
    """A number with the other mark then fails to parse, so that the first rows are evidence enough."""
    if sheet.options.decimal:
        return sheet.options.decimal
    marks = Numerals(lambda: (cell for _, row in first for cell in row), sheet.separator, None).marks_in_use
    if sheet.separator == ",":
        return None if "," in marks else "."
    return marks.pop() if len(marks) == 1 else None


def _parsed(body: "pa.Buffer", separator: str, decimal: str, width: int, types: "dict[int, pa.DataType]") -> "pa.Table":
    import pyarrow as pa
    from pyarrow import csv

    return csv.read_csv(
        pa.BufferReader(body),
        # Without threads, which a forked worker would inherit half-way.
        csv.ReadOptions(
            column_names=list(map(str, range(width))), use_threads=False, block_size=2**20 * (1 + width // 100)
        ),
        csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
        csv.ConvertOptions(
            column_types={str(at): kind for at, kind in types.items()},
            include_columns=list(map(str, types)),
            null_values=[""],
            decimal_point=decimal,
        ),
    )
