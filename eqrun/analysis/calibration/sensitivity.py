"""Derivatives of an equilibrium's prices and quantities with respect to the parameters of a calibration."""

import numpy as np

from eqrun.analysis.calibration.parameters import Parameters
from eqrun.analysis.response import Response
from eqrun.market.market import Market
from eqrun.problem.labels import MARKET
from eqrun.problem.program import Point, Program

_NUDGE = 1e-6


def derivatives(
    parameters: Parameters, values: np.ndarray, market: Market, point: Point
) -> tuple[np.ndarray, np.ndarray]:
    """Of each market's price and of each variable, one column per parameter, while the same limits bind."""
    problem, program, demands = market.problem, market.problem.program, market.demands
    response = Response(problem, point)
    mapping, prices, rows, bounds = _direct_effects(parameters, values, market, point, response)
    dx, dy = response.to(mapping + prices, rows, bounds)

    # On consumption the mapping is minus the weighted price on the curve. A fixed load pays its multipliers.
    load = demands.wanted.ravel()
    on_curve = -(response.jacobian[load] @ dx + mapping[load])
    marginal = (program.matrix.T @ (dy * (problem.rows.owner == MARKET)[:, None]))[load]
    shed = response.at_lower[load] & (program.lower < program.upper)[load]
    price = np.where(demands.system.elastic[:, None], on_curve, marginal * ~shed[:, None])
    return price / demands.weight[:, None], dx


def _direct_effects(
    parameters: Parameters, values: np.ndarray, market: Market, point: Point, response: Response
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
        effects = response.direct_effects(nudged(_NUDGE * (np.arange(count) == column)))
        for array, effect in zip((mapping, prices, rows, bounds), effects, strict=True):
            array[:, column] = effect / _NUDGE
    return mapping, prices, rows, bounds
