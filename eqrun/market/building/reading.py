"""A point of the problem, read back as quantities and plain prices."""

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.market.building.builder import Builder
from eqrun.market.building.items import Values, long_table
from eqrun.problem.problem import Problem
from eqrun.problem.program import Point
from eqrun.table import Coded, Table


class Reading:
    """Every look-up gives 0 for an absent variable or row (index -1)."""

    def __init__(self, builder: Builder, problem: Problem, point: Point) -> None:
        self.builder, self.problem, self.point = builder, problem, point
        self._x, self._y = np.append(point.x, 0.0), np.append(point.y, 0.0)
        with np.errstate(all="ignore"):
            self._reduced = np.append(problem.program.reduced_costs(point), 0.0)

    def level(self, variables: np.ndarray) -> np.ndarray:
        return self._x[variables]

    def price(self, rows: np.ndarray, grain: Grain, passes: Values = 1.0) -> np.ndarray:
        """A row that stands for several `passes` is priced for one."""
        return self._y[rows] / (self.builder.weight[grain] * passes)

    def derived(self, figures: np.ndarray, about: np.ndarray | None = None) -> np.ndarray:
        """Marks figures that are worked out from levels. `about` has the variables whose place they take."""
        return figures

    def margin(self, variables: np.ndarray, grain: Grain) -> np.ndarray:
        """What one more unit would earn its owner: positive at an upper bound, negative at a lower one."""
        return -self._reduced[variables] / self.builder.weight[grain]

    def table(self, keys: dict[str, Coded], grain: Grain, where: Values = True, **values: np.ndarray) -> Table:
        return long_table(self.builder.timeline, keys, grain, values, where)
