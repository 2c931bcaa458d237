"""How far a point is from an equilibrium of the original problem. No method or solver has a part in this."""

from typing import NamedTuple

import numpy as np

from eqrun.problem.certificate.standard import standard_at
from eqrun.problem.problem import Problem
from eqrun.problem.program import Point


class Certificate(NamedTuple):
    """Natural residuals, each relative to its own size and price level."""

    variables: np.ndarray
    rows: np.ndarray

    @property
    def residual(self) -> float:
        return float(max(self.variables.max(initial=0.0), self.rows.max(initial=0.0)))


def certify(problem: Problem, point: Point) -> Certificate:
    program = problem.program
    unit, worth, row_unit, row_worth = standard_at(problem, point)
    with np.errstate(all="ignore"):
        pull = program.reduced_costs(point) / worth
        # The median of the pull and the distances to both bounds: 0 only where the variable is feasible and content.
        void = ~np.isfinite(pull) | (program.lower > program.upper)
        variables = np.maximum(pull, (point.x - program.upper) / unit, out=pull)
        variables = np.abs(np.minimum(variables, (point.x - program.lower) / unit, out=variables), out=variables)
        variables[void] = np.inf
        slack = (program.rhs - program.matrix @ point.x) / row_unit
        rows = np.abs(np.where(program.inequality, np.minimum(slack, point.y / row_worth), slack))
    variables[np.isnan(variables)] = np.inf
    rows[np.isnan(rows) | ~np.isfinite(point.y)] = np.inf
    return Certificate(variables, rows)
