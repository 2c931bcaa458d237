"""Newton's method from a solution to that of a slightly different program, exact to rounding on every scale.

Levels and multipliers are one vector. Each entry is inside its bounds, with a residual of 0, or on one, with a residual
that presses it there. A Newton step is followed until an entry changes from one state to the other, as in the simplex
method, and all independent pieces take their steps at once. While no entry changes, the last factors serve again.
"""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import SuperLU, splu

from eqrun.problem.program import Point, Program
from eqrun.problem.structure import components

_REGULARISATION = 1e-10  # picks the nearest of tied solutions
_NOISE = 1e-12  # a move past a bound that is no reason to pivot
_ON_BOUND = 1e-5  # how far an interior point may stay from a bound that it means to be on
_MOST_STEPS = 20
_CONTRACTION = 0.1  # a step that leaves more of the error than this calls for new tangents


class Pivoting:
    """For programs that differ from this one in their costs, right-hand sides and terms' levels."""

    def __init__(self, program: Program) -> None:
        self._piece = np.concatenate(components(program)) + 1
        self._lower = np.append(program.lower, np.where(program.inequality, 0.0, -np.inf))
        self._upper = np.append(program.upper, np.full(len(program.rhs), np.inf))
        self._curved = np.zeros(len(self._lower), dtype=bool)
        for term in program.terms:
            self._curved[term.columns[term.present]] = True
        self._positive = np.flatnonzero(program.positive)
        self._tangents: sp.csc_array | None = None
        self._factors: tuple[np.ndarray, SuperLU] | None = None

    def forget(self) -> None:
        """For when the slopes on the diagonal have changed too."""
        self._tangents = None

    def solve(self, program: Program, near: Point, accuracy: float, pivots: int) -> Point | None:
        """None if it takes more than so many `pivots`, or leads nowhere."""
        # A curve may be infinitely steep at its bound.
        floor = np.where(self._curved, self._lower + accuracy / 1000, self._lower)
        now, last = np.clip(np.append(near.x, near.y / program.row_worth), floor, self._upper), np.inf
        self._pivots_left = pivots
        with np.errstate(all="ignore"):
            residual = _residual(program, now)
            for _ in range(_MOST_STEPS):
                error = np.abs(np.clip(residual, now - self._upper, now - self._lower)).max(initial=0.0)
                if error <= accuracy / 100 or last / 10 < error <= accuracy:
                    return _point(program, now)
                if not error < np.inf:
                    break
                if self._tangents is None or (program.terms and error > _CONTRACTION * min(last, 2.0)):
                    self._take_tangents(program, now[: program.size])
                if (found := self._follow(now, residual)) is None:
                    break
                before, now, last = now, np.clip(found, floor, self._upper), error
                now[self._positive] = np.maximum(now[self._positive], before[self._positive] / 2)
                residual = _residual(program, now)
                if (overshot := self._curved & (now == floor) & (residual < 0)).any():
                    now[overshot] = np.maximum(floor, before + 0.9 * (floor - before))[overshot]
                    residual = _residual(program, now)
        return None

    def _take_tangents(self, program: Program, x: np.ndarray) -> None:
        slopes, matrix, size = program.jacobian(x).tocoo(), program.matrix.tocoo(), len(self._lower)
        row, every = program.size + matrix.row, np.arange(size)
        pulls = matrix.data * program.row_worth[matrix.row] / program.worth[matrix.col]
        values = slopes.data / program.worth[slopes.row], pulls, -matrix.data, np.full(size, _REGULARISATION)
        rows, columns = (slopes.row, matrix.col, row, every), (slopes.col, row, matrix.col, every)
        entries = np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))
        self._tangents, self._factors = sp.csc_array(entries, shape=(size, size)), None

    def _follow(self, start: np.ndarray, residual: np.ndarray) -> np.ndarray | None:
        """The solution under the tangents. An entry on a bound is held as the bound less its residual."""
        assert self._tangents is not None
        lower, upper, fixed = self._lower, self._upper, self._lower == self._upper
        below = (start - lower <= np.minimum(residual, _ON_BOUND)) | fixed
        above = (upper - start <= np.minimum(-residual, _ON_BOUND)) & ~below
        now = np.where(below, lower, np.where(above, upper, start))
        pressure = residual * (below | above)
        left = residual + self._tangents @ (now - start) - pressure
        now, fresh = now - pressure, np.ones(len(now), dtype=bool)
        while (step := self._step(~(below | above), left)) is not None:
            least = np.where(below, -np.inf, np.where(above, upper, lower))
            most = np.where(above | fixed, np.inf, np.where(below, lower, upper))
            room, speed = np.maximum(np.where(step > 0, most - now, now - least), 0.0), np.abs(step)
            reach, length = (room + _NOISE) / speed, np.ones(self._piece.max() + 1)
            np.minimum.at(length, self._piece, reach)
            length = length[self._piece]
            now, left = now + length * step, (1 - length) * left
            if length.min() == 1:
                return np.where(below, lower, np.where(above, upper, now))
            if not self._pivots_left:
                break
            # Entries that tie change together only once, since that may go round in circles.
            turns = (length < 1) & np.where(fresh, room < length * speed, reach == length)
            inside, fresh, self._pivots_left = ~(below | above), fresh & ~turns, self._pivots_left - 1
            below, above = np.where(turns, inside & (step < 0), below), np.where(turns, inside & (step > 0), above)
        return None

    def _step(self, inside: np.ndarray, left: np.ndarray) -> np.ndarray | None:
        assert self._tangents is not None
        step, chosen = np.zeros(len(left)), np.flatnonzero(inside)
        if len(chosen):
            if self._factors is None or not np.array_equal(self._factors[0], chosen):
                try:
                    self._factors = chosen, splu(self._tangents[:, chosen][chosen])
                except RuntimeError:
                    return None
            step[chosen] = -self._factors[1].solve(left[chosen])
        step = np.where(inside, step, -left - self._tangents @ step)
        return step if np.isfinite(step).all() else None


def _point(program: Program, vector: np.ndarray) -> Point:
    return Point(vector[: program.size], vector[program.size :] * program.row_worth)


def _residual(program: Program, vector: np.ndarray) -> np.ndarray:
    point = _point(program, vector)
    return np.append(program.reduced_costs(point) / program.worth, program.rhs - program.matrix @ point.x)
