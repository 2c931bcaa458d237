"""The shadow prices of the limits that no other table shows: those of converters and storages."""

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.market.building.items import Family
from eqrun.market.building.reading import Reading
from eqrun.table import Coded, Table

_STOCKS = ("stock", "stock level", "stock level in the first pass")
# Each limit: its kind of asset, the variables that it bounds, and the rows that do so where the asset can be expanded.
_LIMITS = {
    "storage volume": ("storage", _STOCKS, "volume"),
    "least stock": ("storage", _STOCKS, "minimum_fill"),
    "storage discharge": ("storage", ("discharge",), "capacity"),
    "storage charge": ("storage", ("charge",), "charge_capacity"),
    "converter": ("converter", ("output",), "capacity"),
}


def hidden_rents(reading: Reading) -> dict[str, Table]:
    """Per kind of limit, a table with a `name` and a `rent`."""
    builder, tables = reading.builder, {}

    def own(side: int, kind: str, whats: tuple[str, ...]) -> list[Family]:
        return [family for family in builder.families[side] if family.what in whats and [*family.items.keys] == [kind]]

    for limit, (kind, bounded, row) in _LIMITS.items():
        if not (assets := list(getattr(builder.case.spec, f"{kind}s"))):
            continue
        weighed = Grain.STATE if bounded is _STOCKS else Grain.SLOT  # a stock is energy, at any step
        grain = Grain.SLOT if builder.case.cycles else weighed
        rent = np.zeros((len(assets), builder.timeline.states, builder.case.values.width(grain)))
        for family in own(0, kind, bounded):
            margin = reading.margin(family.index, weighed)
            if limit == "least stock":  # that a stock cannot be negative is no news
                margin = -margin * (reading.problem.program.lower[family.index] > 0)
            rent[:, :, -margin.shape[2] :] += np.maximum(margin, 0.0)
        for family in own(1, kind, (row,)):
            rent[family.items.keys[kind].codes] += np.maximum(reading.price(family.index, weighed), 0.0)
        tables[limit] = reading.table({"name": Coded.of(assets)}, grain, rent=rent)
    return tables
