"""Long-form tables as plain arrays, so that building one needs no data-frame library."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Coded:
    """A column of names, each stored as its position in `names`."""

    codes: np.ndarray
    names: Sequence[str]

    @staticmethod
    def of(texts: Sequence[str]) -> "Coded":
        positions: dict[str, int] = {}
        codes = [positions.setdefault(text, len(positions)) for text in texts]
        return Coded(np.array(codes, dtype=np.int32), list(positions))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, rows: np.ndarray) -> "Coded":
        return Coded(self.codes[rows], self.names)

    def at(self, row: int) -> str:
        return self.names[self.codes[row]]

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


def _join(columns: list) -> Column:
    if not isinstance(columns[0], Coded):
        return np.concatenate(columns)
    names = Coded.of([name for column in columns for name in column.names])
    starts = np.cumsum([0, *(len(column.names) for column in columns[:-1])])
    return names[np.concatenate([column.codes + start for column, start in zip(columns, starts, strict=True)])]
