"""Consumers, and the rows on which their markets clear."""

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.errors import Fault
from eqrun.market.balances import Balances
from eqrun.market.building.builder import Builder
from eqrun.market.building.items import Items
from eqrun.market.demand.demand_system import demand_system, rising_markets
from eqrun.problem.labels import Agent, Role
from eqrun.table import Coded


class Demands:
    def __init__(self, builder: Builder, balances: Balances) -> None:
        case, places, timeline = builder.case, builder.places, builder.timeline
        names, demands = list(case.spec.demands), list(case.spec.demands.values())
        self.system = system = demand_system(case)
        self.items = Items({"demand": Coded.of(names)}, builder.owners(Agent.CONSUMERS, names), places.of(demands))
        self.shape = shape = (len(names), timeline.states, len(timeline.blocks))
        self.weight = np.broadcast_to(builder.weight[Grain.BLOCK], shape).ravel()
        self.measure = builder.measure(self.items, Grain.BLOCK, builder.scales.demand[:, None, None])
        self.pooled = places.on_grid[self.items.place] & case.spec.market.arbitrage
        self.price_cap = case.stack([demand.price_cap for demand in demands], Grain.BLOCK, np.inf)
        self.fixed = np.array([demand.form == "fixed" for demand in demands], dtype=bool)[:, None, None]

        # Sales keep an elastic demand at or above 0. Leaving it free keeps the multiplier on the demand curve.
        floored = self.pooled[:, None, None] | system.isoelastic.reshape(shape) | self.fixed
        load = case.stack([demand.quantity for demand in demands], Grain.BLOCK)
        lower = np.where(self.fixed & np.isinf(self.price_cap), load, np.where(floored, 0.0, -np.inf))
        bounds = lower, np.where(self.fixed, load, np.inf)
        self.quantity = builder.variables("load", self.items, Grain.BLOCK, Role.CONSUMPTION, bounds, True, self.measure)
        self.clearing = builder.rows("market", self.items.shared, Grain.BLOCK, Role.CLEARING, measure=self.measure)
        builder.matrix.add(self.clearing, self.quantity, 1.0)
        balances.withdraw(self.quantity[:, :, timeline.block], self.items.place, timeline.load)

        willing = system.intercept.reshape(shape) + np.where(np.isfinite(self.price_cap), self.price_cap, 0.0)
        builder.add_cost(self.quantity, -builder.weight[Grain.BLOCK] * willing)
        slopes, variable = system.slopes.tocoo(copy=False), self.quantity.ravel()
        builder.slopes.add(variable[slopes.row], variable[slopes.col], -self.weight[slopes.row] * slopes.data)
        for demand in sorted(set((rising_markets(system, self.weight) // (shape[1] * shape[2])).tolist())):
            message = (
                "cross-price or lag effects outweigh the own-price effect, so the demand system is not monotone: "
                "an equilibrium may not exist or may not be unique"
            )
            builder.warnings.append(Fault(("demands", names[demand]), message))
