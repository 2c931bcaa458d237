"""The size that the data give each variable and row, before anything is solved."""

import numpy as np

from eqrun.problem.labels import Role
from eqrun.problem.program import Program, with_entries

_PASSES = 3  # from a market to the balance behind it, to the arc that feeds that, and to the arc's operator
_RESPONSE = 2.0  # a market's unit moves its price by at most this many times the price's size
_LOWEST_PRICE = 0.02  # of a demand curve's intercept: the size of its price, unless the network's is higher


def local_units(
    program: Program, unit: np.ndarray, row_unit: np.ndarray, role: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Lowers each unit to what the neighbours allow: no row passes more than its smaller side can give or take."""
    unit, consumption = unit.copy(), role == Role.CONSUMPTION
    unit[consumption] = np.minimum(unit[consumption], _market_sizes(program, np.flatnonzero(consumption)))
    matrix, rhs = program.matrix, program.rhs
    plus, minus = (with_entries(matrix, np.maximum(sign * matrix.data, 0.0)) for sign in (1.0, -1.0))
    free, inequality, entries = role != Role.IMBALANCE, program.inequality, np.diff(matrix.indptr)
    rises, falls = (program.upper > 0) & free, (program.lower < 0) & free
    # An inequality's slack takes up whatever is left, so only what presses against it is bounded.
    sizes = np.where(np.repeat(inequality, entries), plus.data, np.abs(matrix.data))
    needs, has = np.maximum(-rhs, 0.0), np.maximum(rhs, 0.0)
    for _ in range(_PASSES):
        up, down = unit * rises, unit * falls
        takes, gives = plus @ up + minus @ down + needs, minus @ up + plus @ down + has
        passes = np.minimum(takes, gives)
        passes = np.where(passes > 0, passes, np.maximum(takes, gives))
        row_unit = np.where(passes > 0, np.minimum(row_unit, passes), row_unit)
        room = np.where(inequality, gives, passes)
        most = np.repeat(np.where(room > 0, room, np.inf), entries)
        with np.errstate(divide="ignore"):
            most /= sizes
        if not (tighter := np.flatnonzero(most < unit.take(matrix.indices))).size:
            break
        np.minimum.at(unit, matrix.indices[tighter], most[tighter])
    return unit, row_unit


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
