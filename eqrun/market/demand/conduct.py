"""Market power: what a seller expects its sales to do to its own and its cartel's revenue.

A firm sells in market j until marginal cost = price - mark-up. With w = probability x discount x hours:

    mark-up = -market_power x sum over markets i of (w_i / w_j) x dp_i/dq_j x (cartel's sales - its forward sales)_i
    mark-up = price_response x (own sales - own forward sales)_j

This file adds the mark-ups that are linear. `isoelastic.py` and `kinks.py` add the others.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from eqrun.case.model.fields import Grain
from eqrun.errors import Fault
from eqrun.market.building.builder import Builder
from eqrun.market.building.items import spread
from eqrun.market.demand.sales import Sales
from eqrun.table import Coded


class Exposure(NamedTuple):
    """Each sale's marginal revenue is its price + effects @ (totals @ sales - forward).

    A position is one cartel's sales, less its forward sales, in one market.
    """

    effects: sp.csr_array  # sales x positions, weighted and times market power
    totals: sp.csr_array  # positions x sales
    forward: np.ndarray  # per position
    market: np.ndarray  # per position
    own: np.ndarray  # per sale, the position that it adds to


class Conduct:
    def __init__(self, builder: Builder, sales: Sales) -> None:
        self.builder, self.sales = builder, sales
        spec, demands = builder.case.spec, sales.demands
        labels = [firm.cartel or name for name, firm in spec.firms.items()]
        if rule := spec.market.competition:
            labels = ["one"] * len(labels) if rule == "monopoly" else list(spec.firms)
        self.cartel = Coded.of(labels).codes
        power, self.response = sales.conjectures
        self.power = power * ~demands.fixed[sales.demand]
        self._check((power > self.power).any(axis=(1, 2)))
        expects = self.power + self.response != 0
        strategic = np.zeros((demands.shape[0], *expects.shape[1:]), dtype=bool)
        seller, state, block = np.nonzero(expects)
        strategic[sales.demand[seller], state, block] = True
        self.strategic = spread(strategic, demands.shape)  # per market, whether a seller expects to move its price
        self.kinked = self.strategic & demands.rationing.capped

        if self.response.any():
            self._add_own_markups(builder.weight[Grain.BLOCK] * self.response)
        if not self.power.any():
            return
        if self.cartel.max() + 1 == len(self.cartel) and not len(demands.system.links()[0]):
            # No cartel, and no market moves another: a seller minds only its own sales there.
            slope = demands.system.slopes.diagonal().reshape(demands.shape)
            self._add_own_markups(self.power * builder.weight[Grain.BLOCK] * -slope[sales.demand])
        else:
            exposure, variable = self.exposure(sales.demands.system.slopes), sales.index.ravel()
            slopes = (exposure.effects @ exposure.totals).tocoo(copy=False)
            builder.slopes.add(variable[slopes.row], variable[slopes.col], -slopes.data)
            builder.add_cost(variable, exposure.effects @ exposure.forward)

    def _add_own_markups(self, per_unit: np.ndarray) -> None:
        """`per_unit` is the weighted mark-up for each unit that the seller itself has not sold forward."""
        sales, per_unit = self.sales, per_unit * ~self.kinked[self.sales.demand]
        self.builder.slopes.add(sales.index, sales.index, per_unit)
        self.builder.add_cost(sales.index, -per_unit * sales.per_seller("forward_sales", 0.0))

    def _check(self, powerless: np.ndarray) -> None:
        """`powerless` marks the sellers whose market power meets a fixed demand."""
        if not powerless.any():
            return
        names = list(dict.fromkeys(self.sales.items.keys["demand"][powerless].tolist()))
        listed = ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")
        path = ("firms", self.sales.items.keys["firm"][powerless].at(0), "market_power")
        if self.builder.case.spec.market.competition:
            path = ("market", "competition")  # type: ignore[assignment]
        if self.power.any() or self.response.any():
            message = f"market power has no effect on fixed demand ({listed}); only price_response has"
            self.builder.warnings.append(Fault(path, message))
        else:
            message = (
                f"market power can act nowhere, as demand is fixed ({listed}). Set market_power to 0 (the default "
                "is 1), give a price_response, or give the demand a price and an elasticity"
            )
            self.builder.faults.append(Fault(path, message))

    def exposure(self, slopes: sp.csr_array) -> Exposure:
        """For prices that move with quantities by `slopes`, markets x markets. Kinked markets have no effects."""
        sales, demands = self.sales, self.sales.demands
        cells = demands.shape[1] * demands.shape[2]
        cell = np.arange(cells)
        hedges = [
            (self.cartel[self.builder.places.firm([firm])[0]], demand, volume)
            for demand, part in enumerate(self.builder.case.spec.demands.values())
            for firm, volume in part.forward_sales.items()
        ]
        held = np.zeros((self.cartel.max() + 1, demands.shape[0]), dtype=bool)
        held[self.cartel[sales.firm], sales.demand] = True
        for cartel, demand, _ in hedges:
            held[cartel, demand] = True
        group = np.where(held, np.cumsum(held).reshape(held.shape) - 1, -1)
        forward = np.zeros((held.sum(), *demands.shape[1:]))
        for cartel, demand, volume in hedges:
            forward[group[cartel, demand]] += self.builder.case.values.resolve(volume, Grain.BLOCK)

        own = (group[self.cartel[sales.firm], sales.demand][:, None] * cells + cell).ravel()
        totals = sp.csr_array((np.ones(len(own)), (own, np.arange(len(own)))), shape=(forward.size, len(own)))
        power = (self.power * ~self.kinked[sales.demand]).ravel()
        moved = slopes.T.tocsr()[self.market].tocoo(copy=False)
        holder = group[self.cartel[sales.firm[moved.row // cells]], moved.col // cells]
        kept = (holder >= 0) & (power[moved.row] > 0)
        sale, market = moved.row[kept], moved.col[kept]
        values = power[sale] * demands.weight[market] * moved.data[kept]
        effects = sp.csr_array((values, (sale, holder[kept] * cells + market % cells)), shape=totals.shape[::-1])
        held_in = (np.nonzero(held)[1][:, None] * cells + cell).ravel()
        return Exposure(effects, totals, forward.ravel(), held_in, own)

    @property
    def market(self) -> np.ndarray:
        """Per sale, the market that it goes to."""
        shape = self.sales.demands.shape
        return (self.sales.demand[:, None] * (shape[1] * shape[2]) + np.arange(shape[1] * shape[2])).ravel()
