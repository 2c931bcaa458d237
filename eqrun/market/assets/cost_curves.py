"""Running costs that are not quadratic: a power of the rate, and Golombek's. Per hour, at a rate q:

    power_cost:     coefficient x q^exponent
    golombek_cost:  g x (q + (K - q) x ln(1 - q / K)),  so that marginal cost rises by -g x ln(1 - q / K)

K is the available capacity.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from eqrun.case.model.assets import PowerCost
from eqrun.case.model.fields import Grain
from eqrun.market.building.builder import Builder, Measure
from eqrun.problem.terms import Term

_TINY = 1e-100  # stands for 0 where a slope or a logarithm would be infinite


@dataclass(frozen=True, eq=False, repr=False)
class _PowerCurve:
    coefficient: np.ndarray  # weighted
    exponent: np.ndarray
    name = "power_cost"

    def value(self, rate: np.ndarray) -> np.ndarray:
        return self.coefficient * self.exponent * np.maximum(rate, 0.0) ** (self.exponent - 1)

    def jacobian(self, rate: np.ndarray) -> sp.coo_array:
        slope = self.coefficient * self.exponent * (self.exponent - 1) * np.maximum(rate, _TINY) ** (self.exponent - 2)
        return sp.diags_array(slope).tocoo()

    def cost(self, rate: np.ndarray) -> np.ndarray:
        return self.coefficient * np.maximum(rate, 0.0) ** self.exponent


@dataclass(frozen=True, eq=False, repr=False)
class _GolombekCurve:
    """g x (rate + headroom x ln(headroom / capacity)), on rates followed by headrooms.

    Capacity is their sum, so the cost stays convex when capacity is expanded, and a rate very near its capacity
    loses no digits.
    """

    g: np.ndarray  # weighted
    name = "golombek_cost"

    def _split(self, levels: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        rate, headroom = np.split(np.maximum(levels, _TINY), 2)
        return rate, headroom, rate + headroom

    def value(self, levels: np.ndarray) -> np.ndarray:
        rate, headroom, capacity = self._split(levels)
        return np.concatenate([self.g * rate / capacity, self.g * (np.log(headroom / capacity) + rate / capacity)])

    def jacobian(self, levels: np.ndarray) -> sp.coo_array:
        rate, headroom, capacity = self._split(levels)
        factor = self.g / capacity**2
        own, cross = np.concatenate([factor * headroom, factor * rate**2 / headroom]), -factor * rate
        return sp.diags_array([own, cross, cross], offsets=[0, len(rate), -len(rate)]).tocoo()

    def cost(self, levels: np.ndarray) -> np.ndarray:
        rate, headroom, capacity = self._split(levels)
        return np.concatenate([self.g * (rate + headroom * np.log(headroom / capacity)), np.zeros(len(rate))])


def add_power_costs(builder: Builder, rates: np.ndarray, costs: Sequence[PowerCost | None], measure: Measure) -> None:
    if not any(costs):
        return
    coefficient = builder.case.stack([cost.coefficient if cost else None for cost in costs], Grain.SLOT)
    exponent = builder.case.stack([cost.exponent if cost else None for cost in costs], Grain.SLOT)
    coefficient, exponent, unit, _ = np.broadcast_arrays(
        coefficient * builder.weight[Grain.SLOT], exponent, measure.unit, rates
    )
    builder.add_cost(rates, np.where(exponent == 1, coefficient, 0.0))
    builder.slopes.add(rates, rates, np.where(exponent == 2, 2 * coefficient, 0.0))
    curved = (rates >= 0) & (coefficient > 0) & (exponent != 1) & (exponent != 2)
    if curved.any():
        curve = _PowerCurve(coefficient[curved], exponent[curved])
        builder.terms.append(Term(curve, rates[curved], unit[curved] / 2, np.zeros(curved.sum(), dtype=bool)))


def add_golombek_costs(
    builder: Builder, rates: np.ndarray, headroom: np.ndarray, g: np.ndarray, measure: Measure
) -> None:
    if (curved := headroom >= 0).any():
        g, unit, _ = np.broadcast_arrays(g * builder.weight[Grain.SLOT], measure.unit, rates)
        columns = np.concatenate([rates[curved], headroom[curved]])
        positive = np.zeros(len(columns), dtype=bool)
        builder.terms.append(Term(_GolombekCurve(g[curved]), columns, np.tile(unit[curved] / 2, 2), positive))
