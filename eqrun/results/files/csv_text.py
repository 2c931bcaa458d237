"""A table as CSV. Joining cells takes most of the time, so neighbouring columns are first fused into few pieces."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import orjson

from eqrun.case.sheets.formulas import escaped
from eqrun.table import Coded, Table, length

_ROWS = 20_000  # at a time, which bounds the memory
_WORTH_FUSING = 8  # rows per text
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')
_NEEDS_CARE = re.compile(r"""[,"\r\n]|\0[\s'=+\-@]""")  # in names that each follow a NUL


class _Texts(NamedTuple):
    """One or more columns, in which each row has one of a few texts."""

    codes: np.ndarray
    texts: np.ndarray  # of bytes objects


_Piece = _Texts | list[np.ndarray]  # or columns of numbers of one type


def csv_chunks(table: Table) -> Iterator[bytes]:
    yield b",".join(_spelled(list(table))) + b"\n"
    pieces = _pieces(table) if length(table) else []
    for start in range(0, length(table), _ROWS):
        yield _lines(pieces, slice(start, min(start + _ROWS, length(table))))


def _lines(pieces: list[_Piece], rows: slice) -> bytes:
    """Numbers at the end of the lines are never split up: the other cells are filled in between them."""
    *before, last = pieces
    if isinstance(last, _Texts):
        before, template = pieces, (b",".join([b"%b"] * len(pieces)) + b"\n") * (rows.stop - rows.start)
    else:
        gaps = b"%b," * len(before)
        template = gaps + _numbers(last, rows).replace(b"\n", b"\n" + gaps) + b"\n"
    cells = np.empty((rows.stop - rows.start, len(before)), dtype=object)
    for column, piece in zip(cells.T, before, strict=True):
        column[:] = (
            piece.texts.take(piece.codes[rows]) if isinstance(piece, _Texts) else _numbers(piece, rows).split(b"\n")
        )
    return template % tuple(cells.ravel().tolist())


def _pieces(table: Table) -> list[_Piece]:
    pieces: list[_Piece] = []
    for column in table.values():
        last = pieces[-1] if pieces else None
        if isinstance(column, Coded):
            texts = _Texts(column.codes, _spelled(column.names))
        elif column.dtype.kind == "i" and column.min() >= 0 and column.max() < len(column) / _WORTH_FUSING:
            texts = _Texts(column, _spelled(list(map(str, range(column.max() + 1)))))
        elif isinstance(last, list) and last[0].dtype == column.dtype:
            last.append(column)
            continue
        else:
            pieces.append([column])
            continue
        if isinstance(last, _Texts) and (both := _fused(last, texts)):
            pieces[-1] = both
        else:
            pieces.append(texts)
    return pieces


def _fused(left: _Texts, right: _Texts) -> _Texts | None:
    """Both as one, where that still has far fewer texts than rows."""
    most = len(left.codes) / _WORTH_FUSING
    if len(left.texts) > most:
        return None
    tails = np.array([b"," + text for text in right.texts], dtype=object)
    partner = np.zeros(len(left.texts), dtype=right.codes.dtype)
    partner[left.codes] = right.codes
    if np.array_equal(partner.take(left.codes), right.codes):  # as a plant has one firm and one node
        return _Texts(left.codes, left.texts + tails[partner])
    if len(left.texts) * len(tails) > most:
        return None
    codes = left.codes.astype(np.int32, copy=False) * len(tails) + right.codes
    return _Texts(codes, np.add.outer(left.texts, tails).ravel())


def _numbers(columns: list[np.ndarray], rows: slice) -> bytes:
    """A line per row. Whole numbers have no `.0`."""
    # orjson finds a number's shortest exact spelling many times faster than `repr`, but has none for infinity.
    numbers = np.column_stack([column[rows] for column in columns])
    text = orjson.dumps(numbers.ravel(), option=orjson.OPT_SERIALIZE_NUMPY)
    letters = np.frombuffer(text, np.uint8)[1:].copy()
    ends = np.append(np.flatnonzero(letters == ord(",")), len(letters) - 1)
    letters[ends[len(columns) - 1 :: len(columns)]] = ord("\n")
    if numbers.dtype.kind == "f":
        whole = ends[(letters[ends - 2] == ord(".")) & (letters[ends - 1] == ord("0"))]
        letters[whole - 2] = letters[whole - 1] = 0
    text = letters[:-1].tobytes().replace(b"\0", b"")
    odd = numbers[~np.isfinite(numbers)].tolist()
    return text.replace(b"null", b"%r") % tuple(odd) if odd else text


def _spelled(names: Sequence[str]) -> np.ndarray:
    if _NEEDS_CARE.search("\0".join(["", *names])):
        names = [_quoted(escaped(name)) for name in names]
    return np.array(list(map(str.encode, names)), dtype=object)


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
