"""Of the many tariffs that clear a service which nobody uses, the one that means something."""

import numpy as np

from eqrun.problem.labels import Agent, Role
from eqrun.problem.problem import Problem
from eqrun.problem.program import Point, with_entries

_HOPS = 4  # along a chain of unused arcs


def with_plain_idle_tariffs(problem: Problem, point: Point, tolerance: float) -> Point:
    """The operator's marginal cost or, where it has no capacity, the most that any firm would pay for some."""
    program, role = problem.program, problem.rows.role
    sizes = with_entries(program.matrix, np.abs(program.matrix.data))
    # Room in a store is a service too. An empty one would otherwise show any tariff up to 0.
    stocks = sizes @ ((problem.variables.role == Role.LINK) & (problem.agent == Agent.STORAGE)) > 0
    if not (services := (role == Role.TARIFF) & ((problem.rows.block >= 0) | stocks)).any():
        return point
    idle = sizes @ (np.abs(point.x) > tolerance * problem.variables.unit) == 0
    if not (idle & services).any():
        return point
    y, mapping, entries = point.y.copy(), program.mapping(point.x), program.matrix.tocoo()

    def break_even(rows: np.ndarray, outlets_only: bool) -> bool:
        """Moves each multiplier to where one of its row's variables would just begin to pay. True if any moved."""
        change = np.full(len(y), -np.inf)
        kept = rows[entries.row] & ((entries.data > 0) | (not outlets_only))
        needed = -(mapping + program.transpose @ y)[entries.col[kept]] / entries.data[kept]
        np.maximum.at(change, entries.row[kept], needed)
        change[np.isinf(change)] = 0.0
        y[:] += change
        return bool(np.any(np.abs(change) > tolerance * problem.rows.worth))

    # Where a firm has nothing, one unit is worth what it would fetch; a solver may report any value above that.
    unsupplied = sizes @ (problem.variables.role == Role.PRODUCTION) == 0
    empty = idle & unsupplied & (role == Role.BALANCE)
    for _ in range(_HOPS):
        lowered = break_even(empty, outlets_only=True)
        if not (break_even(idle & services, outlets_only=False) and lowered):
            break
    return Point(point.x, y)
