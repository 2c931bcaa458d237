"""What an error is measured against: each variable's and row's own size, and each price's own level, at a point."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from eqrun.problem.labels import Role
from eqrun.problem.problem import Problem
from eqrun.problem.program import Point, with_entries

LOWEST_LEVEL = 0.01  # of the place's own price scale: a price of 0 has no size to be measured by
_HIGHEST_MARKED_UP = 100.0
_DIGITS = 1e-7  # of the largest terms in a sum: at a tolerance of 1e-6 the rest is rounding


class Standard(NamedTuple):
    """Like the labels' `unit` and `worth`, which are the data's guesses at them."""

    unit: np.ndarray
    worth: np.ndarray
    row_unit: np.ndarray
    row_worth: np.ndarray


def standard_at(problem: Problem, point: Point) -> Standard:
    sizes = with_entries(problem.program.matrix, np.abs(problem.program.matrix.data))
    with np.errstate(all="ignore"):
        unit, row_unit = _sizes(problem, sizes, np.abs(point.x))
        worth = _levels(problem, sizes, point)
        # A multiplier is small if it is so to every variable in its row.
        row_worth = np.minimum(1 / (sizes @ (1 / worth)), np.maximum(problem.rows.worth, np.abs(point.y)))
    return Standard(unit, worth, row_unit, row_worth)


def _sizes(problem: Problem, sizes: sp.csr_array, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A row's size is what passes through it. An idle row could feed any market, so the smallest one is its size."""
    program, variables, rows = problem.program, problem.variables, problem.rows
    # An isoelastic market can shrink without end, and any price would pass once its sales were small enough.
    shrunk = (x[program.positive] / variables.least[program.positive]).min(initial=1.0)
    passing = (sizes @ (x * (variables.role != Role.ANGLE)) + np.abs(program.rhs)) / 2
    row_unit = np.minimum(np.maximum(passing, rows.least * shrunk), rows.unit)
    unit = np.minimum(1 / (sizes.T @ (1 / row_unit)), variables.unit)
    return np.maximum(unit, _DIGITS * x), np.maximum(row_unit, _DIGITS * (sizes @ x))


def _levels(problem: Problem, sizes: sp.csr_array, point: Point) -> np.ndarray:
    """Per variable, the prices that it weighs against each other.

    On a grid, a firm's marginal cost and the wheeling fee may be large and cancel. So whatever trades at a node or in a
    market is held to the price that the plants and consumers there face.
    """
    program, worth, role = problem.program, problem.variables.worth, problem.rows.role
    nodal = (role == Role.CLEARING) | (role == Role.WHEELING)
    faces_price = (problem.variables.role == Role.PRODUCTION) | (problem.variables.role == Role.CONSUMPTION)
    price = np.maximum(np.abs(program.transpose @ (point.y * (nodal | (role == Role.BALANCE)))) / worth, LOWEST_LEVEL)
    # Harmonic means, so that the lowest price counts most.
    count = sizes @ faces_price.astype(float)
    in_row = np.where(count > 0, sizes @ (faces_price / price) / count, 1.0) * nodal
    count, gross = sizes.T @ nodal.astype(float), sizes.T @ np.abs(point.y) / worth
    level = np.where(faces_price, price, np.where(count > 0, count / (sizes.T @ in_row), gross / 2))
    if program.positive.any():
        # An isoelastic price and the mark-up on it can grow together without end, and dwarf an unmet cost.
        np.minimum(level, _HIGHEST_MARKED_UP, out=level, where=(problem.variables.role == Role.SALE) & ~program.flat)
    return worth * np.maximum(np.maximum(level, LOWEST_LEVEL), _DIGITS * gross)
