"""Independent pieces of a program, set up once, solved in batches and on any executor."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from eqrun.executors.executor import Executor, open_executor
from eqrun.methods.driver import Stalled
from eqrun.methods.options import Options
from eqrun.problem.program import Point, Program
from eqrun.problem.scaling import scale_entries
from eqrun.problem.structure import Part, batches, components, parts
from eqrun.solvers import open_session
from eqrun.solvers.interior_point import InteriorPoint
from eqrun.solvers.reserve import USABLE, mended
from eqrun.solvers.session import Effort, Ending, Session

DEFAULT_SOLVER = "cvxpy:piqp"
_BATCH = 2_000  # variables: enough to hide the overhead of a call
_BATCH_BUILT_ANEW = 10_000  # where the solver is set up for each call
_WARM_STEPS = 12
_FEWEST_BATCHES = 4  # so that workers have something to share, and no solver sees all the pieces
_KEEP_WORKSPACES = 80_000  # variables; past this, all factorisations together would fill what one whole solve does


@dataclass(frozen=True)
class Change:
    """How the subproblems differ this time from their program."""

    cost: np.ndarray | None = None
    rhs: np.ndarray | None = None
    pull: np.ndarray | None = None  # added to the mapping's diagonal, until the next one is given
    levels: Sequence[np.ndarray] = ()  # per term, where the variables that the program lacks stand
    cost_only: bool = False  # leaves the rest of the mapping out


@dataclass(frozen=True)
class _Share:
    """A batch's part of the program, with each piece's weight divided out: a rare state is as exact as a likely one.

    It is cut out when it is needed, since all parts together would be a second copy of a large program.
    """

    whole: Program
    part: Part
    piece: np.ndarray
    row_piece: np.ndarray
    scale: np.ndarray  # per piece

    def __call__(self) -> Program:
        program = self.whole.restricted(self.part.columns, self.part.rows)
        factor = 1 / self.scale[self.piece[self.part.columns]]
        return replace(
            program,
            cost=program.cost * factor,
            slopes=scale_entries(program.slopes, factor, np.ones(program.size)),
            worth=program.worth * factor,
            row_worth=program.row_worth / self.scale[self.row_piece[self.part.rows]],
        )


@dataclass
class _Batch:
    share: _Share | Program
    solver: str
    effort: Effort
    wanted: float
    keep: bool
    pull: np.ndarray | None = None
    last: Point | None = None
    sessions: dict[bool, Session] = field(default_factory=dict)

    def __call__(self, change: Change) -> Point | None:
        if change.pull is not None or change.levels:
            self.pull, self.sessions = self.pull if change.pull is None else change.pull, {}
        program = self._changed(change)
        solver = "highs" if program.is_linear else self.solver
        if program.terms and self.last:
            # A curve costs many steps from afar, and prices move little from one call to the next.
            outcome = InteriorPoint(program, replace(self.effort, iterations=_WARM_STEPS)).solve(near=self.last)
            outcome = outcome if outcome.ending is Ending.SOLVED else InteriorPoint(program, self.effort).solve()
        elif not (self.keep or (program.is_linear and not change.cost_only)):
            outcome = open_session(program, solver, self.effort).solve()
            gc.collect(1)  # cvxpy's problems are cycles, and would keep their factorisations alive
        else:
            if change.cost_only not in self.sessions:
                self.sessions[change.cost_only] = open_session(program, solver, self.effort)
            outcome = self.sessions[change.cost_only].solve(change.cost, change.rhs)
        point, error = mended(program, outcome, self.effort, self.wanted)
        self.last = point if program.terms else None
        return point if error <= max(USABLE, 100 * self.wanted) else None

    def __getstate__(self) -> dict[str, Any]:
        """Another machine gets this batch's part alone."""
        return vars(self) | {"share": self._program()}

    def _program(self) -> Program:
        program = self.share if isinstance(self.share, Program) else self.share()
        if self.keep:
            self.share = program
        return program

    def _changed(self, change: Change) -> Program:
        program = self._program().with_data(change.cost, change.rhs)
        if change.cost_only:
            return replace(program, slopes=sp.csr_array(program.slopes.shape), terms=())
        if change.levels:
            terms = zip(program.terms, change.levels, strict=True)
            program = replace(program, terms=tuple(replace(term, levels=levels) for term, levels in terms))
        return program if self.pull is None else program.pulled(self.pull)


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
        size = _BATCH if program.size <= _KEEP_WORKSPACES or program.is_linear else _BATCH_BUILT_ANEW
        size = size if groups is not None else min(size, program.size // _FEWEST_BATCHES + 1)
        self._batch = batches(sizes, size, group)
        self._parts = parts(self._batch[self.piece], np.append(self._batch, -1)[row_piece])
        self._batches_of_terms = [set(self._batch[self.piece[t.columns[t.present]]].tolist()) for t in program.terms]
        self._scale = np.ones(self.count) if program.terms else self.weight
        self._executor: Executor | None = None

    @property
    def convex_solver(self) -> str:
        return self._options.solver or DEFAULT_SOLVER

    @property
    def solver(self) -> str:
        return "highs" if self.program.is_linear else self.convex_solver if self.program.is_symmetric else "mcp"

    def total(self, values: np.ndarray) -> np.ndarray:
        """Per piece, the sum of its variables' values."""
        return np.bincount(self.piece, values, self.count)

    @contextmanager
    def running(self) -> Iterator["Subproblems"]:
        options, workers = self._options, self._options.workers_for(self.program.size)
        with open_executor(self._tasks(), workers, options.cluster, options.deadline) as self._executor:
            yield self

    def _tasks(self) -> list[_Batch]:
        program, options = self.program, self._options
        settings = self.convex_solver, options.effort, options.tolerance / 100, program.size <= _KEEP_WORKSPACES
        shares = (_Share(program, part, self.piece, self.row_piece, self._scale) for part in self._parts)
        return [_Batch(share, *settings) for share in shares]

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
            )
        x, y = np.zeros(self.program.size), np.zeros(len(self.program.rhs))
        for batch, point in self._executor.stream(requests):
            if point is None:
                raise Stalled("a subproblem could not be solved", doubts_existence=True)
            x[self._parts[batch].columns], y[self._parts[batch].rows] = point.x, point.y
        y *= self._scale[self.row_piece]
        return Point(x, y)
