"""A firm's profit as a function of the point, in a form that can be split by variable and differentiated:

    profit = - its costs - what it pays on all shared rows + what a flat tariff adds to the price of its sales

A sale earns the multiplier of its market's row, which is the price less the wheeling fee.
"""

import numpy as np

from eqrun.market.market import Market
from eqrun.problem.labels import MARKET, Role
from eqrun.problem.program import Point


class Earnings:
    def __init__(self, market: Market, firm: str) -> None:
        problem, sales = market.problem, market.sales
        number = market.builder.places.firm([firm])[0]
        self._program, self._own = problem.program, problem.variables.owner == number
        self._costed = self._own & (problem.variables.role != Role.SALE)
        self._shared, self._flat = problem.rows.owner == MARKET, problem.rows.role == Role.SAME_PRICE
        self._sales = sales.index[sales.firm == number].ravel()
        self._loads = market.demands.quantity[sales.demand[sales.firm == number]].ravel()

    def _receipts(self, y: np.ndarray) -> np.ndarray:
        """Per unit of each variable."""
        receipts = -(self._program.transpose @ (y * self._shared)) * self._own
        receipts[self._sales] += (self._program.transpose @ (y * self._flat))[self._loads]
        return receipts

    def by_variable(self, point: Point) -> np.ndarray:
        """Without fixed costs."""
        program, x = self._program, point.x
        spent = x * (program.cost + program.slopes @ x / 2)
        for term in program.terms:
            spent[term.columns] += term.curve.cost(x[term.columns])
        return x * self._receipts(point.y) - spent * self._costed

    def gradient(self, point: Point) -> Point:
        program, (x, y) = self._program, point
        sold = np.zeros(len(x))
        sold[self._loads] = x[self._sales]
        by_rows = (program.matrix @ sold) * self._flat - (program.matrix @ (x * self._own)) * self._shared
        return Point(self._receipts(y) - program.mapping(x) * self._costed, by_rows)
