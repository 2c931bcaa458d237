"""A long CSV file whose body is plain goes through Arrow's parser, which makes no object per number."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from eqrun.case.sheets.body import Row
from eqrun.case.sheets.formats.frames import stored_numbers
from eqrun.case.sheets.numerals import Numerals, looks_like_number
from eqrun.case.sheets.sheet import Column, Sheet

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
    body = text.split("\n", start - 1)[-1].rstrip("\n")
    if any(mark in body for mark in _NOT_PLAIN) or not (decimal := _decimal_mark(sheet, first)):
        return None
    cells = zip(*(row for _, row in first), strict=True)
    is_number = [at > 0 and all(map(looks_like_number, filter(None, column))) for at, column in enumerate(cells)]
    parse = partial(_parsed, pa.py_buffer(body.encode()), sheet.separator, decimal, width)
    try:
        table = parse({at: pa.float64() if is_number[at] else pa.string() for at in range(width)})
    except pa.ArrowException:
        return None

    def texts(at: int) -> list[str]:
        column = parse({at: pa.string()})[0] if is_number[at] else table[at]
        return [cell.strip() for cell in column.to_pylist()]

    stored = [stored_numbers(table[at]) if is_number[at] else None for at in range(width)]
    columns = [Column(partial(texts, at), numbers) for at, numbers in enumerate(stored)]
    has_nan = any(one is not None and np.isnan(one).sum() > table[at].null_count for at, one in enumerate(stored))
    # With empty rows or cells of several lines, a row's position would not tell its line.
    if has_nan or not all(columns[0].texts) or any("\n" in "".join(one.texts) for one in columns if one.stored is None):
        return None
    return replace(sheet, columns=columns, lines=range(start, start + table.num_rows))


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
        csv.ReadOptions(column_names=list(map(str, range(width))), use_threads=False, block_size=2**24),
        csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
        csv.ConvertOptions(
            column_types={str(at): kind for at, kind in types.items()},
            include_columns=list(map(str, types)),
            null_values=[""],
            decimal_point=decimal,
        ),
    )
