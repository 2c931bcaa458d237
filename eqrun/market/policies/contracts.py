"""Take-or-pay contracts.

    take <= the energy that the contract's plants produce       in each state
    sum of takes + shortfall >= volume                          along each path of the tree

The shortfall costs the penalty, in the last period's money.
"""

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.market.assets.plants import Plants
from eqrun.market.building.builder import Builder
from eqrun.market.building.items import Items
from eqrun.market.building.path_totals import add_along_paths
from eqrun.market.building.reading import Reading
from eqrun.problem.labels import Role
from eqrun.table import Coded, Table


class Contracts:
    """Each state's take is a variable of its own, so that states are tied by a few numbers only."""

    def __init__(self, builder: Builder, plants: Plants) -> None:
        case, leaf = builder.case, builder.timeline.is_leaf[:, None]
        contracts = list(case.spec.contracts.values())
        number = {name: position for position, name in enumerate(case.spec.plants)}
        contract = np.repeat(np.arange(len(contracts)), [len(part.plants) for part in contracts])
        plant = np.array([number[name] for part in contracts for name in part.plants], dtype=int)
        first = plants.items[np.array([number[part.plants[0]] for part in contracts], dtype=int)]
        self._items = items = Items({"contract": Coded.of(list(case.spec.contracts))}, first.owner, first.place)
        volume = case.stack([part.volume for part in contracts], Grain.LEAF)
        measure = builder.measure(items, Grain.STATE, volume.max(axis=1, keepdims=True) / len(case.spec.periods))

        minimum = plants.output.lowest
        least = np.zeros((len(contracts), builder.timeline.states, 1))
        np.add.at(least, contract, (np.minimum(minimum[plant], 0.0) * builder.slot_hours).sum(axis=2, keepdims=True))
        take = builder.variables("take", items, Grain.STATE, Role.LINK, (least, np.inf), measure=measure)
        rows = builder.rows("take", items, Grain.STATE, Role.LIMIT, measure=measure, inequality=True)
        builder.matrix.add(rows, take, 1.0)
        builder.matrix.add(rows[contract], plants.output.index[plant], -builder.slot_hours)

        self.shortfall = builder.variables("shortfall", items, Grain.STATE, Role.LINK, where=leaf, measure=measure)
        penalty = case.stack([part.penalty for part in contracts], Grain.LEAF)
        builder.add_cost(self.shortfall, builder.weight[Grain.STATE] * penalty)
        self._duty = builder.rows("volume", items, Grain.STATE, Role.LIMIT, -volume, leaf, measure, inequality=True)
        builder.matrix.add(self._duty, self.shortfall, -1.0)
        add_along_paths(builder, items, measure, self._duty, take, -1.0)

    def tables(self, reading: Reading) -> dict[str, Table]:
        shortfall, value = reading.level(self.shortfall), reading.price(self._duty, Grain.STATE)
        table = reading.table(self._items.keys, Grain.STATE, self._duty >= 0, shortfall=shortfall, take_value=value)
        return {"contracts": table}
