"""The first iterate: from nothing, or from a point near the solution."""

from typing import NamedTuple

import numpy as np

from eqrun.problem.program import Point, Program
from eqrun.solvers.interior_point.bounds import Bounds
from eqrun.solvers.interior_point.polish import residuals

_FIRST_PRODUCT = 0.5  # of gap and pull
_HARDEST_PULL = 1e3  # of a curve at the start, in price scales


class Iterate(NamedTuple):
    """`gap` and `pull` have an entry per finite bound: the distance to it, and its multiplier over its worth."""

    x: np.ndarray
    y: np.ndarray
    gap: np.ndarray
    pull: np.ndarray


def cold(program: Program, bounds: Bounds, slack: np.ndarray) -> Iterate:
    """About a unit inside the bounds, or less on a steep slope. Each `slack` starts where its row holds."""
    lower, upper, usual = program.lower, program.upper, program.start()
    margin = np.minimum(3 / np.maximum(program.slopes.diagonal() / program.worth, 3.0), (upper - lower) / 2)
    x = np.clip(usual, lower + margin, upper - margin)
    x[slack] = (program.transpose @ np.maximum(program.rhs - program.matrix @ (x * ~slack), 1.0))[slack]
    if program.terms:
        x = _eased(program, np.where((lower < usual) & (usual < upper) & ~program.flat, usual, x))
    gap, pull = bounds.gaps(x), bounds.each(np.abs(program.mapping(x) / program.worth))
    if program.terms:
        pull = np.minimum(pull, _HARDEST_PULL)
    product = _FIRST_PRODUCT * max(1.0, bounds.centre(np.minimum(gap, 1.0), pull))
    return Iterate(x, np.zeros(len(program.rhs)), gap, product / gap / bounds.bias)


def _eased(program: Program, x: np.ndarray) -> np.ndarray:
    """Lower where a cost curve is far above any price, since Newton's method climbs down a power slowly."""
    movable = np.isfinite(program.lower) & ~program.positive
    for _ in range(8):
        if not (dear := movable & (program.mapping(x) - program.cost > _HARDEST_PULL * program.worth)).any():
            break
        x = np.where(dear, (x + 3 * program.lower) / 4, x)
    return x


def warm(program: Program, bounds: Bounds, near: Point) -> Iterate | None:
    """Steps back from the bounds by about the point's own error, to a well-centred iterate."""
    pull, _, error = residuals(program, *near)
    if not np.isfinite(error):
        return None
    product = np.clip(error**2, 1e-14, 1e-3) / bounds.bias
    room = bounds.each(np.minimum(1.0, (program.upper - program.lower) / 2))
    margin = np.minimum(product / np.maximum(bounds.inward(pull), np.sqrt(product)), room)
    x = near.x + bounds.net(np.maximum(margin - bounds.gaps(near.x), 0.0))
    gap = np.maximum(bounds.gaps(x), margin)
    return Iterate(x, near.y, gap, product / gap)


def blended(program: Program, bounds: Bounds, near: Point, far: Iterate, share: float) -> Iterate:
    """This share of the way to a cold start. It keeps the bounds that hold less firmly than `warm` does."""
    x = near.x + share * (far.x - near.x)
    pull = np.nan_to_num(np.maximum(bounds.inward(residuals(program, *near).pull), 0.0), posinf=0.0)
    gap = np.maximum(bounds.gaps(x), share * far.gap)
    return Iterate(x, (1 - share) * near.y, gap, (1 - share) * pull + share * far.pull)
