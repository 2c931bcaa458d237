"""Long-form tables as plain arrays, so that building one needs no data-frame library."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np


@dataclass(frozen=True, eq=False, repr=False)
class Coded:
    """A column of names, each stored as its position in `names`."""

    codes: np.ndarray
    names: Sequence[str]

    @staticmethod
    def of(texts: Sequence[str]) -> "Coded":
        names = list(dict.fromkeys(texts))
        if len(names) == len(texts):
            return Coded(np.arange(len(names), dtype=np.int32), names)
        positions = dict(zip(names, range(len(names)), strict=True))
        return Coded(np.fromiter(map(positions.__getitem__, texts), np.int32, len(texts)), names)

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, rows: np.ndarray) -> "Coded":
        return Coded(self.codes[rows], self.names)

    def at(self, row: int | np.integer) -> str:
        return self.names[self.codes[row]]

    def each(self) -> "Coded":
        """Every name once."""
        return Coded(np.arange(len(self.names)), self.names)

    def sum(self, values: np.ndarray) -> np.ndarray:
        """Per name, the total of its rows."""
        return np.bincount(self.codes, values, len(self.names)).astype(float)

    def tolist(self) -> list[str]:
        return np.array(self.names, dtype=object)[self.codes].tolist()


Column = Coded | np.ndarray
Table = dict[str, Column]


def concatenate(tables: Sequence[Table]) -> Table:
    """The rows of tables that have the same columns."""
    filled = [table for table in tables if length(table)] or tables[:1]
    return filled[0] if len(filled) == 1 else {name: _join([t[name] for t in filled]) for name in filled[0]}


def length(table: Table) -> int:
    return len(next(iter(table.values()), ()))


def names(table: Table, column: str) -> Coded:
    return cast(Coded, table[column])


def numbers(table: Table, column: str) -> np.ndarray:
    return cast(np.ndarray, table[column])


def rows(table: Table, *columns: str) -> list[tuple[Any, ...]]:
    return list(zip(*(table[column].tolist() for column in columns or table), strict=True))


def figure(value: float) -> str:
    """A number as people read it."""
    if not math.isfinite(value):
        return "-"
    if abs(value) >= 1e3:
        return f"{value:,.0f}"
    return f"{round(value, 6) + 0.0:.4g}"


def match(table: Table, other: Table, keys: Sequence[str]) -> np.ndarray:
    """Per row of `table`, the first row of `other` with the same keys, or -1."""
    count, span = length(table), 1
    key = np.zeros(count + length(other), dtype=np.int64)
    for name in keys:
        both = _join([table[name], other[name]])
        codes = both.codes if isinstance(both, Coded) else np.unique(both, return_inverse=True)[1]
        kinds = int(codes.max(initial=0)) + 1
        key, span = key * kinds + codes, span * kinds
        if span > 4 * len(key):  # renumber, so that the look-up table stays small
            distinct, key = np.unique(key, return_inverse=True)
            span = len(distinct)
    first = np.full(span, -1)
    first[key[count:][::-1]] = np.arange(length(other))[::-1]
    return first[key[:count]]


def _join(columns: list) -> Column:
    if not isinstance(columns[0], Coded):
        return np.concatenate(columns)
    if all(column.names == columns[0].names for column in columns):
        return Coded(np.concatenate([column.codes for column in columns]), columns[0].names)
    merged = Coded.of([name for column in columns for name in column.names])
    starts = np.cumsum([0, *(len(column.names) for column in columns[:-1])])
    return merged[np.concatenate([column.codes + start for column, start in zip(columns, starts, strict=True)])]
