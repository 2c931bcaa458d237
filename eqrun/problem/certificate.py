"""How far a point is from an equilibrium of the original problem. No method or solver has a part in this."""

from typing import NamedTuple

import numpy as np

from eqrun.problem.labels import Role
from eqrun.problem.problem import Problem
from eqrun.problem.program import Point


class Certificate(NamedTuple):
    """Natural residuals, relative to the case's price and quantity scales, with the weights divided out."""

    variables: np.ndarray
    rows: np.ndarray

    @property
    def residual(self) -> float:
        return float(max(self.variables.max(initial=0.0), self.rows.max(initial=0.0)))


def certify(problem: Problem, point: Point) -> Certificate:
    program = problem.program
    with np.errstate(all="ignore"):
        unit, row_unit = _units(problem, point.x)
        level = _price_level(problem, point)
        pull = program.reduced_costs(point) / problem.variables.worth / level
        # The median of the pull and the distances to both bounds: 0 only where the variable is feasible and content.
        void = ~np.isfinite(pull) | (program.lower > program.upper)
        variables = np.maximum(pull, (point.x - program.upper) / unit, out=pull)
        variables = np.abs(np.minimum(variables, (point.x - program.lower) / unit, out=variables), out=variables)
        variables[void] = np.inf
        slack = (program.rhs - program.matrix @ point.x) / row_unit
        rows = np.abs(np.where(program.inequality, np.minimum(slack, point.y / problem.rows.worth / level), slack))
    variables[np.isnan(variables)] = np.inf
    rows[np.isnan(rows) | ~np.isfinite(point.y)] = np.inf
    return Certificate(variables, rows)


def _price_level(problem: Problem, point: Point) -> float:
    """Prices that come out far below the case's scale are held to their own size."""
    clearing = problem.rows.role == Role.CLEARING
    prices = np.abs(point.y[clearing] / problem.rows.worth[clearing])
    median = np.partition(prices, len(prices) // 2)[len(prices) // 2] if len(prices) else 1.0
    return float(np.clip(2 * median, 0.01, 1.0))


def _units(problem: Problem, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """An isoelastic market is measured by its own quantity, or any price would pass once sales were small enough."""
    if not problem.program.terms:
        return problem.variables.unit, problem.rows.unit
    resolution = np.full(len(x), np.inf)
    for term in problem.program.terms:
        resolution[term.columns] = np.minimum(resolution[term.columns], term.curve.resolution(x[term.columns]))
    row_unit = problem.rows.unit.copy()
    clearing = np.flatnonzero(problem.rows.role == Role.CLEARING)
    entries = problem.program.matrix[clearing].tocoo()
    np.minimum.at(row_unit, clearing[entries.row], resolution[entries.col])
    return np.minimum(problem.variables.unit, resolution), row_unit
