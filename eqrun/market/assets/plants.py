"""Plants."""

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.market.assets.metering import Metered
from eqrun.market.assets.rates import Rates
from eqrun.market.balances import Balances
from eqrun.market.building.builder import Builder
from eqrun.market.building.items import Items
from eqrun.market.building.reading import Reading
from eqrun.problem.labels import Role
from eqrun.table import Coded, Table


class Plants:
    def __init__(self, builder: Builder, balances: Balances) -> None:
        case, places = builder.case, builder.places
        plants = list(case.spec.plants.values())
        firm, place = places.firm([plant.firm for plant in plants]), places.of(plants)
        self.items = Items({"plant": Coded.of(list(case.spec.plants))}, firm, place)
        minimum = case.stack([plant.minimum for plant in plants], Grain.SLOT)
        self.output = Rates(builder, "plants", self.items, Role.PRODUCTION, minimum)
        balances.give(self.output.index, firm, place)
        each = np.arange(len(plants))
        self.metered = Metered("plants", plants, self.items, self.output.installed, self.output.index, each)
        fixed = case.stack([plant.fixed_cost for plant in plants], Grain.SLOT) * builder.weight[Grain.SLOT]
        self.fixed_costs = np.bincount(firm, fixed.sum(axis=(1, 2)), len(places.firms))

    def tables(self, reading: Reading) -> dict[str, Table]:
        places, place = reading.builder.places, self.items.place
        keys = self.items.keys | {
            "firm": Coded(self.items.owner, places.firms),
            "node": places.node_names(place),
            "commodity": places.commodity_names(place),
        }
        quantity, rent = reading.level(self.output.index), self.output.rent(reading)
        return {
            "production": reading.table(keys, Grain.SLOT, quantity=quantity, rent=rent),
            "expansions": self.output.expansions(reading),
        }
