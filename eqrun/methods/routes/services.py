"""An operator's service is the sum of the firms' uses, so the master needs neither it nor its tariff's row."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from eqrun.problem.labels import Role
from eqrun.problem.problem import Problem
from eqrun.problem.program import Point, diagonal
from eqrun.problem.trades import entries


class WithoutServices:
    """The uses take the place of a service in its limits, and bear its cost. One with a curve or a bound stays."""

    def __init__(self, problem: Problem) -> None:
        self._original = program = problem.program
        row, column, value = entries(program.matrix, (problem.rows.role == Role.TARIFF) & (program.rhs == 0))
        plain = (program.lower == 0) & np.isinf(program.upper) & program.flat
        plain &= np.bincount(column, minlength=program.size) == 1
        others = (value < 0) | (program.lower[column] < 0)
        chosen = (value < 0) & plain[column] & (np.bincount(row, others)[row] == 1)
        self._tariffs, self._services, self._yields = row[chosen], column[chosen], -value[chosen]
        self.columns = np.delete(np.arange(program.size), self._services)
        self._rows = np.delete(np.arange(len(program.rhs)), self._tariffs)

        kept = program.restricted(self.columns, self._rows)
        self._uses = diagonal(1 / self._yields) @ program.matrix[self._tariffs][:, self.columns]
        self._limits = program.matrix[self._rows][:, self._services]
        self.program = replace(
            kept,
            cost=kept.cost + self._uses.T @ program.cost[self._services],
            matrix=sp.csr_array(kept.matrix + self._limits @ self._uses).sorted_indices(),
        )

    def reduce(self, point: Point) -> Point:
        return Point(point.x[self.columns], point.y[self._rows])

    def restore(self, point: Point) -> Point:
        x, y = np.zeros(self._original.size), np.zeros(len(self._original.rhs))
        x[self.columns], x[self._services], y[self._rows] = point.x, self._uses @ point.x, point.y
        y[self._tariffs] = (self._original.cost[self._services] + self._limits.T @ point.y) / self._yields
        return Point(x, y)
