"""A few subproblems that are solved together, each time from where they stood."""

import gc
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from eqrun.problem.program import Point, Program
from eqrun.problem.scaling import scale_entries
from eqrun.problem.structure import Part
from eqrun.solvers import open_session
from eqrun.solvers.pivoting import Pivoting
from eqrun.solvers.reserve import MOST_PIVOTED, USABLE, error, from_near, mended
from eqrun.solvers.session import Effort, Outcome, Session

_PIVOTS, _PIVOTS_ON_CURVES = 4, 60  # about what PIQP and `mcp` take in their place
_LONGEST_REST = 8


@dataclass(frozen=True)
class Change:
    """How the subproblems differ this time from their program."""

    cost: np.ndarray | None = None
    rhs: np.ndarray | None = None
    pull: np.ndarray | None = None  # added to the mapping's diagonal, until the next one is given
    levels: Sequence[np.ndarray] = ()  # per term, where the variables that the program lacks stand
    cost_only: bool = False  # leaves the rest of the mapping out
    accuracy: float = 0.0  # where less than usual will do


@dataclass(frozen=True)
class Share:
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
class Batch:
    share: Share | Program
    solver: str  # for a convex quadratic program
    effort: Effort
    wanted: float  # the error past which other solvers try
    keep: bool  # whether there is room for the program and the solver's workspace between calls
    pull: np.ndarray | None = None
    pulled: Program | None = None
    pivoting: Pivoting | None = None
    misses: int = 0  # how often in a row the last solution was too many pivots away
    rest: int = 0  # calls until that is tried again
    last: dict[bool, Point] = field(default_factory=dict)  # by `cost_only`, as are the sessions
    sessions: dict[bool, Session] = field(default_factory=dict)

    def __call__(self, change: Change) -> Point | None:
        if not self.effort.seconds_left:
            raise TimeoutError
        if change.pull is not None:
            self.pull, self.pulled, self.sessions = change.pull, None, {}
            if self.pivoting:
                self.pivoting.forget()
        program, last = self._changed(change), self.last.get(change.cost_only)
        effort = replace(self.effort, accuracy=max(self.effort.accuracy, change.accuracy))
        wanted = max(self.wanted, effort.accuracy)
        point, off = last and self._from_last(program, effort, last), 0.0
        if not point:
            point, off = mended(program, self._solve(program, change, effort, last), effort, wanted)
        self.last[change.cost_only] = point
        return point if off <= max(USABLE, 100 * wanted) else None

    def _from_last(self, program: Program, effort: Effort, last: Point) -> Point | None:
        """The last solution if it still holds, or one that is a few pivots away."""
        if program.is_linear or not self.keep or program.size > MOST_PIVOTED:
            return last if error(program, last) <= effort.accuracy else None
        if self.rest:
            self.rest -= 1
            return None
        self.pivoting = self.pivoting or Pivoting(program)
        pivots = _PIVOTS if program.is_symmetric else _PIVOTS_ON_CURVES
        point = self.pivoting.solve(program, last, effort.accuracy, pivots)
        self.misses = 0 if point else self.misses + 1
        self.rest = min(2**self.misses // 4, _LONGEST_REST) if program.is_symmetric else 0
        return point

    def _solve(self, program: Program, change: Change, effort: Effort, last: Point | None) -> Outcome:
        solver = "highs" if program.is_linear else self.solver if program.is_symmetric else "mcp"
        if solver == "mcp":
            return from_near(program, effort, last)
        if change.accuracy or not (self.keep or (program.is_linear and not change.cost_only)):
            outcome = open_session(program, solver, effort).solve()
            gc.collect(1)  # cvxpy's problems are cycles, and would keep their factorisations alive
            return outcome
        if change.cost_only not in self.sessions:
            self.sessions[change.cost_only] = open_session(program, solver, effort)
        return self.sessions[change.cost_only].solve(change.cost, change.rhs)

    def __getstate__(self) -> dict[str, Any]:
        """Another machine gets this batch's part alone."""
        return vars(self) | {"share": self._program()}

    def _program(self) -> Program:
        program = self.share if isinstance(self.share, Program) else self.share()
        if self.keep:
            self.share = program
        return program

    def _changed(self, change: Change) -> Program:
        program = self.pulled or (self._program() if self.pull is None else self._program().pulled(self.pull))
        self.pulled = program if self.keep else None
        program = program.with_data(change.cost, change.rhs)
        if change.cost_only:
            return replace(program, slopes=sp.csr_array(program.slopes.shape), terms=())
        if change.levels:
            terms = zip(program.terms, change.levels, strict=True)
            program = replace(program, terms=tuple(replace(term, levels=levels) for term, levels in terms))
        return program
