"""Variables that stand in very many rows."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from eqrun.problem.program import Point, Program

_LONG_COLUMN = 200  # entries
_SHARE = 64  # entries for each copy of a long column


class WithCopies:
    """Shares a long column's entries among copies of its variable.

    An expansion that serves thousands of scenarios makes the minimum-degree ordering take minutes. Columns above ten
    times the root of the system's size are spared that, since the ordering sets them aside itself.
    """

    def __init__(self, original: Program) -> None:
        self._size, self._height = original.size, len(original.rhs)
        self.program, self._copied = original, np.zeros(0, dtype=int)
        counts = np.bincount(original.matrix.indices, minlength=original.size)
        long = np.flatnonzero((counts > _LONG_COLUMN) & (counts < 11 * np.sqrt(self._size + self._height)))
        if not len(long):
            return
        entries = original.matrix[:, long].tocsc()
        copies = -(-counts[long] // _SHARE)
        starts = [np.arange(start, end, _SHARE) for start, end in zip(entries.indptr, entries.indptr[1:], strict=False)]
        pointers = np.append(np.concatenate(starts), entries.nnz)
        shared = sp.csc_array((entries.data, entries.indices, pointers), shape=(self._height, copies.sum()))
        self._copied = np.repeat(long, copies)
        rest = original.matrix.copy()
        rest.data[np.isin(rest.indices, long)] = 0.0
        rest.eliminate_zeros()
        count = len(self._copied)
        wider = replace(original, matrix=rest).with_columns(shared, np.zeros(count), -np.inf, np.inf)
        ends = np.tile(np.arange(count), 2), np.append(self._copied, self._size + np.arange(count))
        equal = sp.csr_array((np.repeat([1.0, -1.0], count), ends), shape=(count, wider.size))
        self.program = wider.with_rows(equal, np.zeros(count), False, wider.worth[self._size :])

    def reduce(self, point: Point) -> Point:
        pulls = self.program.matrix[: self._height, self._size :].T @ point.y if len(self._copied) else []
        return Point(np.append(point.x, point.x[self._copied]), np.append(point.y, pulls))

    def restore(self, point: Point) -> Point:
        return Point(point.x[: self._size], point.y[: self._height])
