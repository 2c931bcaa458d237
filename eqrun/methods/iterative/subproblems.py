"""Independent pieces of a program, set up once, solved in batches and on any executor."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from eqrun.executors.executor import Executor, open_executor
from eqrun.methods.iterative.batch import Batch, Change, Share
from eqrun.methods.iterative.driver import Stalled
from eqrun.methods.iterative.sizes import Size, Sizes
from eqrun.methods.options import Options
from eqrun.problem.program import Point, Program
from eqrun.problem.structure import batches, components, parts

__all__ = ["Change", "Subproblems"]

_BATCH = 2_000  # variables: enough to hide the overhead of a call
_BATCH_BUILT_ANEW = 10_000  # where the solver is set up for each call
_FEWEST_BATCHES = 4  # so that workers have something to share, and no solver sees all the pieces
_KEEP_WORKSPACES = 80_000  # variables; past this, all factorisations together would fill what one whole solve does
_LONG = 10_000  # variables in one piece; under a time limit it is solved in a process that can be ended


class Subproblems:
    """`piece` and `row_piece` number the independent pieces. Pieces of different `groups` never share a batch."""

    def __init__(self, program: Program, options: Options, groups: np.ndarray | None = None) -> None:
        self.program, self._options = program, options
        self.piece, row_piece = components(program)
        self.row_piece = np.maximum(row_piece, 0)
        sizes = np.bincount(self.piece)
        self.count, self.weight = len(sizes), np.exp(np.bincount(self.piece, np.log(program.worth)) / sizes)
        group = np.zeros(self.count, dtype=int)
        if groups is not None:
            group[self.piece] = groups
        # A curve takes as long to evaluate for a few pieces as for all, so they share as few batches as they can.
        curved = np.zeros(self.count, dtype=bool)
        for term in program.terms:
            curved[self.piece[term.columns[term.present]]] = True
        size = _BATCH if program.size <= _KEEP_WORKSPACES or program.is_linear else _BATCH_BUILT_ANEW
        size = size if groups is not None else min(size, program.size // _FEWEST_BATCHES + 1)
        self._batch = batches(sizes, size, 2 * group + curved)
        self._parts = parts(self._batch[self.piece], np.append(self._batch, -1)[row_piece])
        self._batches_of_terms = [set(self._batch[self.piece[t.columns[t.present]]].tolist()) for t in program.terms]
        self._scale = np.ones(self.count) if program.terms else self.weight
        self._executor: Executor | None = None

    @property
    def convex_solver(self) -> str:
        """On a small batch, PIQP takes less time from cold than `mcp` does from the last solution."""
        return self._options.solver or ("mcp" if self.program.size > _KEEP_WORKSPACES else "piqp")

    @property
    def solver(self) -> str:
        return "highs" if self.program.is_linear else self.convex_solver if self.program.is_symmetric else "mcp"

    @property
    def largest(self) -> Size:
        sizes = np.bincount(self.piece)
        return Size(int(sizes.max()), int(np.count_nonzero(self.row_piece == sizes.argmax())))

    def sizes(self, master: Size | None = None) -> Sizes:
        return Sizes(self.count, self.largest, master)

    def total(self, values: np.ndarray) -> np.ndarray:
        """Per piece, the sum of its variables' values."""
        return np.bincount(self.piece, values, self.count)

    @contextmanager
    def running(self) -> Iterator["Subproblems"]:
        options, workers = self._options, self._options.workers_for(self.program.size)
        apart = math.isfinite(options.deadline) and self.largest.variables > _LONG
        with open_executor(self._tasks(), workers, options.cluster, options.deadline, apart) as self._executor:
            yield self

    def _tasks(self) -> list[Batch]:
        program, options = self.program, self._options
        settings = self.convex_solver, options.effort, options.tolerance / 100, program.size <= _KEEP_WORKSPACES
        shares = (Share(program, part, self.piece, self.row_piece, self._scale) for part in self._parts)
        return [Batch(share, *settings) for share in shares]

    def solve(self, change: Change, only: np.ndarray | None = None) -> Point:
        """`only` marks the pieces that are needed; others may come back as 0."""
        assert self._executor
        monies = change.cost, change.pull
        cost, pull = (None if money is None else money / self._scale[self.piece] for money in monies)
        requests = {}
        for batch in range(len(self._parts)) if only is None else np.unique(self._batch[only]).tolist():
            part = self._parts[batch]
            requests[batch] = Change(
                None if cost is None else cost[part.columns],
                None if change.rhs is None else change.rhs[part.rows],
                None if pull is None else pull[part.columns],
                [new for new, homes in zip(change.levels, self._batches_of_terms, strict=False) if batch in homes],
                change.cost_only,
                change.accuracy,
            )
        x, y = np.zeros(self.program.size), np.zeros(len(self.program.rhs))
        for batch, point in self._executor.stream(requests):
            if point is None:
                raise Stalled("a subproblem could not be solved", doubts_existence=True)
            x[self._parts[batch].columns], y[self._parts[batch].rows] = point.x, point.y
        y *= self._scale[self.row_piece]
        return Point(x, y)
