"""How an equilibrium moves with its data while the same limits bind, from its optimality system."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from eqrun.problem.problem import Problem
from eqrun.problem.program import Point, Program
from eqrun.problem.scaling import scale_entries

_REGULARISATION = 1e-9  # picks one derivative where routes or multipliers are not unique


class Response:
    def __init__(self, problem: Problem, point: Point) -> None:
        self._program = program = problem.program
        self._point, unit, row_unit = point, problem.variables.unit, problem.rows.unit
        pull = program.reduced_costs(point) / program.worth
        self.at_lower = (point.x - program.lower) / unit < pull
        self._at_upper = ((program.upper - point.x) / unit < -pull) | (program.lower == program.upper) & (pull <= 0)
        self._free = free = np.flatnonzero(~self.at_lower & ~self._at_upper & (program.lower < program.upper))
        slack = (program.rhs - program.matrix @ point.x) / row_unit
        self._binding = binding = np.flatnonzero(~program.inequality | (slack < point.y / program.row_worth))
        worth, row_worth = program.worth[free], program.row_worth[binding]
        self.jacobian, matrix = program.jacobian(point.x), program.matrix[binding][:, free]
        self._system = sp.block_array(
            [
                [
                    scale_entries(self.jacobian[free][:, free], 1 / worth, unit[free]),
                    scale_entries(sp.csr_array(matrix.T), 1 / worth, row_worth),
                ],
                [scale_entries(matrix, -1 / row_unit[binding], unit[free]), None],
            ],
            format="csc",
        )
        # The natural sizes of the system's equations, and of its unknowns.
        self._equations = np.concatenate([worth, row_unit[binding]])
        self._unknowns = np.concatenate([unit[free], row_worth])
        self._factors = splu(sp.csc_array(self._system + _REGULARISATION * sp.eye_array(len(self._unknowns))))

    def direct_effects(self, other: Program) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """How the mapping, the rows' pull, the rows and the binding bounds differ in a program of the same shape."""
        program, (x, y) = self._program, self._point
        change, bounds = other.matrix - program.matrix, np.zeros(program.size)
        bounds[self.at_lower] = other.lower[self.at_lower] - program.lower[self.at_lower]
        bounds[self._at_upper] = other.upper[self._at_upper] - program.upper[self._at_upper]
        return other.mapping(x) - program.mapping(x), change.T @ y, change @ x - other.rhs + program.rhs, bounds

    def to(self, reduced_costs: np.ndarray, rows: np.ndarray, bounds: np.ndarray) -> Point:
        """The change in the point that answers these direct effects. All have one column per parameter."""
        pushes, excess = reduced_costs + self.jacobian @ bounds, rows + self._program.matrix @ bounds
        right = np.vstack([-pushes[self._free], excess[self._binding]]) / self._equations[:, None]
        solution = self._factors.solve(right)
        solution += self._factors.solve(right - self._system @ solution)
        dx, dy = bounds.copy(), np.zeros(rows.shape)
        dx[self._free], dy[self._binding] = np.split(solution * self._unknowns[:, None], [len(self._free)])
        return Point(dx, dy)

    def by_costs(self, gradient: Point) -> np.ndarray:
        """The derivative, by each variable's cost, of a function of the point. One solve serves all variables."""
        right = np.concatenate([gradient.x[self._free], gradient.y[self._binding]]) * self._unknowns
        solution = self._factors.solve(right, "T")
        solution += self._factors.solve(right - self._system.T @ solution, "T")
        derivative = np.zeros(self._program.size)
        derivative[self._free] = -(solution / self._equations)[: len(self._free)]
        return derivative
