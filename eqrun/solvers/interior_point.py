"""Mehrotra's predictor-corrector for the MCP, with Gondzio's correctors. The mapping may be asymmetric or nonlinear.

Each bound's product of distance and multiplier is driven down in proportion to the root of the money at stake. In
proportion to the money itself, tiny variables would have to choose a bound before prices are known, and block every
step. With equal products, rare states and small markets would converge long after the others.

Iterates stay strictly inside the bounds, which keeps curves in their domain.
"""

import time
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from eqrun.problem.program import Point, Program
from eqrun.solvers.bounds import Bounds, by_bounds
from eqrun.solvers.newton_system import NewtonSystem
from eqrun.solvers.polish import Residuals, largest, polished, residuals
from eqrun.solvers.session import Effort, Ending, Outcome

_MOST_ITERATIONS = 200
_PATIENCE = 25  # iterations without progress; near the end, a fifth of that
_TO_BOUNDARY = 0.998
_FURTHER = 0.3  # than the step goes, a corrector aims
_FIRST_PRODUCT = 0.3  # of gap and pull
_POLISH_AT = 1e-5  # an error from which the bounds that hold can mostly be told
_DIVERGED = 1e30
_EXACT = 1e-8  # an accuracy from which on a polish is wanted


class _Iterate(NamedTuple):
    """`gap` and `pull` have an entry per finite bound: the distance to it, and its multiplier over its worth."""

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
        stakes = self._bounds.each(self._inner.worth)
        self._bias = np.sqrt(stakes / (_mean(stakes) or 1.0))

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
        """`near` is a point to start from, such as the solution for slightly different data."""
        if cost is not None or rhs is not None:
            self._original = self._original.with_data(cost, rhs)
            self._prepare(self._original)
        inner = self._inner
        if not inner.size:
            ending = Ending.INFEASIBLE if largest(inner.rhs) > 1e-9 else Ending.SOLVED
            return Outcome(Point(self._original.start(), np.zeros(len(inner.rhs))), ending, 0)
        with np.errstate(all="ignore"):
            best, error, iterations, late = self._run(self._cold() if near is None else self._warm(near))
        x = self._start.copy()
        x[self._order] = np.clip(best.x, inner.lower, inner.upper)
        ending = (
            Ending.SOLVED if error <= 100 * self._effort.accuracy else Ending.OUT_OF_TIME if late else Ending.STOPPED
        )
        return Outcome(Point(x[: self._original.size], best.y), ending, iterations)

    def _cold(self) -> _Iterate:
        program, bounds = self._inner, self._bounds
        margin = np.minimum(1.0, (program.upper - program.lower) / 2)
        x = np.clip(program.start(), program.lower + margin, program.upper - margin)
        gap, pull = bounds.gaps(x), bounds.each(np.abs(program.mapping(x) / program.worth))
        product = _FIRST_PRODUCT * max(1.0, _mean(pull * np.minimum(gap, 1.0) * self._bias))
        if program.terms:  # a curve can pull very hard this far from the solution
            return _Iterate(
                x, np.zeros(len(program.rhs)), gap, (1 + pull) / np.maximum(gap, 1.0) / np.minimum(self._bias, 1)
            )
        return _Iterate(x, np.zeros(len(program.rhs)), gap, product / gap / self._bias)

    def _warm(self, near: Point) -> _Iterate:
        """Steps back from the bounds by about the point's own error, to a well-centred iterate."""
        program, original, bounds = self._inner, self._original, self._bounds
        slack = (original.rhs - original.matrix @ near.x)[original.inequality]
        x = np.clip(np.append(near.x, slack)[self._order], program.lower, program.upper)
        pull, _, error = residuals(program, x, near.y)
        if not np.isfinite(error):
            return self._cold()
        product = np.clip(error**2, 1e-14, 1e-3) / self._bias
        room = bounds.each(np.minimum(1.0, (program.upper - program.lower) / 2))
        margin = np.minimum(product / np.maximum(bounds.inward(pull), np.sqrt(product)), room)
        x = x + bounds.net(np.maximum(margin - bounds.gaps(x), 0.0))
        gap = np.maximum(bounds.gaps(x), margin)
        return _Iterate(x, near.y, gap, product / gap)

    def _run(self, now: _Iterate) -> tuple[Point, float, int, bool]:
        """The best point, its error, the number of steps, and whether there was no time for another."""
        program, accuracy = self._inner, self._effort.accuracy
        best, least, lowest, progressed = Point(now.x, now.y), np.inf, np.inf, 0
        most, polish_at = self._effort.iterations or _MOST_ITERATIONS, _POLISH_AT * (accuracy <= _EXACT)
        clock = time.perf_counter()
        for iteration in range(most + 1):
            found = residuals(program, now.x, now.y)
            # While tiny variables are undecided the error stands still, though the others converge.
            distance = max(_mean(now.gap * now.pull * self._bias), largest(found.excess), 1e-3 * accuracy)
            if found.error < least or distance < lowest / 2:
                lowest, progressed = min(distance, lowest), iteration
            if found.error < least:
                best, least = Point(now.x, now.y), found.error
            last, clock = clock, time.perf_counter()
            if (late := self._effort.seconds_left <= clock - last) or iteration == most or not found.error < _DIVERGED:
                break
            try:
                if found.error <= polish_at:
                    polish_at = found.error / 100
                    barrier = self._bounds.total(now.pull / now.gap)
                    point, error = polished(program, self._system, Point(now.x, now.y), barrier, accuracy / 1000)
                    if error <= max(least, accuracy / 1000):
                        best, least = point, error
                if least <= accuracy or iteration - progressed >= (_PATIENCE // 5 if least < 1e-6 else _PATIENCE):
                    break
                now = self._step(now, found)
            except RuntimeError:
                break
        return best, least, iteration, late

    def _step(self, now: _Iterate, found: Residuals) -> _Iterate:
        program, bounds, floor = self._inner, self._bounds, self._effort.accuracy / 1000
        self._system.factor(now.x, bounds.total(now.pull / now.gap))
        products = now.gap * now.pull * self._bias
        centre = max(_mean(products), 1e-100)
        distance = max(centre, largest(found.pull - bounds.net(now.pull)), largest(found.excess))

        def direction(target: np.ndarray | None, tolerance: float) -> _Step:
            """The Newton step toward products that are `target` times the present ones; by default 0."""
            push = -found.pull if target is None else bounds.net(target * now.pull) - found.pull
            x, y = self._system.solve(push, -found.excess, max(tolerance, floor))
            gap = bounds.inward(x) / now.gap
            return _Step(x, y, gap, -1 - gap if target is None else target - 1 - gap)

        affine = direction(None, 0.1 * distance)
        primal, dual = self._lengths(affine, 1.0)
        left = _mean(products * (1 + primal * affine.gap) * (1 + dual * affine.pull))
        centring, reach = min(left / centre, 1.0) ** 3, min(primal, dual)
        if program.terms:
            # A curve's error shrinks only as fast as Newton's steps do, and the barrier must not outrun it.
            centring = max(centring, min(0.5, 0.01 * distance / centre))
        damping = reach**2 if reach < 0.1 else 1.0  # a short predictor says little about the second-order term
        goal = centring * centre / products
        target = goal - damping * affine.gap * affine.pull
        step = direction(target, 0.01 * distance)
        primal, dual = self._lengths(step, _TO_BOUNDARY)
        for _ in range(self._system.correctors):
            if min(primal, dual) > 0.9:
                break
            # Aim further, and bring the products that would stray furthest back toward the goal.
            reached = (1 + min(1.0, primal + _FURTHER) * step.gap) * (1 + min(1.0, dual + _FURTHER) * step.pull)
            target = target + np.maximum(np.clip(reached, goal / 10, goal * 10) - reached, -10 * goal)
            longer = direction(target, 0.01 * distance)
            if sum(lengths := self._lengths(longer, _TO_BOUNDARY)) < 1.01 * (primal + dual):
                break
            step, (primal, dual) = longer, lengths
        if program.terms:
            primal = dual = min(primal, program.safe_length(now.x, step.x))
        x, y = now.x + primal * step.x, now.y + dual * step.y
        unmet = max(largest(found.excess) / 2, self._effort.accuracy, centre)
        if primal > 0.9 and largest(program.matrix @ x - program.rhs) > unmet:
            self._system.mind_smaller_levels()
        return _Iterate(x, y, now.gap * (1 + primal * step.gap), now.pull * (1 + dual * step.pull))

    def _lengths(self, step: _Step, share: float) -> tuple[float, float]:
        """How far the levels and the multipliers go: the whole step, or this share of the way to the nearest bound."""
        primal, dual = (share / -change.min(initial=-share) for change in (step.gap, step.pull))
        return (primal, dual) if self._inner.is_symmetric else (min(primal, dual),) * 2


def _mean(values: np.ndarray) -> float:
    return values.sum() / max(len(values), 1)
