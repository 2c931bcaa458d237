"""Of the many tariffs that clear a service which nobody uses, the one that means something."""

import numpy as np

from eqrun.problem.labels import Role
from eqrun.problem.problem import Problem
from eqrun.problem.program import Point

_HOPS = 4  # along a chain of unused arcs


def with_plain_idle_tariffs(problem: Problem, point: Point, tolerance: float) -> Point:
    """The operator's marginal cost or, where it has no capacity, the most that any firm would pay for some."""
    program, role = problem.program, problem.rows.role
    if not (services := (role == Role.TARIFF) & (problem.rows.block >= 0)).any():
        return point
    sizes = abs(program.matrix)
    idle = sizes @ (np.abs(point.x) > tolerance * problem.variables.unit) == 0
    y = point.y.copy()

    def break_even(rows: np.ndarray, outlets_only: bool) -> None:
        """Moves each multiplier to where the first of its row's variables would just begin to pay."""
        entries, change = program.matrix[rows].tocoo(), np.full(len(rows), -np.inf)
        kept = entries.data > 0 if outlets_only else slice(None)
        needed = -program.reduced_costs(Point(point.x, y))[entries.col] / entries.data
        np.maximum.at(change, entries.row[kept], needed[kept])
        y[rows] += np.where(np.isfinite(change), change, 0.0)

    # Where a firm has nothing, one unit is worth what it would fetch; a solver may report any value above that.
    unsupplied = sizes @ (problem.variables.role == Role.PRODUCTION) == 0
    empty = np.flatnonzero(idle & unsupplied & (role == Role.BALANCE))
    for _ in range(_HOPS if (idle & services).any() else 0):
        break_even(empty, outlets_only=True)
        break_even(np.flatnonzero(idle & services), outlets_only=False)
    return Point(point.x, y)
