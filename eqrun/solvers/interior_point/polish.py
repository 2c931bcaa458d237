"""From a point near the solution to the solution itself: put variables on their bounds and solve for the others."""

from typing import NamedTuple

import numpy as np

from eqrun.problem.program import Point, Program
from eqrun.solvers.interior_point.newton_system import NewtonSystem

_ROUNDS = 3  # guesses at which variables are on a bound
_STEPS = 4  # for each guess; they remove what the regularisation leaves
_HELD = 1e40
_LOOSENED = 1e-4  # of its barrier, which still keeps a free variable near a bound from moving as far as others
_ROUNDING = 1e-14


class Residuals(NamedTuple):
    pull: np.ndarray  # each reduced cost over its worth
    excess: np.ndarray
    error: float


def residuals(program: Program, x: np.ndarray, y: np.ndarray) -> Residuals:
    """Of a program with equalities alone. The error is the natural residual."""
    pull = program.reduced_costs(Point(x, y)) / program.worth
    excess = program.matrix @ x - program.rhs
    natural = np.minimum(np.maximum(pull, x - program.upper), x - program.lower)
    return Residuals(pull, excess, float(np.maximum(largest(natural), largest(excess))))


def polished(
    program: Program, system: NewtonSystem, near: Point, barrier: np.ndarray, good: float
) -> tuple[Point, float]:
    """The best point found, with its error. A `barrier` above 1 marks a variable that is heading for a bound."""
    best, least = near, np.inf
    held, upward = barrier > 1, program.upper - near.x < near.x - program.lower
    for _ in range(_ROUNDS):
        x, y = _on_bounds(program, near, held, upward), near.y
        system.factor(x, np.where(held, _HELD, _LOOSENED * np.minimum(barrier, 1.0)), held)
        left = np.inf
        for step in range(_STEPS + 1):
            pull, excess, error = residuals(program, x, y)
            before, left = left, max(largest(pull[~held]), largest(excess))
            if step == _STEPS or not _ROUNDING < left < before / 2:
                break
            move, change = system.solve(-pull * ~held, -excess, max(1e-4 * left, _ROUNDING))
            x, y = x + move * ~held, y + change
        if not error < least:
            break
        best, least = Point(x, y), error
        below, above = x < program.lower - _ROUNDING, x > program.upper + _ROUNDING
        leaves = held & (np.where(upward, pull, -pull) > _ROUNDING)
        if error <= good or not (below | above | leaves).any():
            break
        held, upward = (held & ~leaves) | below | above, (upward | above) & ~below
    return best, least


def _on_bounds(program: Program, near: Point, held: np.ndarray, upward: np.ndarray) -> np.ndarray:
    x = np.where(held & ~program.positive, np.where(upward, program.upper, program.lower), near.x)
    if program.terms:
        # A curve can be so steep at its bound that the variable belongs a hair's breadth inside.
        steep = ~program.flat & held & ~upward & ~(program.reduced_costs(Point(x, near.y)) >= 0)
        x[steep] = near.x[steep]
    return x


def largest(values: np.ndarray) -> float:
    return max(values.max(initial=0.0), -values.min(initial=0.0))
