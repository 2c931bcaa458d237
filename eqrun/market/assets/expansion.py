"""Capacity added in one state that serves in the states after it."""

from collections.abc import Sequence

import numpy as np

from eqrun.case.model.assets import Asset
from eqrun.case.model.fields import Grain
from eqrun.errors import Fault
from eqrun.market.building.builder import Builder, Measure
from eqrun.market.building.items import Items
from eqrun.market.building.reading import Reading
from eqrun.problem.labels import Role
from eqrun.table import Table


class Expansions:
    """A running total per state keeps every row short, however many periods there are."""

    def __init__(
        self, builder: Builder, section: str, items: Items, assets: Sequence[Asset], capacity: np.ndarray
    ) -> None:
        case, timeline = builder.case, builder.timeline
        some = np.flatnonzero([asset.expansion is not None for asset in assets])
        plans = [asset.expansion for asset in assets if asset.expansion]
        items = items[some]
        self._names = next(iter(items.keys.values()))
        lead = np.array([plan.lead for plan in plans], dtype=int)
        remaining = (len(timeline.periods) - timeline.period - lead[:, None])[:, :, None]
        unlimited = np.isinf(capacity[some]).all(axis=(1, 2))
        useful = (remaining > 0) & ~unlimited[:, None, None]
        for item in np.flatnonzero(~useful.any(axis=(1, 2))):
            cause = "`capacity` is unlimited already; set it, to 0 for a new asset"
            cause = cause if unlimited[item] else f"with a lead of {lead[item]} it would serve after the last period"
            builder.warnings.append(Fault((section, self._names.at(item), "expansion"), f"has no effect: {cause}"))

        energy = builder.measure(items, Grain.STATE)
        total = Measure(energy.unit / builder.period_hours, energy.worth * builder.period_hours)
        step = Measure(total.unit, total.worth * np.maximum(remaining, 1))
        limit = case.stack([plan.limit for plan in plans], Grain.STATE)
        self._added = builder.variables("expansion", items, Grain.STATE, Role.LINK, (0.0, limit), useful, step)
        builder.add_cost(self._added, builder.weight[Grain.STATE] * case.stack([p.cost for p in plans], Grain.STATE))
        later = useful & ~timeline.is_root[:, None]
        built = builder.variables("added capacity", items, Grain.STATE, Role.LINK, where=later, measure=total)
        built = np.where(later, built, self._added)
        rows = builder.rows("added capacity", items, Grain.STATE, Role.CARRY, where=later, measure=step)
        builder.matrix.add(rows, built, 1.0)
        builder.matrix.add(rows, built[:, timeline.parent], -1.0)
        builder.matrix.add(rows, self._added, -1.0)

        # Assets x states x 1: the total that serves there, or -1.
        self.serving = np.full((len(assets), timeline.states if plans else 1, 1), -1, dtype=np.int32)
        for steps in set(lead.tolist()):
            decided = timeline.ancestor(steps)
            self.serving[some[lead == steps]] = np.where(decided[:, None] >= 0, built[lead == steps][:, decided], -1)

    def table(self, reading: Reading) -> Table:
        return reading.table({"asset": self._names}, Grain.STATE, added=reading.level(self._added))
