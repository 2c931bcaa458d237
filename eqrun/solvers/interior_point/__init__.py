"""A primal-dual interior point for the MCP. The mapping may be asymmetric or nonlinear.

Iterates stay strictly inside the bounds, which keeps curves in their domain.
"""

import time

import numpy as np
import scipy.sparse as sp

from eqrun.problem.program import Point, Program
from eqrun.solvers.interior_point.bounds import Bounds, by_bounds
from eqrun.solvers.interior_point.newton_system import NewtonSystem
from eqrun.solvers.interior_point.polish import largest, polished, residuals
from eqrun.solvers.interior_point.start import Iterate, blended, cold, warm
from eqrun.solvers.interior_point.steps import Stepper
from eqrun.solvers.session import Effort, Ending, Outcome

_MOST_ITERATIONS = 200
_PATIENCE = 25  # iterations without progress; near the end, a fifth of that
_POLISH_AT = 1e-4  # an error from which the bounds that hold can mostly be told
_BLOCKED, _RESTARTS = 0.01, 2  # a first step this short shows a barrier too low for the case; it starts higher
_DIVERGED = 1e30
_EXACT = 1e-8  # an accuracy from which on a polish is wanted
_ROUGH_PRICES = 0.1  # the error in reduced costs that a stop on the central path may leave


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
        self,
        cost: np.ndarray | None = None,
        rhs: np.ndarray | None = None,
        near: Point | None = None,
        back: float = 0.0,
    ) -> Outcome:
        """`near` is a point to start from, such as the solution for slightly different data.

        Where much has changed since, `back` is the share of the way from there to a cold start.
        """
        if cost is not None or rhs is not None:
            self._original = self._original.with_data(cost, rhs)
            self._prepare(self._original)
        inner = self._inner
        if not inner.size:
            ending = Ending.INFEASIBLE if largest(inner.rhs) > 1e-9 else Ending.SOLVED
            return Outcome(Point(self._original.start(), np.zeros(len(inner.rhs))), ending, 0)
        with np.errstate(all="ignore"):
            best, ending, iterations = self._run(self._first(near, back), near is None)
        x = self._start.copy()
        x[self._order] = np.clip(best.x, inner.lower, inner.upper)
        return Outcome(Point(x[: self._original.size], best.y), ending, iterations)

    def _first(self, near: Point | None, back: float) -> Iterate:
        program, original, bounds = self._inner, self._original, self._bounds
        if near:
            slack = (original.rhs - original.matrix @ near.x)[original.inequality]
            near = Point(np.clip(np.append(near.x, slack)[self._order], program.lower, program.upper), near.y)
        if near and not back and (first := warm(program, bounds, near)):
            return first
        far = cold(program, bounds, self._order >= original.size)
        return blended(program, bounds, near, far, back) if near and back else far

    def _run(self, now: Iterate, is_cold: bool) -> tuple[Point, Ending, int]:
        program, bounds, effort, accuracy = self._inner, self._bounds, self._effort, self._effort.accuracy
        stepper = Stepper(program, bounds, self._system, accuracy, now.x)
        best, least, lowest, progressed = Point(now.x, now.y), np.inf, np.inf, 0
        most, polish_at = effort.iterations or _MOST_ITERATIONS, _POLISH_AT * (accuracy <= _EXACT)
        clock, late = time.perf_counter(), False
        for iteration in range(most + 1):
            found, centre = residuals(program, now.x, now.y), bounds.centre(now.gap, now.pull)
            if centre < effort.centre and largest(found.pull - bounds.net(now.pull)) <= _ROUGH_PRICES:
                return Point(now.x, now.y), Ending.SOLVED, iteration
            # While tiny variables are undecided the error stands still, though the others converge.
            distance = max(centre, largest(found.excess), 1e-3 * accuracy)
            if found.error < least or distance < lowest / 2:
                lowest, progressed = min(distance, lowest), iteration
            if found.error < least:
                best, least = Point(now.x, now.y), found.error
            last, clock = clock, time.perf_counter()
            if (late := effort.seconds_left <= clock - last) or iteration == most or not distance < _DIVERGED:
                break
            if found.error <= polish_at:
                polish_at, barrier = found.error / 100, bounds.total(now.pull / now.gap)
                point, error = polished(program, self._system, Point(now.x, now.y), barrier, accuracy / 1000)
                if error <= max(least, accuracy / 1000):
                    best, least = point, error
            is_ending = least < 1e-6 and not self._system.exact_rows
            if least <= accuracy or iteration - progressed >= (_PATIENCE // 5 if is_ending else _PATIENCE):
                break
            before, now = now, stepper.step(now, found)
            if is_cold := is_cold and iteration < _RESTARTS and stepper.length < _BLOCKED:
                now, lowest = before._replace(pull=100 * before.pull), np.inf
        ending = Ending.SOLVED if least <= 100 * accuracy else Ending.OUT_OF_TIME if late else Ending.STOPPED
        return best, ending, iteration
