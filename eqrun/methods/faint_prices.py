"""Isoelastic markets whose price is near 0.

Such a price is positive however small, so consumers take all that costs nothing. But it is lost in the rounding of
other prices, and any large enough quantity passes the certificate. So these markets are solved again with only what
costs nothing to bring to them, in money of their own size, and so on down until no price is faint.
"""

from dataclasses import replace

import numpy as np

from eqrun.methods.direct import solve_directly
from eqrun.methods.options import Options
from eqrun.problem.certificate.standard import LOWEST_LEVEL, standard_at
from eqrun.problem.labels import Role
from eqrun.problem.problem import Problem
from eqrun.problem.program import Point

_INDIFFERENT = 100.0  # times the tolerance: a reduced cost that may be all error
_SMALLEST = 1e-250  # of the price scale; floating point ends soon after


def settled_levels(problem: Problem, point: Point, options: Options) -> np.ndarray | None:
    """The levels with the faint markets' quantities settled, or None if that fails. `point` is certified."""
    x, columns, depth = point.x.copy(), np.arange(len(point.x)), 1.0
    tolerance = options.tolerance
    plain = Options(None, None, min(tolerance, 1e-6), deadline=options.deadline, workers=1)
    while (faint := (prices := _prices(problem, point.x)) < LOWEST_LEVEL).any():
        if (depth := depth * prices[faint].max()) < _SMALLEST:
            return None
        problem, moving = _close_up(problem, point, faint, prices[faint].max(), tolerance)
        if (settled := _solved_from(problem, point.x[moving], plain)) is None:
            return None
        point, columns, tolerance = settled, columns[moving], plain.tolerance
        x[columns] = point.x
    return x


def _solved_from(problem: Problem, x: np.ndarray, options: Options) -> Point | None:
    """Supply counts from `x`. Were it to start at 0, it would drag a steep curve to prices beyond any solver."""
    program = problem.program
    origin = x * program.flat
    lower, upper, rhs = program.lower - origin, program.upper - origin, program.rhs - program.matrix @ origin
    solution = solve_directly(replace(problem, program=replace(program, lower=lower, upper=upper, rhs=rhs)), options)
    return None if solution.stopped else Point(solution.point.x + origin, solution.point.y)


def quantity_errors(problem: Problem, x: np.ndarray, settled: np.ndarray) -> np.ndarray:
    """Per variable: for an isoelastic quantity, how far it is from the settled one, relative to that."""
    curved, errors = problem.program.positive, np.zeros(len(x))
    errors[curved] = np.abs(x[curved] / settled[curved] - 1)
    return errors


def _prices(problem: Problem, x: np.ndarray) -> np.ndarray:
    """Each isoelastic price over its scale; infinite for other variables."""
    program = problem.program
    if not program.positive.any():
        return np.full(len(x), np.inf)
    return np.where(program.positive, -program.mapping(x) / program.worth, np.inf)


def _close_up(
    problem: Problem, point: Point, faint: np.ndarray, level: float, tolerance: float
) -> tuple[Problem, np.ndarray]:
    """The faint markets and what can move at no cost, with all else held. Also returns those variables."""
    program, standard, pattern = problem.program, standard_at(problem, point), problem.program.pattern
    markets = (pattern @ faint > 0) & (problem.rows.role == Role.CLEARING)
    costless = (program.flat | (pattern.T @ markets > 0)) & (program.cost == 0)
    indifferent = np.abs(program.reduced_costs(point)) <= _INDIFFERENT * tolerance * standard.worth
    moving = (faint | (costless & indifferent)) & (program.lower < program.upper)
    columns, rows = np.flatnonzero(moving), np.flatnonzero(pattern @ moving)
    # The curves start from here, and the rows hold exactly here, so that no small error makes the part infeasible.
    terms = tuple(term.holding(moving, point.x) for term in program.terms)
    slack = program.inequality & (point.y <= _INDIFFERENT * tolerance * standard.row_worth)
    part = replace(program, terms=terms).restricted(columns, rows, point.x)
    reached = part.matrix @ point.x[columns]
    part = replace(
        part,
        rhs=np.where(slack[rows], np.maximum(part.rhs, reached), reached),
        inequality=slack[rows],
        worth=part.worth * level,
        row_worth=part.row_worth * level,
    )
    variables, labels = replace(problem.variables[columns], worth=part.worth), problem.rows[rows]
    return replace(problem, program=part, variables=variables, rows=replace(labels, worth=part.row_worth)), columns
