"""An operator's service, sold to firms at the tariff that clears it.

    the sum of the firms' use - what the operator provides = 0

The multiplier is the tariff. Firms pay it and the operator earns it, and all take it as given.
"""

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.market.building.builder import Builder, Measure
from eqrun.market.building.items import Items
from eqrun.market.building.reading import Reading
from eqrun.problem.labels import Role
from eqrun.table import Coded, Table


class Service:
    def __init__(
        self,
        builder: Builder,
        name: str,
        items: Items,
        total: np.ndarray,
        grain: Grain = Grain.SLOT,
        measure: Measure | None = None,
    ) -> None:
        self.builder, self.name, self.items, self.grain = builder, name, items, grain
        self.rows = builder.rows(name, items.shared, grain, Role.TARIFF, where=total >= 0, measure=measure)
        builder.matrix.add(self.rows, total, -1.0)

    def sell(self, item: np.ndarray, use: np.ndarray) -> None:
        self.builder.matrix.add(self.rows[item], use, 1.0)

    def tariffs(self, reading: Reading) -> Table:
        keys = {
            "asset": next(iter(self.items.keys.values())),
            "service": Coded(np.zeros(len(self.items), dtype=int), [self.name]),
            "commodity": self.builder.places.commodity_names(self.items.place),
        }
        return reading.table(keys, self.grain, self.rows >= 0, tariff=reading.price(self.rows, self.grain))
