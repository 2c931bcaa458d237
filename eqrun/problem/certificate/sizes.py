"""The size that the data give each variable and row, before anything is solved."""

import numpy as np
import scipy.sparse as sp

from eqrun.problem.labels import Role
from eqrun.problem.program import Program

_PASSES = 3  # from a market to the balance behind it, to the arc that feeds that, and to the arc's operator
_ROWS = 10_000  # at a time: arrays over all entries would be the peak of a large case's memory
_ROUNDING = 1e-12
_RESPONSE = 2.0  # a market's unit moves its price by at most this many times the price's size
_LOWEST_PRICE = 0.02  # of a demand curve's intercept: the size of its price, unless the network's is higher


def local_units(
    program: Program, unit: np.ndarray, row_unit: np.ndarray, role: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Lowers each unit to what the neighbours allow: no row passes more than its smaller side can give or take."""
    unit, consumption = unit.copy(), role == Role.CONSUMPTION
    unit[consumption] = np.minimum(unit[consumption], _market_sizes(program, np.flatnonzero(consumption)))
    matrix, rhs = program.matrix, program.rhs
    # Positive entries act on the first half of a vector, and negative ones on the second.
    halves = matrix.indices + (matrix.data < 0) * matrix.indices.dtype.type(program.size)
    sizes = sp.csr_array((np.abs(matrix.data), halves, matrix.indptr), shape=(len(rhs), 2 * program.size))
    moves = np.stack([program.upper > 0, program.lower < 0]) & (role != Role.IMBALANCE)
    ample = np.flatnonzero((role == Role.FLOW) & (program.upper > unit) & moves.all(axis=0))
    ends = matrix[:, ample].tocoo() if len(ample) else None
    for _ in range(_PASSES):
        takes = sizes @ (unit * moves).ravel() + np.maximum(-rhs, 0.0)
        gives = sizes @ (unit * moves[::-1]).ravel() + np.maximum(rhs, 0.0)
        passes = np.minimum(takes, gives)
        passes = np.where(passes > 0, passes, np.maximum(takes, gives))
        row_unit = np.where(passes > 0, np.minimum(row_unit, passes), row_unit)
        room = np.where(program.inequality, gives, passes)
        either = np.where(program.inequality, np.inf, np.maximum(takes, gives)) if ends is not None else room
        shrunk = ends is not None and _fit_flows(unit, ample, ends, either)
        if not _fit(unit, program, sizes.data, np.where(room > 0, room, np.inf)) and not shrunk:
            break
    return unit, row_unit


def _fit_flows(unit: np.ndarray, lines: np.ndarray, ends: sp.coo_array, room: np.ndarray) -> bool:
    """A flow may go either way, and so is on both sides of its rows. It cannot feed itself, though."""
    own = unit[lines[ends.col]]
    most = room[ends.row] / np.abs(ends.data) - own
    tighter = (most < own) & (most > _ROUNDING * own)
    np.minimum.at(unit, lines[ends.col[tighter]], most[tighter])
    return bool(tighter.any())


def _fit(unit: np.ndarray, program: Program, sizes: np.ndarray, room: np.ndarray) -> bool:
    """Lowers each unit until it fits the `room` of all its rows. Returns whether any had to be."""
    matrix, lowered = program.matrix, False
    for first in range(0, len(room), _ROWS):
        rows, starts = slice(first, first + _ROWS), matrix.indptr[first : first + _ROWS + 1]
        entries, counts = slice(starts[0], starts[-1]), np.diff(starts)
        most, column = np.repeat(room[rows], counts) / sizes[entries], matrix.indices[entries]
        tighter = most < unit.take(column)
        # An inequality's slack takes up whatever is left, so only what presses against it is bounded.
        if program.inequality[rows].any():
            tighter &= (matrix.data[entries] > 0) | np.repeat(~program.inequality[rows], counts)
        if len(chosen := np.flatnonzero(tighter)):
            np.minimum.at(unit, column[chosen], most[chosen])
            lowered = True
    return lowered


def _market_sizes(program: Program, consumption: np.ndarray) -> np.ndarray:
    """A steep curve has a small unit, so that an error in quantity is no larger in price."""
    slope, level = program.slopes.diagonal()[consumption], np.abs(program.cost[consumption])
    most = np.full(len(consumption), np.inf)
    np.divide(level, slope, out=most, where=(slope > 0) & (level > 0))
    level = np.maximum(program.worth[consumption], _LOWEST_PRICE * level)
    if program.positive.any():
        usual, curved = program.start(), program.positive[consumption]
        most[curved], level[curved] = usual[consumption[curved]], np.abs(program.mapping(usual))[consumption[curved]]
        slope = program.jacobian(usual).diagonal()[consumption]
    with np.errstate(divide="ignore"):
        return np.minimum(most, _RESPONSE * level / np.abs(slope))
