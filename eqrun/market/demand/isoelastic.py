"""The part of the mapping that isoelastic demand adds: consumers' prices and sellers' mark-ups.

ln(p/p0) = B ln(q/q0),   so   dp_i/dq_j = p_i x B_ij / q_j
mark-up in j = -market_power x sum over markets i of (w_i / w_j) x p_i x B_ij / q_j x position_i
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from eqrun.market.building.builder import Builder
from eqrun.market.demand.conduct import Conduct
from eqrun.problem.scaling import scale_entries
from eqrun.problem.terms import Term


@dataclass(frozen=True, eq=False, repr=False)
class _IsoelasticCurve:
    """On the isoelastic markets' quantities, followed by the sales to them. `powers` is B."""

    price: np.ndarray
    quantity: np.ndarray
    powers: sp.csr_array
    weight: np.ndarray
    sold_in: np.ndarray  # per sale, its market
    held_in: np.ndarray  # per position, its market
    effects: sp.csr_array
    totals: sp.csr_array
    forward: np.ndarray
    name = "curve: isoelastic"

    def _at(self, levels: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        quantity, sales = np.split(levels, [len(self.price)])
        price = self.price * np.exp(self.powers @ np.log(quantity / self.quantity))
        position = self.totals @ sales - self.forward
        markup = -(self.effects @ (price[self.held_in] * position)) / quantity[self.sold_in]
        return quantity, price, position, markup

    def value(self, levels: np.ndarray) -> np.ndarray:
        _, price, _, markup = self._at(levels)
        return np.concatenate([-self.weight * price, markup])

    def jacobian(self, levels: np.ndarray) -> sp.coo_array:
        quantity, price, position, markup = self._at(levels)
        markets, sales = len(quantity), np.arange(len(markup))
        slopes, by_market = scale_entries(self.powers, price, 1 / quantity), -1 / quantity[self.sold_in]
        own = slopes.tocoo()
        by_sales = (scale_entries(self.effects, by_market, price[self.held_in]) @ self.totals).tocoo()
        by_prices = (scale_entries(self.effects, by_market, position) @ slopes[self.held_in]).tocoo()
        values = -self.weight[own.row] * own.data, by_sales.data, by_prices.data, markup * by_market
        rows = own.row, markets + by_sales.row, markets + by_prices.row, markets + sales
        columns = own.col, markets + by_sales.col, by_prices.col, self.sold_in
        entries = np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))
        return sp.coo_array(entries, shape=(len(levels), len(levels)))

    def tamed(self, levels: np.ndarray) -> np.ndarray:
        """With no mark-up above its price. Beyond that, marginal revenue rises with sales, and misleads a tangent."""
        quantity, price, _, markup = self._at(levels)
        excess = np.fmax(markup / (self.weight * price)[self.sold_in], 1.0)
        return np.concatenate([quantity, levels[len(quantity) :] / excess])

    def cost(self, levels: np.ndarray) -> np.ndarray:
        return np.zeros(len(levels))


def add_isoelastic_demand(builder: Builder, conduct: Conduct) -> None:
    demands = conduct.sales.demands
    system = demands.system
    exposure, number = conduct.exposure(system.powers), np.cumsum(system.isoelastic) - 1
    markets = np.flatnonzero(system.isoelastic)
    sales, positions = (np.flatnonzero(system.isoelastic[market]) for market in (conduct.market, exposure.market))
    curve = _IsoelasticCurve(
        price=system.price[markets],
        quantity=system.quantity[markets],
        powers=system.powers[markets][:, markets],
        weight=demands.weight[markets],
        sold_in=number[conduct.market[sales]],
        held_in=number[exposure.market[positions]],
        effects=exposure.effects[sales][:, positions],
        totals=exposure.totals[positions][:, sales],
        forward=exposure.forward[positions],
    )
    columns = np.concatenate([demands.wanted.ravel()[markets], conduct.sales.index.ravel()[sales]])
    shares = (curve.quantity / np.maximum(np.bincount(curve.sold_in, minlength=len(markets)), 1))[curve.sold_in]
    levels = np.concatenate([curve.quantity, shares])
    builder.terms.append(Term(curve, columns, levels, np.arange(len(columns)) < len(markets), tamed=curve.tamed))
