"""The market's conditions and the agents' risk conditions as one complementarity problem over a box.

Beside levels x and multipliers y, each view has unknowns per branch b, with parent p:

    tails[b]    in [0, 1 / tail]   against   value[b] - at_risk[p]
    at_risk[p]  free               against   the expected tails of p's children - 1
    value[p]    free               against   value[p] - profit[p] - the children's value at adjusted chances
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from eqrun.problem.labels import MARKET
from eqrun.problem.program import Point
from eqrun.problem.risk.risk import CONDUCT, Risk, stacked
from eqrun.problem.scaling import Scaling

Entries = tuple[np.ndarray, np.ndarray, np.ndarray]  # rows, columns and values of a sparse matrix

_DUST = 1e-9  # in natural units: an interior point's distance from a bound that it means to be on


class _Unknowns(NamedTuple):
    """The last three are views x branches."""

    x: np.ndarray
    y: np.ndarray
    tails: np.ndarray
    at_risk: np.ndarray
    value: np.ndarray


class Conditions:
    """The unknowns `z` and the residuals are in natural units. Those that are not needed are fixed by their bounds."""

    def __init__(self, risk: Risk) -> None:
        self.risk, forks, self._original = risk, risk.forks, risk.problem.program
        scaling = Scaling(risk.problem)
        self._program = program = scaling.problem.program
        size, height, shape = program.size, len(program.rhs), risk.shape
        self._index = self._split(np.arange(size + height + 3 * shape[0] * shape[1]))
        self.tails = self._index.tails
        money = forks.expected(risk.by_view(risk.stakes))
        money = np.where(money > 0, money, money.max(axis=1, keepdims=True))
        among_siblings = forks.ahead(money)
        x_unit, y_unit = scaling.unscale(Point(np.ones(size), program.row_worth))
        ones = np.ones(shape)
        # From natural units to the case's; and from residuals in the case's units to natural ones.
        self._unit = _joined(x_unit, y_unit, ones, np.maximum(among_siblings, np.finfo(float).tiny), money)
        by_row = (x_unit / program.worth, y_unit / program.row_worth)
        self._per = _joined(*(part / scaling.money for part in by_row), 1 / money, ones, 1 / money)
        self._per[self.tails] = 1 / among_siblings[:, forks.parent]

        later, forking = np.arange(len(forks)) > 0, among_siblings > 0
        most = np.where(later, np.minimum(1 / risk.tail, 2 / forks.chance), 1.0)
        reach = np.where(forking, np.inf, 0.0), np.where(later, np.inf, 0.0) * ones
        least_y = np.where(program.inequality, 0.0, -np.inf)
        self.lower = _joined(program.lower, least_y, ones * ~later, -reach[0], -reach[1])
        self.upper = _joined(program.upper, np.full(height, np.inf), most, *reach)
        self._constant = self._constant_entries()

    def _split(self, z: np.ndarray) -> _Unknowns:
        size, end = self._program.size, self._program.size + len(self._program.rhs)
        return _Unknowns(z[:size], z[size:end], *z[end:].reshape(3, *self.risk.shape))

    def start(self) -> np.ndarray:
        z = np.zeros(len(self.lower))
        z[self._index.x], z[self.tails] = self._program.start(), 1.0
        return z

    def at(self, point: Point) -> np.ndarray:
        """The unknowns at a point in the case's units, with risk-neutral tails."""
        risk = self.risk
        value = risk.forks.expected(risk.by_view(risk.profits(point)))
        z = _joined(point.x, point.y, np.ones(risk.shape), risk.forks.ahead(value), value) / self._unit
        return np.clip(z, self.lower, self.upper)

    def read(self, z: np.ndarray) -> tuple[Point, np.ndarray]:
        """The point in the case's units, and the tails. What is next to a bound is put on it, except on a curve."""
        near = [np.abs(z - bound) < _DUST for bound in (self.lower, self.upper)]
        for term in self._program.terms:
            near[0][term.columns] = near[1][term.columns] = False
        now = self._split(np.select(near, [self.lower, self.upper], z) * self._unit)
        return Point(np.clip(now.x, self._original.lower, self._original.upper), now.y), now.tails

    def safe_length(self, z: np.ndarray, step: np.ndarray) -> float:
        return self._program.safe_length(z[self._index.x], step[self._index.x])

    def residuals(self, z: np.ndarray) -> np.ndarray:
        risk, forks, program, now = self.risk, self.risk.forks, self._original, self._split(z * self._unit)
        point, odds, links = Point(now.x, now.y), risk.odds(now.tails), risk.links
        premia = links.factor * stacked(point)[links.second] * (risk.ratios(odds) - 1)
        return self._per * _joined(
            program.reduced_costs(point) + np.bincount(links.first, premia, program.size),
            program.rhs - program.matrix @ now.x,
            now.value - now.at_risk[:, forks.parent],
            forks.ahead(now.tails) - 1,
            now.value - risk.by_view(risk.profits(point)) - forks.ahead(odds * now.value),
        )

    def jacobian(self, z: np.ndarray) -> Entries:
        risk, forks, index, now = self.risk, self.risk.forks, self._index, self._split(z * self._unit)
        point, odds, links = Point(now.x, now.y), risk.odds(now.tails), risk.links
        slopes, ways = self._original.jacobian(now.x), risk.ways.tocoo()
        factor, curves = links.factor * risk.ratios(odds), slopes.tocoo()
        by_tails = (
            (factor * stacked(point)[links.second])[ways.row] * ways.data * (risk.weight / odds).ravel()[ways.col]
        )
        parents = index.value[:, forks.parent[1:]]
        rows, columns, values = _entries(
            self._constant,
            (curves.row, curves.col, curves.data),
            (links.first, links.second, factor - links.factor),
            (links.first[ways.row], index.tails.ravel()[ways.col], by_tails),
            (parents, index.value[:, 1:], -(forks.chance * odds)[:, 1:]),
            (parents, index.tails[:, 1:], -(forks.chance * risk.weight * now.value)[:, 1:]),
            *self._losses(point, slopes),
        )
        return rows, columns, values * self._per[rows] * self._unit[columns]

    def _constant_entries(self) -> Entries:
        index, forks, matrix = self._index, self.risk.forks, self._original.matrix.tocoo()
        tails, at_risk = index.tails[:, 1:], index.at_risk[:, forks.parent[1:]]
        return _entries(
            (matrix.col, index.y[matrix.row], matrix.data),
            (index.y[matrix.row], matrix.col, -matrix.data),
            (tails, index.value[:, 1:], 1.0),
            (tails, at_risk, -1.0),
            (at_risk, tails, forks.chance[1:]),
            (index.value, index.value, 1.0),
        )

    def _losses(self, point: Point, slopes: sp.csr_array) -> list[Entries]:
        """The derivatives of minus each view's profit, in the rows of its values."""
        risk, program, z = self.risk, self._original, stacked(point)

        def booked(owner: np.ndarray, branch: np.ndarray, column: np.ndarray, gain: np.ndarray) -> Entries:
            row = np.where(risk.view[owner] >= 0, self._index.value[risk.view[owner], branch], -1)
            return row, column, -gain / risk.forks.probability[branch]

        income, wedges = risk.income, risk.wedges
        parts = [
            booked(income.owner, income.branch, one, income.factor * z[other])
            for one, other in ((income.first, income.second), (income.second, income.first))
        ]
        for term in program.terms:
            # A curve is the gradient of a cost or of a utility, but for the sellers' mark-ups.
            real = ~np.isin(risk.problem.variables.role[term.columns], CONDUCT)
            columns, gain = term.columns[real], -term.curve.value(point.x[term.columns])[real]
            parts.append(booked(risk.problem.variables.owner[columns], risk.branch[columns], columns, gain))
        if len(wedges):
            prices = program.transpose.tocsr()[wedges.second].multiply(risk.problem.rows.owner == MARKET)
            moves = sp.coo_array(sp.hstack([slopes[wedges.second], prices]))
            each, sold = wedges[moves.row], wedges.factor * point.x[wedges.first]
            parts.append(booked(wedges.owner, wedges.branch, wedges.first, wedges.factor * risk.wedge(point)))
            parts.append(booked(each.owner, each.branch, moves.col, -sold[moves.row] * moves.data))
        return parts


def _joined(*parts: np.ndarray) -> np.ndarray:
    return np.concatenate([part.ravel() for part in parts])


def _entries(*parts: tuple[np.ndarray, np.ndarray, np.ndarray | float]) -> Entries:
    """Broadcasts each part, and leaves out what has a row or a column of -1."""
    rows, columns, values = (
        _joined(*side) for side in zip(*(np.broadcast_arrays(*part) for part in parts), strict=True)
    )
    kept = (rows >= 0) & (columns >= 0)
    return rows[kept], columns[kept], values[kept]
