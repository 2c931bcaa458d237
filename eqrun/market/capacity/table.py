"""The table of installed and available capacity."""

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.case.model.top_level import singular
from eqrun.market.building.items import Items
from eqrun.market.building.reading import Reading
from eqrun.market.capacity.installed import Installed, share_of
from eqrun.table import Coded, Table


def capacities_table(
    reading: Reading, section: str, items: Items, installed: Installed, availability: np.ndarray, part: str = ""
) -> Table:
    """Means over each period's hours. `part` names a storage's volume or charge capacity. Unlimited means no row."""
    builder = reading.builder
    assets = getattr(builder.case.spec, section)
    keys = {
        "asset": Coded.of([f"{name}.{part}" if part else name for name in assets]),
        "kind": Coded(np.zeros(len(assets), dtype=np.int32), [part or singular(section)]),
        "technology": Coded.of([asset.technology or "" for asset in assets.values()]),
        "firm": Coded.of([vars(asset).get("firm") or "" for asset in assets.values()]),
        "node": builder.places.node_names(items.place),
        "commodity": builder.places.commodity_names(items.place),
    }

    def mean(figures: np.ndarray) -> np.ndarray:
        if figures.shape[2] > 1:
            figures = (figures * builder.slot_hours).sum(axis=2, keepdims=True) / builder.period_hours
        return reading.derived(figures)

    level, limited = installed.level(reading), np.isfinite(installed.existing).all(axis=2, keepdims=True)
    figures = {"installed": level, "available": share_of(availability, level), "expanded": installed.expanded(reading)}
    return reading.table(keys, Grain.STATE, limited, **{name: mean(figure) for name, figure in figures.items()})
