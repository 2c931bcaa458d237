"""Voltage angles, which only say that the drops around each cycle of lines add up to 0.

The rows of a spanning tree give the angles. Each other row, with the tree's rows around its cycle, is free of them, and
has the size of its own flows. An angle has the size of the whole grid, and drowns a small line's row.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from eqrun.problem.program import Point, Program, diagonal

_MOST_GROWTH = 1.5  # of the rows' entries; longer cycles cost more than the angles do
_DEEPEST = 500  # lines from an island's first node


class _Lines(NamedTuple):
    """Rows with one or two angles. The last node stands for all whose angle is fixed."""

    rows: np.ndarray
    ends: np.ndarray  # 2 x lines
    entries: np.ndarray


class _Tree(NamedTuple):
    """Per node: its parent, the line to it, and that line's entries for both. `levels` has the nodes by depth."""

    parent: np.ndarray
    line: np.ndarray
    own: np.ndarray
    parents: np.ndarray
    depth: np.ndarray
    levels: list[np.ndarray]


class WithoutAngles:
    def __init__(self, original: Program) -> None:
        self._original = self.program = original
        self._angles = _angles(original)
        if not len(self._angles):
            return
        lines = _lines(original.matrix[:, self._angles])
        if not len(lines.rows) or not (tree := _spanning_tree(lines, len(self._angles))):
            return
        chords = np.delete(np.arange(len(lines.rows)), tree.line[:-1])
        cycles = _cycles(lines, tree, chords, len(original.rhs))
        if cycles is None or cycles.nnz > _MOST_GROWTH * 3 * len(lines.rows):
            return
        self._columns = np.delete(np.arange(original.size), self._angles)
        self._rows = np.delete(np.arange(len(original.rhs)), lines.rows)
        drops = cycles @ original.matrix[:, self._columns]
        self._sizes = np.zeros(len(chords))
        np.maximum.at(self._sizes, np.repeat(np.arange(len(chords)), np.diff(drops.indptr)), np.abs(drops.data))
        self._sizes[self._sizes == 0] = 1.0
        self._cycles, self._chords = diagonal(1 / self._sizes) @ cycles, lines.rows[chords]
        self._tree, self._tree_rows = tree, lines.rows[tree.line[:-1]]
        self.program = original.restricted(self._columns, self._rows).with_rows(
            diagonal(1 / self._sizes) @ drops,
            self._cycles @ original.rhs,
            False,
            original.row_worth[self._chords] * self._sizes,
        )

    def reduce(self, point: Point) -> Point:
        if self.program is self._original:
            return point
        return Point(point.x[self._columns], np.append(point.y[self._rows], point.y[self._chords] * self._sizes))

    def restore(self, point: Point) -> Point:
        if self.program is (program := self._original):
            return point
        x, y, tree = np.zeros(program.size), self._cycles.T @ point.y[len(self._rows) :], self._tree
        x[self._columns], y[self._rows] = point.x, point.y[: len(self._rows)]
        drops, angles = (program.rhs - program.matrix @ x)[self._tree_rows], np.zeros(len(tree.parent))
        for nodes in tree.levels:
            angles[nodes] = (drops[nodes] - tree.parents[nodes] * angles[tree.parent[nodes]]) / tree.own[nodes]
        x[self._angles] = angles[:-1]
        return Point(x, y)


def _angles(program: Program) -> np.ndarray:
    """Free variables without a cost, that stand only in equalities of two of their kind and one other at most."""
    free = np.isinf(program.lower) & np.isinf(program.upper) & (program.cost == 0)
    if not free.any():
        return np.flatnonzero(free)
    pattern, free = program.pattern, free & program.flat
    free &= pattern.T @ (program.inequality | (np.diff(pattern.indptr) > 3)).astype(float) == 0
    return np.flatnonzero(free & (pattern.T @ (pattern @ free.astype(float) > 2).astype(float) == 0))


def _lines(angles: sp.csr_array) -> _Lines:
    rows = np.flatnonzero(np.diff(angles.indptr))
    first, last = angles.indptr[rows], angles.indptr[rows + 1] - 1
    ends = np.stack([angles.indices[first], np.where(last > first, angles.indices[last], angles.shape[1])])
    return _Lines(rows, ends, np.stack([angles.data[first], angles.data[last] * (last > first)]))


def _spanning_tree(lines: _Lines, count: int) -> _Tree | None:
    """Breadth first, which keeps cycles short. Of the lines that reach a node at once, the stiffest is taken."""
    tail, head, number = lines.ends.ravel(), lines.ends[::-1].ravel(), np.tile(np.arange(len(lines.rows)), 2)
    at_tail, at_head = lines.entries.ravel(), lines.entries[::-1].ravel()
    leaving = sp.csr_array((np.ones(len(tail), dtype=bool), (tail, np.arange(len(tail)))), (count + 1, len(tail)))
    depth, way, levels = np.append(np.full(count, -1), 0), np.zeros(count + 1, dtype=int), [np.array([count])]
    while len(levels[-1]) and len(levels) <= _DEEPEST:
        ways = leaving[levels[-1]].indices
        ways = ways[depth[head[ways]] < 0]
        ways = ways[np.argsort(-np.abs(at_head[ways]), kind="stable")]
        nodes, first = np.unique(head[ways], return_index=True)
        depth[nodes], way[nodes] = len(levels), ways[first]
        levels.append(nodes)
    return None if depth.min() < 0 else _Tree(tail[way], number[way], at_head[way], at_tail[way], depth, levels[1:])


def _cycles(lines: _Lines, tree: _Tree, chords: np.ndarray, height: int) -> sp.csr_array | None:
    """Per chord, the sum of rows in which all angles cancel. Both its ends climb the tree until they meet."""
    node, left, cycle = lines.ends[:, chords], lines.entries[:, chords], np.arange(len(chords))
    found = [(np.ones(len(chords)), cycle, lines.rows[chords])]
    while len(cycle):
        deeper = (tree.depth[node[1]] > tree.depth[node[0]]).astype(int), np.arange(len(cycle))
        here = node[deeper]
        factor = -left[deeper] / tree.own[here]
        found.append((factor, cycle, lines.rows[tree.line[here]]))
        node[deeper], left[deeper] = tree.parent[here], factor * tree.parents[here]
        met = node[0] == node[1]
        if not np.allclose(left[0, met], -left[1, met], rtol=1e-11, atol=0.0):
            return None
        node, left, cycle = node[:, ~met], left[:, ~met], cycle[~met]
    factors, cycles, rows = map(np.concatenate, zip(*found, strict=True))
    return sp.csr_array((factors, (cycles, rows)), shape=(len(chords), height))
