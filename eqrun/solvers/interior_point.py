"""Mehrotra's predictor-corrector for the MCP. The mapping may be asymmetric or nonlinear.

Each bound's product of distance and multiplier is driven down in proportion to its weight, so rare states converge
as fast as likely ones. Iterates stay strictly inside the bounds, which keeps curves in their domain.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from eqrun.problem.program import Point, Program
from eqrun.solvers.bounds import Bounds, by_bounds
from eqrun.solvers.newton_system import NewtonSystem
from eqrun.solvers.session import Effort, Ending, Outcome

_MOST_ITERATIONS = 150
_PATIENCE = 25  # iterations without a better point; near the end, a fifth of that
_TO_BOUNDARY = 0.995
_DIVERGED = 1e14
_FIRST_PRODUCT = 0.3  # of gap and pull; 0.1 costs wide trees more iterations, and 1 costs the other families more


class _Iterate(NamedTuple):
    """`gap` and `pull` have an entry per finite bound: the distance to it, and its multiplier over its weight."""

    x: np.ndarray
    y: np.ndarray
    gap: np.ndarray
    pull: np.ndarray


class _Step(NamedTuple):
    """Gaps and pulls change by these shares of themselves."""

    x: np.ndarray
    y: np.ndarray
    gap: np.ndarray
    pull: np.ndarray


class InteriorPoint:
    def __init__(self, program: Program, effort: Effort) -> None:
        self._effort, self._original = effort, program
        self._prepare(program)
        self._bounds = Bounds(self._inner)
        self._system = NewtonSystem(self._inner, self._bounds.bounded)

    def _prepare(self, program: Program) -> None:
        """Gives each inequality a slack, drops fixed variables and sorts the others by their bounds."""
        if len(rows := np.flatnonzero(program.inequality)):
            slacks = sp.csr_array((np.ones(len(rows)), (rows, np.arange(len(rows)))), (len(program.rhs), len(rows)))
            program = program.with_columns(slacks, np.zeros(len(rows)), 0.0, np.inf)
        self._order, self._start = by_bounds(program.lower, program.upper), program.start()
        self._inner = program.restricted(self._order, np.arange(len(program.rhs)), self._start)

    def solve(
        self, cost: np.ndarray | None = None, rhs: np.ndarray | None = None, near: Point | None = None
    ) -> Outcome:
        """`near` is an almost exact solution to go on from."""
        if cost is not None or rhs is not None:
            self._original = self._original.with_data(cost, rhs)
            self._prepare(self._original)
        if not self._inner.size:
            ending = Ending.INFEASIBLE if np.abs(self._inner.rhs).max(initial=0.0) > 1e-9 else Ending.SOLVED
            return Outcome(Point(self._original.start(), np.zeros(len(self._inner.rhs))), ending, 0)
        with np.errstate(all="ignore"):
            best, error, iterations = self._run(self._cold() if near is None else self._warm(near))
        x = self._start.copy()
        x[self._order] = best.x
        ending = Ending.SOLVED if error <= 100 * self._effort.accuracy else Ending.STOPPED
        return Outcome(Point(x[: self._original.size], best.y), ending, iterations)

    def _cold(self) -> _Iterate:
        program, bounds = self._inner, self._bounds
        margin = np.minimum(1.0, (program.upper - program.lower) / 2)
        x = np.clip(program.start(), program.lower + margin, program.upper - margin)
        gap, pull = bounds.gaps(x), bounds.each(np.abs(program.mapping(x) / program.worth))
        if program.terms:  # a curve can pull very hard this far from the solution
            pull = (1 + pull) / np.maximum(gap, 1.0)
        else:
            pull = _FIRST_PRODUCT * max(1.0, pull @ np.minimum(gap, 1.0) / max(len(gap), 1)) / gap
        return _Iterate(x, np.zeros(len(program.rhs)), gap, pull)

    def _warm(self, near: Point) -> _Iterate:
        """Steps back from the bounds by about the point's own error, to a well-centred iterate."""
        program, original = self._inner, self._original
        slack = (original.rhs - original.matrix @ near.x)[original.inequality]
        x = np.clip(np.append(near.x, slack)[self._order], program.lower, program.upper)
        pull, _, error = self._errors(x, near.y)
        centre = np.clip(error**2, 1e-14, 1e-4)
        margin = np.minimum(centre / np.maximum(np.abs(pull), np.sqrt(centre)), (program.upper - program.lower) / 2)
        x = np.clip(x, program.lower + margin, program.upper - margin)
        gap = np.maximum(self._bounds.gaps(x), self._bounds.each(margin))
        return _Iterate(x, near.y, gap, centre / gap)

    def _errors(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
        program = self._inner
        pull = program.reduced_costs(Point(x, y)) / program.worth
        excess = program.matrix @ x - program.rhs
        natural = np.minimum(np.maximum(pull, x - program.upper), x - program.lower)
        return pull, excess, float(np.maximum(_largest(natural), _largest(excess)))

    def _run(self, now: _Iterate) -> tuple[_Iterate, float, int]:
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
                now = self._step(now, pull, excess)
            except RuntimeError:
                break
        return best, least, iteration

    def _step(self, now: _Iterate, pull: np.ndarray, excess: np.ndarray) -> _Iterate:
        program, bounds, floor = self._inner, self._bounds, self._effort.accuracy / 10
        self._system.factor(now.x, bounds.total(now.pull / now.gap))
        products = now.gap * now.pull
        centre = max(products.sum() / max(len(products), 1), 1e-100)
        distance = max(centre, _largest(pull - bounds.net(now.pull)), _largest(excess))

        def direction(target: np.ndarray | None, tolerance: float) -> _Step:
            """The Newton step toward products that are `target` times the present ones; by default 0."""
            push = -pull if target is None else bounds.net(target * now.pull) - pull
            x, y = self._system.solve(push, -excess, max(tolerance, floor))
            gap = bounds.inward(x) / now.gap
            return _Step(x, y, gap, -1 - gap if target is None else target - 1 - gap)

        affine = direction(None, 0.1 * distance)
        primal, dual = self._lengths(affine, 1.0)
        left = products @ ((1 + primal * affine.gap) * (1 + dual * affine.pull)) / max(len(products), 1)
        centring, reach = min(left / centre, 1.0) ** 3, min(primal, dual)
        if program.terms:
            # A curve's error shrinks only as fast as Newton's steps do, and the barrier must not outrun it.
            centring = max(centring, min(0.5, 0.01 * distance / centre))
        damping = reach**2 if reach < 0.1 else 1.0  # a short predictor says little about the second-order term
        step = direction(centring * centre / products - damping * affine.gap * affine.pull, 0.01 * distance)
        primal, dual = self._lengths(step, _TO_BOUNDARY)
        if program.terms:
            primal = dual = min(primal, program.safe_length(now.x, step.x))
        x, y = now.x + primal * step.x, now.y + dual * step.y
        return _Iterate(x, y, now.gap * (1 + primal * step.gap), now.pull * (1 + dual * step.pull))

    def _lengths(self, step: _Step, share: float) -> tuple[float, float]:
        """How far the levels and the multipliers go: the whole step, or this share of the way to the nearest bound."""
        primal, dual = (share / -change.min(initial=-share) for change in (step.gap, step.pull))
        return (primal, dual) if self._inner.is_symmetric else (min(primal, dual),) * 2


def _largest(values: np.ndarray) -> float:
    return max(values.max(initial=0.0), -values.min(initial=0.0))
