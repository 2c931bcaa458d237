"""Independent pieces of a program, set up once, solved in batches and on any executor."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np
import scipy.sparse as sp

from eqrun.methods.driver import Stalled
from eqrun.methods.executor import Executor, open_executor
from eqrun.methods.options import Options
from eqrun.problem.program import Point, Program
from eqrun.problem.scaling import scale_entries
from eqrun.problem.structure import components, parts, split
from eqrun.solvers import open_session
from eqrun.solvers.reserve import USABLE, mended
from eqrun.solvers.session import Effort, Session

DEFAULT_SOLVER = "cvxpy:piqp"
_BATCH = 2_000  # variables: enough to hide the overhead of a call
_FEWEST_BATCHES = 4  # so that workers have something to share, and no solver sees all the pieces
_KEEP_WORKSPACES = 150_000  # variables; past this, all factorisations together would fill what one whole solve does


@dataclass(frozen=True)
class _Request:
    cost: np.ndarray | None
    rhs: np.ndarray | None
    linear: bool


@dataclass
class _Batch:
    program: Program
    solver: str
    effort: Effort
    keep: bool
    wanted: float
    sessions: dict[bool, Session] = field(default_factory=dict)

    def __call__(self, request: _Request) -> Point | None:
        program = self.program
        if request.linear:
            program = replace(program, slopes=sp.csr_array(program.slopes.shape), terms=())
        now = program.with_data(request.cost, request.rhs)
        if self.keep or program.is_linear:
            if request.linear not in self.sessions:
                solver = "highs" if program.is_linear else self.solver
                self.sessions[request.linear] = open_session(now, solver, self.effort)
            outcome = self.sessions[request.linear].solve(request.cost, request.rhs)
        else:
            outcome = open_session(now, self.solver, self.effort).solve()
        point, error = mended(now, outcome, self.effort, self.wanted)
        return point if error <= max(USABLE, 100 * self.wanted) else None


class Subproblems:
    """`piece` and `row_piece` number the independent pieces. Pieces of different `groups` never share a batch."""

    def __init__(self, program: Program, options: Options, groups: np.ndarray | None = None) -> None:
        self.program, self._options = program, options
        self.piece, row_piece = components(program)
        self.count = int(self.piece.max(initial=-1)) + 1
        self.row_piece = np.maximum(row_piece, 0)
        sizes = np.bincount(self.piece)
        self.weight = np.exp(np.bincount(self.piece, np.log(program.worth)) / sizes)
        group = np.zeros(self.count, dtype=int)
        if groups is not None:
            group[self.piece] = groups
        order = np.argsort(group, kind="stable")
        before = np.empty(self.count, dtype=int)
        before[order] = np.cumsum(sizes[order]) - sizes[order]
        before -= np.append(0, np.cumsum(np.bincount(group, sizes).astype(int)))[group]
        size = _BATCH if groups is not None else min(_BATCH, program.size // _FEWEST_BATCHES + 1)
        self._batch = np.unique(group * (program.size + 1) + before // size, return_inverse=True)[1]
        self._parts = parts(self._batch[self.piece], np.where(row_piece < 0, -1, self._batch[self.row_piece]))
        # Dividing out each piece's weight makes a rare state as accurate as its likely neighbour in the batch.
        self._scale = np.ones(self.count) if program.terms else self.weight
        self._executor: Executor | None = None

    @property
    def solver(self) -> str:
        if self.program.is_linear:
            return "highs"
        return (self._options.solver or DEFAULT_SOLVER) if self.program.is_symmetric else "mcp"

    def total(self, values: np.ndarray) -> np.ndarray:
        """Per piece, the sum of its variables' values."""
        return np.bincount(self.piece, values, self.count)

    @contextmanager
    def running(self) -> Iterator["Subproblems"]:
        options = self._options
        with open_executor(self._tasks(), options.workers_for(self.program.size), options.cluster, options.deadline) as self._executor:
            yield self

    def _tasks(self) -> list[_Batch]:
        program, options, factor = self.program, self._options, 1 / self._scale[self.piece]
        level = replace(
            program,
            cost=program.cost * factor,
            slopes=scale_entries(program.slopes, factor, np.ones(program.size)),
            worth=program.worth * factor,
            row_worth=program.row_worth / self._scale[self.row_piece],
        )
        settings = options.solver or DEFAULT_SOLVER, options.effort, program.size <= _KEEP_WORKSPACES
        return [_Batch(part, *settings, options.tolerance / 100) for part in split(level, self._parts)]

    def solve(
        self,
        cost: np.ndarray | None = None,
        rhs: np.ndarray | None = None,
        only: np.ndarray | None = None,
        linear: bool = False,
    ) -> Point:
        """`only` marks the pieces that are needed; others may come back as 0. `linear` leaves all but `cost` out."""
        assert self._executor
        cost = None if cost is None else cost / self._scale[self.piece]
        requests = {}
        for batch in range(len(self._parts)) if only is None else np.unique(self._batch[only]).tolist():
            part = self._parts[batch]
            requests[batch] = _Request(
                None if cost is None else cost[part.columns], None if rhs is None else rhs[part.rows], linear
            )
        x, y = np.zeros(self.program.size), np.zeros(len(self.program.rhs))
        for batch, point in self._executor.stream(requests):
            if point is None:
                raise Stalled("a subproblem could not be solved", doubts_existence=True)
            x[self._parts[batch].columns], y[self._parts[batch].rows] = point.x, point.y
        return Point(x, y * self._scale[self.row_piece])
