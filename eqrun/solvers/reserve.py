"""When a solver's answer is not good enough for a master or a subproblem, others try."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from eqrun.problem.program import Point, Program
from eqrun.solvers import open_session
from eqrun.solvers.session import Effort, Ending, Outcome

USABLE = 1e-3  # an error past which a point says nothing about the program
MOST_PIVOTED = 4_000  # variables
_SMALL = 1_000  # variables; an exact finish then costs little
_PIVOTS = 30
_WARM_STEPS = 20


def error(program: Program, point: Point) -> float:
    """The natural residual in the program's own units."""
    with np.errstate(all="ignore"):
        pull = np.clip(program.reduced_costs(point) / program.worth, point.x - program.upper, point.x - program.lower)
        slack = program.rhs - program.matrix @ point.x
        slack = np.where(program.inequality, np.minimum(slack, point.y / program.row_worth), slack)
    return float(np.nan_to_num(np.abs(np.concatenate([pull, slack])), nan=np.inf).max(initial=0.0))


def from_near(program: Program, effort: Effort, near: Point | None) -> Outcome:
    """By `mcp`, from the solution of a program like this one, and from cold if that leads nowhere."""
    from eqrun.solvers.interior_point import InteriorPoint

    if near:
        outcome = InteriorPoint(program, replace(effort, iterations=_WARM_STEPS)).solve(near=near)
        if outcome.ending is Ending.SOLVED:
            return outcome
    return InteriorPoint(program, effort).solve()


def mended(program: Program, outcome: Outcome, effort: Effort, wanted: float) -> tuple[Point, float]:
    """The first point whose error is within `wanted`, or else the best, with its error."""
    best, least = outcome.point, error(program, outcome.point)
    exact_enough = effort.accuracy / 100 if program.size <= _SMALL else wanted
    if program.size <= MOST_PIVOTED and exact_enough < least < 10 * USABLE:
        from eqrun.solvers.pivoting import Pivoting

        if exact := Pivoting(program).solve(program, best, effort.accuracy, _PIVOTS):
            return exact, effort.accuracy
    reserve = _reserve(program, best if least < 10 * USABLE else None, effort)
    # A solver's own criteria are good enough, unless more is wanted than convex solvers reach on ties.
    trusted = outcome.ending is Ending.SOLVED and least < 100 * wanted
    while not trusted and least > wanted and effort.seconds_left and (again := next(reserve, None)):
        if (found := error(program, again.point)) < least:
            best, least = again.point, found
    return best, least


def _reserve(program: Program, near: Point | None, effort: Effort) -> Iterator[Outcome]:
    from eqrun.solvers.interior_point import InteriorPoint

    if near:
        yield InteriorPoint(program, effort).solve(near=near)
    if program.is_symmetric:
        yield from (open_session(program, solver, effort).solve() for solver in ("mcp", "piqp"))
    elif not near:
        yield open_session(program, "newton", effort).solve()
