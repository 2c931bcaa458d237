"""One step: Mehrotra's predictor and corrector, and Gondzio's further correctors."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from eqrun.problem.program import Program
from eqrun.solvers.interior_point.bounds import Bounds
from eqrun.solvers.interior_point.newton_system import NewtonSystem
from eqrun.solvers.interior_point.polish import Residuals, largest
from eqrun.solvers.interior_point.start import Iterate
from eqrun.solvers.interior_point.tangent import Tangent

_TO_BOUNDARY = 0.998, 0.99, 0.95, 0.9, 0.8, 0.7  # the first that leaves the iterate central enough
_CENTRAL = 0.01, 0.1  # the least product over the mean, without slopes and with them
_FURTHER = 0.3  # than the step goes, a corrector aims
_AHEAD = 1e-6  # the least barrier, over the other errors
_DRIFTING = 100.0  # price scales, from which on a multiplier may be on its way to infinity


class _Step(NamedTuple):
    """Gaps and pulls change by these shares of themselves."""

    x: np.ndarray
    y: np.ndarray
    gap: np.ndarray
    pull: np.ndarray
    falls: tuple[float, float]  # the largest share by which a gap falls, and a pull


class Stepper:
    def __init__(self, program: Program, bounds: Bounds, system: NewtonSystem, accuracy: float, x: np.ndarray) -> None:
        self._program, self._bounds, self._system, self._accuracy = program, bounds, system, accuracy
        self._tangent = Tangent(program, x) if program.terms else None
        self.length = 1.0  # of the last step
        self._bent = ~program.flat if program.terms else None

    def step(self, now: Iterate, found: Residuals) -> Iterate:
        program, bounds, tangent = self._program, self._bounds, self._tangent
        pull, excess = found.pull, found.excess
        if tangent:
            pull = (tangent.value + program.transpose @ now.y) / program.worth
            now = self._absorbing(now, pull)
        self._system.factor(now.x, bounds.total(now.pull / now.gap), slopes=tangent.slopes if tangent else None)
        products = now.gap * now.pull * bounds.bias
        centre = max(_mean(products), 1e-100)
        products /= centre
        distance = max(centre, largest(pull - bounds.net(now.pull)), largest(excess))

        def direction(target: np.ndarray | None, closed: float, tolerance: float) -> _Step:
            """Toward products that are `target` times the present ones, by default 0, and rows `closed` this far."""
            push = -pull if target is None else bounds.net(target * now.pull) - pull
            x, y = self._system.solve(push, -closed * excess, max(tolerance * distance, self._accuracy / 1000))
            gap = bounds.inward(x) / now.gap
            change = -1 - gap if target is None else target - 1 - gap
            return _Step(x, y, gap, change, (-gap.min(initial=0.0), -change.min(initial=0.0)))

        affine = direction(None, 1.0, 0.1)
        primal, dual = self._lengths(affine, 1.0)
        centring, reach = np.clip(_mean_reached(products, affine)(primal, dual), 0.0, 1.0) ** 3, min(primal, dual)
        # The barrier must not outrun the other errors: at the bounds they could no longer be mended.
        if tangent and tangent.lags:
            centring = max(centring, 0.5)
        elif distance > 100 * self._accuracy:
            centring = max(centring, min(0.5, _AHEAD * distance / centre))
        # Where a market has no interior, its prices are the barrier over its rows' excess. So the two fall together.
        closed = 1 - min(centring, 0.5) * (largest(now.y / program.row_worth) > _DRIFTING)
        damping = reach**2 if reach < 0.1 else 1.0  # a short predictor says little about the second-order term
        target = centring / products - damping * affine.gap * affine.pull
        step = direction(target, closed, 0.01)
        primal, dual = self._lengths(step, _TO_BOUNDARY[0])
        for _ in range(self._system.correctors):
            if min(primal, dual) > 0.9:
                break
            # Aim further, and bring the products that would stray furthest back toward the goal.
            reached = _reached(products, step, min(1.0, primal + _FURTHER), min(1.0, dual + _FURTHER))
            target += np.maximum(np.clip(reached, centring / 10, centring * 10) - reached, -10 * centring) / products
            longer = direction(target, closed, 0.01)
            if sum(lengths := self._lengths(longer, _TO_BOUNDARY[0])) < 1.01 * (primal + dual):
                break
            step, (primal, dual) = longer, lengths
        primal, dual = self._central_lengths(step, products)
        self.length = max(primal, dual)
        x, y = now.x + primal * step.x, now.y + dual * step.y
        if primal > 0.9:
            self._mind_unmet_rows(x, max(largest(excess) * (1 - closed / 2), self._accuracy, centre))
        if tangent:
            tangent.follow(x, centre)
        return Iterate(x, y, _moved(now.gap, step.gap, primal), _moved(now.pull, step.pull, dual))

    def _mind_unmet_rows(self, x: np.ndarray, expected: float) -> None:
        """What a full step leaves of the rows' excess is the regularisation's doing."""
        system, left = self._system, largest(self._program.matrix @ x - self._program.rhs)
        if left > expected:
            system.mind_smaller_levels()
        system.exact_rows = left > 10 * self._accuracy and (system.exact_rows or left > expected)

    def _absorbing(self, now: Iterate, pull: np.ndarray) -> Iterate:
        """A curve can bend sharply at a bound. That bound's multiplier takes up what the last step did not foresee."""
        rest = self._bounds.inward((pull - self._bounds.net(now.pull)) * self._bent)
        absorbed = np.clip(now.pull + rest, now.pull / 10, now.pull * 10)
        return now._replace(pull=np.where(now.pull > now.gap, absorbed, now.pull))

    def _lengths(self, step: _Step, share: float) -> tuple[float, float]:
        """How far the levels and the multipliers go: the whole step, or this share of the way to the nearest bound."""
        primal, dual = (share / max(fall, share) for fall in step.falls)
        return (primal, dual) if self._program.is_symmetric else (min(primal, dual),) * 2

    def _central_lengths(self, step: _Step, products: np.ndarray) -> tuple[float, float]:
        """A product far below the others blocks the next step, and the method can go round in circles."""
        least = min(_CENTRAL[not self._program.is_linear], products.min(initial=1.0) / 2)
        lengths = self._lengths(step, _TO_BOUNDARY[0])
        reached = _reached(products, step, *lengths)
        low = np.flatnonzero(reached < least * _mean(reached))
        if not len(low):
            return lengths
        mean, at_risk = _mean_reached(products, step), step._replace(gap=step.gap[low], pull=step.pull[low])
        for share in _TO_BOUNDARY[1:]:
            lengths = self._lengths(step, share)
            if _reached(products[low], at_risk, *lengths).min() >= least * mean(*lengths):
                break
        return lengths


def _reached(products: np.ndarray, step: _Step, primal: float, dual: float) -> np.ndarray:
    reached = _moved(products, step.gap, primal)
    return _moved(reached, step.pull, dual)


def _moved(values: np.ndarray, shares: np.ndarray, length: float) -> np.ndarray:
    moved = shares * length
    moved += 1
    moved *= values
    return moved


def _mean_reached(products: np.ndarray, step: _Step) -> Callable[[float, float], float]:
    """The mean of `_reached` as a function of the lengths, for products whose mean is 1."""
    weighted, count = products * step.gap, max(len(products), 1)
    by_gap, by_pull, by_both = weighted.sum(), products @ step.pull, weighted @ step.pull
    return lambda primal, dual: 1 + (primal * by_gap + dual * by_pull + primal * dual * by_both) / count


def _mean(values: np.ndarray) -> float:
    return values.sum() / max(len(values), 1)
