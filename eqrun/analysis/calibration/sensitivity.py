"""Derivatives of an equilibrium with respect to parameters, from its optimality system."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from eqrun.analysis.calibration.parameters import Parameters
from eqrun.market.market import Market
from eqrun.problem.labels import MARKET
from eqrun.problem.program import Point, Program
from eqrun.problem.scaling import scale_entries

_REGULARISATION = 1e-9  # picks one derivative where routes or multipliers are not unique
_NUDGE = 1e-6


def derivatives(
    parameters: Parameters, values: np.ndarray, market: Market, point: Point
) -> tuple[np.ndarray, np.ndarray]:
    """Of each market's price and of each variable, one column per parameter, while the same limits bind."""
    problem, program, demands = market.problem, market.problem.program, market.demands
    unit, row_unit = problem.variables.unit, problem.rows.unit
    pull = program.reduced_costs(point) / program.worth
    at_lower = (point.x - program.lower) / unit < pull
    at_upper = ((program.upper - point.x) / unit < -pull) | (program.lower == program.upper)
    free = np.flatnonzero(~at_lower & ~at_upper)
    slack = (program.rhs - program.matrix @ point.x) / row_unit
    binding = np.flatnonzero(~program.inequality | (slack < point.y / program.row_worth))
    mapping, prices, rows, dx = _direct_effects(parameters, values, market, point, at_upper)

    jacobian, worth, row_worth = program.jacobian(point.x), program.worth[free], program.row_worth[binding]
    matrix = program.matrix[binding][:, free]
    system = sp.block_array(
        [
            [
                scale_entries(jacobian[free][:, free], 1 / worth, unit[free]),
                scale_entries(sp.csr_array(matrix.T), 1 / worth, row_worth),
            ],
            [scale_entries(matrix, -1 / row_unit[binding], unit[free]), None],
        ],
        format="csc",
    )
    pushes = -(mapping + prices + jacobian @ dx)[free] / worth[:, None]
    right = np.vstack([pushes, (rows + program.matrix @ dx)[binding] / row_unit[binding, None]])
    factors = splu(sp.csc_array(system + _REGULARISATION * sp.eye_array(system.shape[0])))
    solution = factors.solve(right)
    solution += factors.solve(right - system @ solution)
    dy = np.zeros(rows.shape)
    dx[free], dy[binding] = solution[: len(free)] * unit[free, None], solution[len(free) :] * row_worth[:, None]

    # On consumption the mapping is minus the weighted price on the curve. A fixed load pays its multipliers.
    load = demands.quantity.ravel()
    on_curve = -(jacobian[load] @ dx + mapping[load])
    marginal = (program.matrix.T @ (dy * (problem.rows.owner == MARKET)[:, None]))[load]
    shed = at_lower[load] & (program.lower < program.upper)[load]
    price = np.where(demands.system.elastic[:, None], on_curve, marginal * ~shed[:, None])
    return price / demands.weight[:, None], dx


def _direct_effects(
    parameters: Parameters, values: np.ndarray, market: Market, point: Point, at_upper: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """How the mapping, the rows' pull, the rows and binding bounds change while the point stays."""
    program, count = market.problem.program, len(values)
    mapping, prices, bounds = np.zeros((3, program.size, count))
    rows = np.zeros((len(program.rhs), count))

    def nudged(step: np.ndarray) -> Program:
        return parameters.market_at(values + step).problem.program

    # The mapping is linear in conduct, and a firm's conduct enters its own sales only: one build serves all firms.
    step = np.where(values > 0.5, -0.25, 0.25) * parameters.is_conduct
    firms, here = np.flatnonzero(parameters.is_conduct), program.mapping(point.x)
    own = market.problem.variables.owner[:, None] == firms
    mapping[:, firms] = (nudged(step).mapping(point.x) - here)[:, None] * own / step[firms]
    for column in np.flatnonzero(~parameters.is_conduct):
        other = nudged(_NUDGE * (np.arange(count) == column))
        mapping[:, column] = (other.mapping(point.x) - here) / _NUDGE
        change = other.matrix - program.matrix
        prices[:, column] = change.T @ point.y / _NUDGE
        rows[:, column] = (change @ point.x - other.rhs + program.rhs) / _NUDGE
        bounds[at_upper, column] = (other.upper[at_upper] - program.upper[at_upper]) / _NUDGE
    return mapping, prices, rows, bounds
