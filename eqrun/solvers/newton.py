"""Josephy's Newton method with a proximal term: slower than the interior point alone, but harder to derail."""

from dataclasses import replace

import numpy as np

from eqrun.problem.program import Point, Program, diagonal
from eqrun.solvers.interior_point import InteriorPoint
from eqrun.solvers.session import Effort, Ending, Outcome

_MOST_STEPS = 80


class Newton:
    def __init__(self, program: Program, effort: Effort) -> None:
        self._program, self._effort = program, effort

    def solve(self, cost: np.ndarray | None = None, rhs: np.ndarray | None = None) -> Outcome:
        self._program = program = self._program.with_data(cost, rhs)
        point, damping, iterations = Point(program.start(), np.zeros(len(program.rhs))), 1.0, 0
        for _ in range(_MOST_STEPS):
            x = point.x
            slopes = program.jacobian(x) + diagonal(damping * program.worth)
            tangent = replace(program, cost=program.mapping(x) - slopes @ x, slopes=slopes, terms=())
            outcome = InteriorPoint(tangent, self._effort).solve()
            iterations += outcome.iterations
            if not self._effort.seconds_left or damping > 1e4:
                break
            if outcome.ending is not Ending.SOLVED:
                damping *= 10
                continue
            step = outcome.point.x - x
            point = Point(x + program.safe_length(x, step) * step, outcome.point.y)
            if np.abs(step).max() <= self._effort.accuracy:
                return Outcome(point, Ending.SOLVED, iterations)
            damping = min(damping / 2, np.abs(step).max())
        return Outcome(point, Ending.STOPPED, iterations)
