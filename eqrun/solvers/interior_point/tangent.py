"""Where Newton's method touches the curves.

At an elasticity of -0.01, a quantity that is 10% short has a price 38,000 times too high, and a tangent there says
nothing. So the point of contact follows an isoelastic quantity only as fast as its price can bear. The two meet as the
steps get short.
"""

import numpy as np

from eqrun.problem.program import Program

_PRICE_FACTOR = 10.0  # by which a price may move in one step
_LEAST_SHARE = 0.2  # to which a quantity may shrink in one step; Newton's step overshoots that way
_FAINTEST = 1e-3  # of the barrier: a lower price would have too far to climb when the barrier falls
_APART = 0.5  # the logarithm of a quantity over its point of contact, from which on the tangent lags
_TAMED_ABOVE = 1e-9  # barrier; below it the slopes are exact


class Tangent:
    """The mapping's `slopes` at the point of contact, and the `value` that they predict at the iterate."""

    def __init__(self, program: Program, x: np.ndarray) -> None:
        self._program, self._curved = program, program.positive
        self._touch(x, x[self._curved], False)

    def follow(self, x: np.ndarray, barrier: float) -> None:
        fall = np.clip(self._prices / (_FAINTEST * min(barrier, 1.0)), 1.0, _PRICE_FACTOR)
        least = np.maximum(_PRICE_FACTOR**-self._elasticity, _LEAST_SHARE)
        growth = np.clip(x[self._curved] / self._quantities, least, fall**self._elasticity)
        self._touch(x, self._quantities * growth, barrier > _TAMED_ABOVE)

    def _touch(self, x: np.ndarray, quantities: np.ndarray, tamed: bool) -> None:
        program, curved, contact = self._program, self._curved, x.copy()
        contact[curved] = self._quantities = quantities
        for term in program.terms if tamed else ():
            term.tame(contact)
        self.slopes, value = program.jacobian(contact), program.mapping(contact)
        self.lags = bool(np.abs(np.log(x[curved] / quantities)).max(initial=0.0) > _APART)
        self.value = value + self.slopes @ (x - contact)
        prices = (program.cost + program.slopes @ contact - value)[curved]
        self._prices = prices / program.worth[curved]
        self._elasticity = np.fmin(np.abs(prices / quantities / self.slopes.diagonal()[curved]), 6.0)
