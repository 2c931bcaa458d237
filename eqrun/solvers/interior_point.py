"""Mehrotra's predictor-corrector for the MCP, for mappings that are asymmetric or nonlinear.

Each bound's product of distance and multiplier is driven down in proportion to its weight, so rare states converge
as fast as likely ones. Iterates stay strictly inside the bounds, which keeps curves in their domain.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from eqrun.problem.program import Point, Program
from eqrun.solvers.newton_system import NewtonSystem
from eqrun.solvers.session import Effort, Ending, Outcome

_MOST_ITERATIONS = 150
_PATIENCE = 25  # iterations without a better point; near the end, a fifth of that
_TO_BOUNDARY = 0.995
_DIVERGED = 1e14


@dataclass(frozen=True)
class _Iterate:
    """`gap` and `pull` have an entry per finite bound: the distance to it, and its multiplier over its weight."""

    x: np.ndarray
    y: np.ndarray
    gap: np.ndarray
    pull: np.ndarray

    def moved(self, step: "_Iterate", length: float) -> "_Iterate":
        return _Iterate(**{name: mine + length * getattr(step, name) for name, mine in vars(self).items()})

    @property
    def centre(self) -> float:
        return max(float(self.gap @ self.pull) / max(len(self.gap), 1), 1e-100)

    def room(self, step: "_Iterate") -> float:
        """How far along `step` the nearest bound is."""
        return 1 / max(np.max(-step.gap / self.gap, initial=1e-9), np.max(-step.pull / self.pull, initial=1e-9))


class InteriorPoint:
    def __init__(self, program: Program, effort: Effort) -> None:
        self._effort, self._original = effort, program
        self._moving = np.flatnonzero(program.lower < program.upper)
        self._prepare(program)
        inner = self._inner
        lower, upper = np.flatnonzero(np.isfinite(inner.lower)), np.flatnonzero(np.isfinite(inner.upper))
        self._bounded = np.concatenate([lower, upper])
        self._side = np.concatenate([np.ones(len(lower)), -np.ones(len(upper))])
        self._bound = np.concatenate([inner.lower[lower], inner.upper[upper]])
        self._transpose = sp.csr_array(inner.matrix.T)
        self._system = NewtonSystem(inner) if inner.size else None

    def _prepare(self, program: Program) -> None:
        """Drops fixed variables and gives each inequality a slack."""
        if len(self._moving) < program.size:
            program = program.restricted(self._moving, np.arange(len(program.rhs)), program.start())
        if len(rows := np.flatnonzero(program.inequality)):
            slacks = sp.eye_array(len(program.rhs), format="csc")[:, rows]
            program = program.with_columns(slacks, np.zeros(len(rows)), 0.0, np.inf)
        self._inner = program

    def solve(
        self, cost: np.ndarray | None = None, rhs: np.ndarray | None = None, near: Point | None = None
    ) -> Outcome:
        """`near` is an almost exact solution to go on from."""
        if cost is not None or rhs is not None:
            self._original = self._original.with_data(cost, rhs)
            self._prepare(self._original)
        x = self._original.start()
        if self._system is None:
            ending = Ending.INFEASIBLE if np.abs(self._inner.rhs).max(initial=0.0) > 1e-9 else Ending.SOLVED
            return Outcome(Point(x, np.zeros(len(self._inner.rhs))), ending, 0)
        with np.errstate(all="ignore"):
            best, error, iterations = self._run(self._system, self._cold() if near is None else self._warm(near))
        x[self._moving] = best.x[: len(self._moving)]
        ending = Ending.SOLVED if error <= 100 * self._effort.accuracy else Ending.STOPPED
        return Outcome(Point(x, best.y), ending, iterations)

    def _cold(self) -> _Iterate:
        program = self._inner
        margin = np.minimum(1.0, (program.upper - program.lower) / 2)
        x = np.clip(program.start(), program.lower + margin, program.upper - margin)
        pull = 1 + np.abs(program.mapping(x) / program.worth)[self._bounded]
        gap = self._side * (x[self._bounded] - self._bound)
        return _Iterate(x, np.zeros(len(program.rhs)), gap, pull / np.maximum(gap, 1.0))

    def _warm(self, near: Point) -> _Iterate:
        """Steps back from the bounds by about the point's own error, to a well-centred iterate."""
        program, original = self._inner, self._original
        slack = (original.rhs - original.matrix @ near.x)[original.inequality]
        x = np.clip(np.concatenate([near.x[self._moving], slack]), program.lower, program.upper)
        pull, _, error = self._errors(x, near.y)
        centre = np.clip(error**2, 1e-14, 1e-4)
        margin = np.minimum(centre / np.maximum(np.abs(pull), np.sqrt(centre)), (program.upper - program.lower) / 2)
        x = np.clip(x, program.lower + margin, program.upper - margin)
        gap = np.maximum(self._side * (x[self._bounded] - self._bound), margin[self._bounded])
        return _Iterate(x, near.y, gap, centre / gap)

    def _errors(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
        program = self._inner
        pull = (program.mapping(x) + self._transpose @ y) / program.worth
        excess = program.matrix @ x - program.rhs
        natural = np.abs(np.clip(pull, x - program.upper, x - program.lower)).max()
        return pull, excess, float(np.max([natural, np.abs(excess).max(initial=0.0)]))

    def _run(self, system: NewtonSystem, now: _Iterate) -> tuple[_Iterate, float, int]:
        best, least, found = now, np.inf, 0
        most = self._effort.iterations or _MOST_ITERATIONS
        for iteration in range(most + 1):
            pull, excess, error = self._errors(now.x, now.y)
            if error < least:
                best, least, found = now, error, iteration
            patience = _PATIENCE // 5 if least < 1e-6 else _PATIENCE
            if error <= self._effort.accuracy or iteration - found >= patience or not error < _DIVERGED:
                break
            if iteration == most or not self._effort.seconds_left:
                break
            try:
                now = self._step(system, now, pull, excess)
            except RuntimeError:
                break
        return best, least, iteration

    def _step(self, system: NewtonSystem, now: _Iterate, pull: np.ndarray, excess: np.ndarray) -> _Iterate:
        program, size = self._inner, self._inner.size
        if program.terms:
            system.set_jacobian(program.jacobian(now.x))
        system.factor(program.worth * np.bincount(self._bounded, now.pull / now.gap, size))
        unbalanced = pull - np.bincount(self._bounded, self._side * now.pull, size)
        distance = max(now.centre, np.abs(unbalanced).max(), np.abs(excess).max(initial=0.0))

        def direction(target: np.ndarray | float, tolerance: float) -> _Iterate:
            """The Newton step toward gap x pull = target."""
            push = np.bincount(self._bounded, self._side * target / now.gap, size)
            rhs = np.concatenate([program.worth * (push - pull), -excess])
            solution = system.solve(rhs, max(tolerance, self._effort.accuracy / 10))
            gap = self._side * solution[self._bounded]
            return _Iterate(solution[:size], solution[size:], gap, (target - now.pull * gap) / now.gap - now.pull)

        affine = direction(0.0, 0.1 * distance)
        reach = min(1.0, now.room(affine))
        centring = min(now.moved(affine, reach).centre / now.centre, 1.0) ** 3
        if program.terms:
            # A curve's error shrinks only as fast as Newton's steps do, and the barrier must not outrun it.
            centring = max(centring, min(0.5, 0.01 * distance / now.centre))
        damping = reach**2 if reach < 0.1 else 1.0  # a short predictor says little about the second-order term
        step = direction(centring * now.centre - damping * affine.gap * affine.pull, 0.01 * distance)
        return now.moved(step, min(program.safe_length(now.x, step.x), _TO_BOUNDARY * now.room(step)))
