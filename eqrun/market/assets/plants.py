"""Plants: a firm's output enters its balances at the plant's node.

The output has the costs and limits of `rates`, and the rising cost of `depletion`. `fixed_cost` is paid per hour
whatever the output.
"""

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.market.assets.depletion import add_depletion_costs
from eqrun.market.assets.metering import Metered
from eqrun.market.assets.rates import Rates, add_running_costs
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
        firm, place = places.firm([plant.firm for plant in plants]), places.located("plants")
        self.items = Items({"plant": Coded.of(list(case.spec.plants))}, firm, place)
        self.output = Rates(builder, "plants", self.items, Role.PRODUCTION)
        add_running_costs(builder, self.output.index, "plants", self.output.measure)
        if "depletion_cost" in case.given["plants"]:
            add_depletion_costs(builder, self.items, self.output.index, self.output.measure)
        balances.give(self.output.index, firm, place)
        each = np.arange(len(plants))
        self.metered = Metered("plants", plants, self.items, self.output.installed, self.output.index, each)
        fixed = case.field("plants", "fixed_cost", Grain.SLOT)
        self.fixed_costs = np.zeros(len(plants))  # expected and discounted
        if fixed.any():
            self.fixed_costs = (fixed * builder.weight[Grain.SLOT]).sum(axis=(1, 2))

    def tables(self, reading: Reading) -> dict[str, Table]:
        places, place = reading.builder.places, self.items.place
        keys = self.items.keys | {
            "firm": Coded(self.items.owner, places.firms),
            "node": places.node_names(place),
            "commodity": places.commodity_names(place),
        }
        quantity, rent = reading.level(self.output.index), self.output.rent(reading)
        production = reading.table(keys, Grain.SLOT, quantity=quantity, rent=rent)
        return {"production": production} | self.output.tables(reading)
