"""Consumers, and the rows on which their markets clear. In each market (a demand in one state and block):

    quantity = the firms' sales + the trader's         the multiplier + wheeling fee + levies is the marginal value

    elastic demand      p(quantity) = marginal value
    fixed load          quantity = load
    with a `price_cap`  0 <= quantity <= load, and load is shed only where the marginal value reaches the cap

`demand_system.py` has p, and `rationing.py` the cap on an elastic demand.
"""

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.errors import Fault
from eqrun.market.balances import Balances
from eqrun.market.building.builder import Builder
from eqrun.market.building.items import Items, spread
from eqrun.market.building.reading import Reading
from eqrun.market.demand.demand_system import demand_system, rising_markets
from eqrun.market.demand.rationing import Rationing
from eqrun.problem.labels import Agent, Role
from eqrun.table import Coded


class Demands:
    def __init__(self, builder: Builder, balances: Balances) -> None:
        case, places, timeline = builder.case, builder.places, builder.timeline
        names, demands = list(case.spec.demands), list(case.spec.demands.values())
        self.system = system = demand_system(case)
        self.items = Items(
            {"demand": Coded.of(names)}, builder.owners(Agent.CONSUMERS, names), places.located("demands")
        )
        self.shape = shape = (len(names), timeline.states, len(timeline.blocks))
        self.weight = spread(builder.weight[Grain.BLOCK], shape).ravel()
        self.measure = builder.measure(self.items, Grain.BLOCK, builder.scales.demand[:, None, None])
        self.pooled = places.on_grid[self.items.place] & case.spec.market.arbitrage
        self.fixed = np.array([demand.form == "fixed" for demand in demands], dtype=bool)[:, None, None]
        self.empty = system.empty.reshape(shape)
        inelastic = self.fixed | self.empty
        self.load = load = case.stack([demand.quantity for demand in demands], Grain.BLOCK)
        cap = case.stack([demand.price_cap for demand in demands], Grain.BLOCK, np.inf)
        self.price_cap = cap = np.where(load < 0, np.inf, cap)  # an export is never shed

        # Sales keep an elastic demand at or above 0. Leaving it free keeps the multiplier on the demand curve.
        floored = self.pooled[:, None, None] | system.isoelastic.reshape(shape) | inelastic
        lower = np.where(inelastic & np.isinf(cap), load, np.where(floored, 0.0, -np.inf))
        bounds = lower, np.where(inelastic, load, np.inf)
        self.quantity = builder.variables("load", self.items, Grain.BLOCK, Role.CONSUMPTION, bounds, True, self.measure)
        self.clearing = builder.rows("market", self.items.shared, Grain.BLOCK, Role.CLEARING, measure=self.measure)
        builder.matrix.add(self.clearing, self.quantity, 1.0)
        balances.withdraw(self.quantity[:, :, timeline.block], self.items.place, timeline.load)
        self.rationing = Rationing(builder, self.items, self.measure, system, spread(cap, shape), self.quantity)
        self.wanted = self.rationing.wanted  # the variables on the demand curves
        self.tax = np.zeros(shape)
        self._rights: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []

        willing = system.intercept.reshape(shape) + np.where(self.fixed & np.isfinite(cap), cap, 0.0)
        builder.add_cost(self.wanted, -builder.weight[Grain.BLOCK] * willing)
        slopes, variable = system.slopes, self.wanted.ravel()
        moved = np.repeat(np.arange(len(variable)), np.diff(slopes.indptr))
        builder.slopes.add(variable[moved], variable[slopes.indices], -self.weight[moved] * slopes.data)
        for demand in sorted(set((rising_markets(system, self.weight) // (shape[1] * shape[2])).tolist())):
            message = (
                "cross-price or lag effects outweigh the own-price effect, so the demand system is not monotone: "
                "an equilibrium may not exist or may not be unique"
            )
            builder.warnings.append(Fault(("demands", names[demand]), message))

    def charge(self, demand: np.ndarray, amount: np.ndarray, tax: np.ndarray, rights: np.ndarray) -> None:
        """Notes that a unit bought uses `amount` of a resource, which has this tax and clears on the rows `rights`."""
        np.add.at(self.tax, demand, amount * tax)
        self._rights.append((demand, amount, rights))

    def levies(self, reading: Reading) -> np.ndarray:
        """Per market, what resources cost for each unit bought."""
        levies = self.tax.copy()
        for demand, amount, rights in self._rights:
            np.add.at(levies, demand, amount * reading.price(rights, Grain.STATE))
        return levies

    def rationed(self, reading: Reading) -> np.ndarray:
        """Per market, what consumers want at the cap and do not get."""
        shed = np.where(self.fixed & np.isfinite(self.price_cap), self.load - reading.level(self.quantity), 0.0)
        return shed + self.rationing.level(reading)
