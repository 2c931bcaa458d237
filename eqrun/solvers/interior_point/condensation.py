"""A smaller Newton system with the same solution, and the way back.

Most variables have a slope of their own alone and stand in a few rows. Each one's step follows from the steps of those
rows' multipliers, so only the rows and the few other variables need factoring.
"""

import numpy as np
import scipy.sparse as sp

_MOST_ROWS = 8  # in which a variable may stand and still be condensed: it ties each pair of them together


class Condensation:
    """Of [[J + D, A'], [A, -R]], where D and R are diagonal and change with each step.

    The small system has the `kept` variables and then the rows. `upper` is the upper triangle of its symmetric part.
    """

    def __init__(self, jacobian: sp.csr_array, matrix: sp.csr_array, bounded: np.ndarray) -> None:
        slopes, columns = jacobian.tocoo(), matrix.tocsc()
        self._pattern, self._matrix, self._transpose = (jacobian.indptr, jacobian.indices), matrix, matrix.T
        self._crossing = slopes.row != slopes.col
        one, other = slopes.row[self._crossing], slopes.col[self._crossing]
        # A free variable without a slope would be a pivot of almost 0.
        self._condensed = (np.diff(columns.indptr) <= _MOST_ROWS) & (bounded | (jacobian.diagonal() > 0))
        self._condensed[one] = self._condensed[other] = False
        self.kept = np.flatnonzero(~self._condensed)
        count, size = len(self.kept), len(self.kept) + matrix.shape[0]

        self._one, self._other = np.searchsorted(self.kept, one), np.searchsorted(self.kept, other)
        links, every = columns[:, self.kept].tocoo(), np.arange(size)
        variable, first, second, product = _pairs(columns, self._condensed)
        self.upper, (self._diagonal, self._crosses, self._links, pairs) = _pattern(
            size,
            rows=[every, np.minimum(self._one, self._other), links.col, count + first],
            columns=[every, np.maximum(self._one, self._other), count + links.row, count + second],
        )
        self._lower, self._link_values = self.upper.T, links.data  # the transpose shares its values
        self._products = sp.csr_array((-product, (pairs, variable)), shape=(len(self.upper.data), len(bounded)))
        self.set_jacobian(jacobian)

    def fits(self, jacobian: sp.csr_array) -> bool:
        return all(map(np.array_equal, self._pattern, (jacobian.indptr, jacobian.indices)))

    def set_jacobian(self, jacobian: sp.csr_array) -> None:
        """Sets J to a matrix that `fits`."""
        self.own_slopes, half = jacobian.diagonal(), jacobian.data[self._crossing] / 2
        self._fixed = np.bincount(self._crosses, half, len(self.upper.data)).astype(float)
        self._fixed[self._links] = self._link_values
        self._skew = None
        if len(half):
            ends = np.append(self._one, self._other), np.append(self._other, self._one)
            self._skew = sp.csr_array((np.append(half, -half), ends), shape=self.upper.shape)

    def update(self, diagonal: np.ndarray, row_diagonal: np.ndarray) -> None:
        """Sets D and R."""
        pivots, values = self.own_slopes + diagonal, self.upper.data
        self._give = self._condensed / pivots
        np.add(self._fixed, self._products @ self._give, out=values)
        self._pivots = values[self._diagonal] + np.concatenate([pivots[self.kept], -row_diagonal])
        values[self._diagonal] = self._pivots

    def times(self, vector: np.ndarray) -> np.ndarray:
        product = self.upper @ vector + self._lower @ vector - self._pivots * vector
        return product if self._skew is None else product + self._skew @ vector

    def whole(self) -> sp.csc_array:
        symmetric = self.upper + self._lower - sp.diags_array(self._pivots)
        return sp.csc_array(symmetric if self._skew is None else symmetric + self._skew)

    def reduce(self, rhs: np.ndarray, row_rhs: np.ndarray) -> np.ndarray:
        return np.concatenate([rhs[self.kept], row_rhs - self._matrix @ (self._give * rhs)])

    def restore(self, solution: np.ndarray, rhs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        y = solution[len(self.kept) :]
        x = self._give * (rhs - self._transpose @ y)
        x[self.kept] = solution[: len(self.kept)]
        return x, y


def _pairs(columns: sp.csc_array, chosen: np.ndarray) -> tuple[np.ndarray, ...]:
    """For each pair of a chosen column's entries: the column, both rows in order, and the entries' product."""
    owner = np.repeat(np.arange(len(chosen), dtype=np.int32), np.diff(columns.indptr))
    first, ends, found = np.flatnonzero(chosen[owner]), columns.indptr[1:][owner], []
    for distance in range(_MOST_ROWS):
        first = first[first + distance < ends[first]]
        found.append((first, first + distance))
    first, second = map(np.concatenate, zip(*found, strict=True))
    return owner[first], columns.indices[first], columns.indices[second], columns.data[first] * columns.data[second]


def _pattern(size: int, rows: list[np.ndarray], columns: list[np.ndarray]) -> tuple[sp.csc_matrix, list[np.ndarray]]:
    """A matrix of zeros with room for these groups of entries, and where each entry's value goes."""
    keys, places = np.unique(np.concatenate(columns) * np.int64(size) + np.concatenate(rows), return_inverse=True)
    starts = np.searchsorted(keys, np.arange(size + 1, dtype=np.int64) * size)
    matrix = sp.csc_matrix((np.zeros(len(keys)), keys % max(size, 1), starts), shape=(size, size))
    return matrix, np.split(places.astype(np.int32), np.cumsum([len(group) for group in rows[:-1]]))
