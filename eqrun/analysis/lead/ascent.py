"""Climb to the nearest peak by BFGS with a weak Wolfe line search.

A peak is often a kink. SciPy's L-BFGS-B asks for a slope near 0, which no point there has, and so stops short of it.
"""

from typing import NamedTuple

import numpy as np

from eqrun.analysis.lead.lockstep import Answer, Ask, Search

_FIRST_STEP = 0.02
_SHORTEST = 1e-8  # step
_FLAT = 10.0  # a slope within this many times the noise is none
_MOST_TRIALS = 30  # along one line
_MOST_STEPS = 400
_PATIENCE = 3  # steps that gain nothing


class Terrain(NamedTuple):
    lower: np.ndarray
    upper: np.ndarray
    weight: np.ndarray  # per coordinate, about how much money hangs on it
    noise: float  # in the values


def climb(start: np.ndarray, terrain: Terrain) -> Search[Answer]:
    [here] = yield [Ask(start, "climb")]
    inverse: np.ndarray | None = None
    idle = 0
    for _ in range(min(_MOST_STEPS, 30 + 10 * len(start))):
        slope = _inward(here.move, here.slope, terrain)
        if np.abs(slope).max() <= _FLAT * terrain.noise:
            break
        direction = (
            np.zeros(len(slope)) if inverse is None else _inward(here.move, inverse @ slope * (slope != 0), terrain)
        )
        if direction @ slope <= 0:
            inverse, direction = None, _FIRST_STEP * slope / terrain.weight / np.abs(slope / terrain.weight).max()
        there = yield from _along(here, direction, terrain)
        idle = idle + 1 if there.value <= here.value + terrain.noise else 0
        if there is here or idle == _PATIENCE:
            return there
        step, bend, here = there.move - here.move, here.slope - there.slope, there
        if (curvature := step @ bend) > 0:
            if inverse is None:
                inverse = np.diag(curvature / (bend @ (bend / terrain.weight)) / terrain.weight)
            turned = inverse @ bend / curvature
            half = np.outer(step, step * (1 + bend @ turned) / curvature / 2 - turned)
            inverse += half + half.T
    return here


def _inward(move: np.ndarray, direction: np.ndarray, terrain: Terrain) -> np.ndarray:
    return np.where(np.where(direction > 0, move >= terrain.upper, move <= terrain.lower), 0.0, direction)


def _along(here: Answer, direction: np.ndarray, terrain: Terrain) -> Search[Answer]:
    """A higher point at which the slope has fallen off, or the best that was seen."""
    near, near_length, far, far_length, length = here, 0.0, here, np.inf, 1.0
    for _ in range(_MOST_TRIALS):
        move = np.clip(here.move + length * direction, terrain.lower, terrain.upper)
        if np.abs(move - near.move).max() < _SHORTEST:
            break
        [there] = yield [Ask(move, "climb")]
        step = move - here.move
        if there.value < max(near.value, here.value + 1e-4 * here.slope @ step) - terrain.noise:
            far, far_length = there, length
        elif there.slope @ step <= 0.5 * here.slope @ step:
            return there
        else:
            near, near_length = there, length
        length = 4 * length if np.isinf(far_length) else near_length + _between(near, far) * (far_length - near_length)
    return near


def _between(near: Answer, far: Answer) -> float:
    """Where the peak lies, as a share of the way: at the top of a parabola, or else where the tangents cross."""
    step, change = far.move - near.move, far.value - near.value
    rise, fall = near.slope @ step, far.slope @ step
    if not fall < change < rise:
        return 0.5  # a cliff, or another hill
    is_parabola = abs(change - (rise + fall) / 2) < 0.05 * (rise - fall)
    return float(np.clip((rise if is_parabola else change - fall) / (rise - fall), 1e-3, 0.9))
