"""The gradient of a firm's profit by the point. At an equilibrium, the accounts' profit can be written as

    profit = - its costs - what it pays on all shared rows + what a flat tariff adds to the price of its sales

since a sale earns the multiplier of its market's row, which is the price less fees and levies.
"""

import numpy as np

from eqrun.market.market import Market
from eqrun.problem.labels import MARKET, Role
from eqrun.problem.program import Point


def profit_gradient(market: Market, firm: int, point: Point) -> Point:
    problem, program, sales, (x, y) = market.problem, market.problem.program, market.sales, point
    own, selling = problem.variables.owner == firm, sales.firm == firm
    shared, flat = problem.rows.owner == MARKET, problem.rows.role == Role.SAME_PRICE
    columns, loads = sales.index[selling].ravel(), market.demands.quantity[sales.demand[selling]].ravel()
    by_levels = -(program.mapping(x) * (problem.variables.role != Role.SALE) + program.transpose @ (y * shared)) * own
    by_levels[columns] += (program.transpose @ (y * flat))[loads]
    sold = np.zeros(len(x))
    sold[loads] = x[columns]
    return Point(by_levels, (program.matrix @ sold) * flat - (program.matrix @ (x * own)) * shared)
