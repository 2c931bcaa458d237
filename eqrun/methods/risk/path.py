"""An interior-point path through the conditions of a risk-averse market. The barrier smooths CVaR's kinks.

The conditions are not monotone, so the path may turn back or lead to any of several equilibria. A spring holds the
tails near given ones at first, and where it lets them go decides which equilibrium is reached. Where steps get short,
a drag on the tails lets them drift toward the worst outcomes, which carries the path past a turning point.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from eqrun.methods.risk.conditions import Conditions
from eqrun.methods.risk.linear_system import LinearSystem
from eqrun.problem.program import Point

_HELD = 100.0  # a stiffness that keeps the tails in place
_CENTRING = 0.02, 0.3  # the least and the most of the barrier that a step aims to leave
_CORRECTORS = 3
_SHORT, _LONG = 0.15, 0.4  # step lengths at which the drag grows, and fades
_NEAR = 1e-7  # the first barrier of a path that sets out from an equilibrium
_END_GAME = 1e-7  # the barrier below which steps go nearer to the bounds


class Start(NamedTuple):
    tails: np.ndarray | float = 1.0  # where the spring holds them; 1 is risk neutral
    release: float = np.inf  # the barrier at which the spring begins to fade
    fading: float = 0.1  # what is then left of it after each step
    cautious: bool = False  # plain Newton steps: twice as many, but correctors can throw a badly scaled market off
    near: Point | None = None  # the risk-neutral equilibrium, to set out from


class Iterate(NamedTuple):
    z: np.ndarray
    error: float  # the natural residual, in natural units
    barrier: float


class _Step(NamedTuple):
    """`gap` and `pull` change by these shares of themselves."""

    z: np.ndarray
    gap: np.ndarray
    pull: np.ndarray

    def lengths(self, share: float) -> tuple[float, float]:
        """For the unknowns and the pulls: the whole step, or this share of the way to the nearest bound."""
        return share / -self.gap.min(initial=-share), share / -self.pull.min(initial=-share)

    def products(self, length: float) -> np.ndarray:
        return (1 + length * self.gap) * (1 + length * self.pull)


class Path:
    """Each finite bound has a gap, the distance to it, and a pull, its multiplier."""

    def __init__(self, conditions: Conditions, start: Start) -> None:
        self._conditions, self._start = conditions, start
        lower, upper = conditions.lower, conditions.upper
        self._moving = lower < upper
        below, above = (np.flatnonzero(self._moving & np.isfinite(bound)) for bound in (lower, upper))
        self._bounded, self._sign = np.append(below, above), np.repeat([1.0, -1.0], [len(below), len(above)])
        self._tails = conditions.tails[:, 1:].ravel()
        self._anchor = np.broadcast_to(start.tails, conditions.tails.shape)[:, 1:].ravel()
        margin = np.minimum(1.0, (upper - lower) / 2)
        z, barrier = conditions.start(), 1.0
        if start.near is not None:  # step back from the bounds only as far as the barrier asks
            z, barrier = conditions.at(start.near), _NEAR
            pull = np.abs(conditions.residuals(z))
            margin = np.minimum(margin, barrier / np.maximum(pull, np.sqrt(barrier)))
        self._z = np.clip(z, lower + margin, upper - margin)
        self._z[self._tails] = 0.99 * self._anchor + 0.01
        self._gap = np.append(self._z[below] - lower[below], upper[above] - self._z[above])
        self._pull = barrier / self._gap

    def __iter__(self) -> Iterator[Iterate]:
        """Ends only where no step can be found."""
        conditions, tails, system = self._conditions, self._tails, LinearSystem(self._moving)
        stiffness, drag = _HELD, 0.0
        while True:
            z, gap, pull = self._z, self._gap, self._pull
            residuals, barrier = conditions.residuals(z) * self._moving, float(gap @ pull) / len(gap)
            natural = np.minimum(np.maximum(residuals, z - conditions.upper), z - conditions.lower)
            if not np.isfinite(error := float(np.abs(natural).max())):
                return
            yield Iterate(z, error, barrier)
            if barrier <= self._start.release or stiffness < _HELD:
                stiffness *= self._start.fading
            residuals[tails] += stiffness * (z[tails] - self._anchor)
            diagonal = np.bincount(self._bounded, pull / gap, len(z))
            diagonal[tails] += stiffness + drag
            try:
                step = self._step(system.factor(conditions.jacobian(z), diagonal), residuals, barrier)
            except RuntimeError:
                return
            primal, dual = step.lengths(0.9 if barrier > _END_GAME else 0.99)
            primal = min(primal, conditions.safe_length(z, step.z))
            if min(primal, dual) < _SHORT:
                drag = min(max(4 * drag, 10 * barrier), 1.0)
            elif primal > _LONG:
                drag *= 0.3
            self._z, self._gap = z + primal * step.z, gap * (1 + primal * step.gap)
            self._pull = pull * (1 + dual * step.pull)

    def _step(self, solve: Callable[[np.ndarray], np.ndarray], residuals: np.ndarray, barrier: float) -> _Step:
        """Mehrotra's predictor and corrector, then Gondzio's correctors for the few products that block a step."""
        gap, products = self._gap, self._gap * self._pull

        def net(pull: np.ndarray) -> np.ndarray:
            return np.bincount(self._bounded, self._sign * pull, len(residuals)) - residuals

        def toward(target: np.ndarray) -> _Step:
            change = solve(net(target / gap))
            closer = self._sign * change[self._bounded] / gap
            return _Step(change, closer, target / products - 1 - closer)

        # The barrier must not outrun the equations, whose error shrinks only as fast as Newton's steps do.
        least = min(0.5 * barrier, 0.01 * np.abs(net(self._pull)).max())
        if self._start.cautious:
            return toward(np.full(len(gap), max(_CENTRING[1] * barrier, least)))
        affine = toward(np.zeros(len(gap)))
        reach = min(affine.lengths(1.0))
        left = products @ affine.products(reach) / products.sum()
        goal = max(np.clip(left**3, *_CENTRING) * barrier, least)
        target = goal - (reach**2 if reach < 0.1 else 1.0) * products * affine.gap * affine.pull
        step = toward(target)
        for _ in range(_CORRECTORS):
            if (reach := min(step.lengths(0.9))) > 0.8:
                break
            further = products * step.products(min(1.0, reach + 0.3))
            target = target + np.maximum(np.clip(further, goal / 10, 10 * goal) - further, -10 * goal)
            if min((other := toward(target)).lengths(0.9)) < 1.01 * reach:
                break
            step = other
        return step
