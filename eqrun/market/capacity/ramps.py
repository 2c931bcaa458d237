"""How fast a rate may change, from one step of a cycle to the next.

    -ramp_down x installed <= rate(t) - rate(t - 1) <= ramp_up x installed

In a cycle that repeats, the first step follows the last. Nothing ties one cycle or period to the next.
"""

from collections.abc import Sequence

import numpy as np

from eqrun.case.model.assets import MeteredAsset
from eqrun.case.model.fields import Grain
from eqrun.market.building.builder import Builder, Measure
from eqrun.market.building.items import Items
from eqrun.market.capacity.installed import Installed, part_of, share_of
from eqrun.problem.labels import Role


def add_ramps(
    builder: Builder,
    items: Items,
    assets: Sequence[MeteredAsset],
    rates: np.ndarray,
    installed: Installed,
    measure: Measure,
) -> None:
    if (cycles := builder.case.cycles) is None:
        return
    steps = np.arange(len(cycles.first))
    before = np.where(cycles.starts, cycles.last, steps - 1)
    follows = (~cycles.starts | (cycles.passes > 1)) & (before != steps)
    for field, sign in (("ramp_up", 1.0), ("ramp_down", -1.0)):
        given = [asset.ramp if getattr(asset, field) is None else getattr(asset, field) for asset in assets]
        ramp = builder.case.stack(given, Grain.SLOT)
        limited = np.isfinite(ramp)
        ramp = np.where(limited, ramp, 0.0)
        most = share_of(ramp, installed.existing)
        some = np.flatnonzero((limited := limited & np.isfinite(most)).any(axis=(1, 2)))
        needed, rate = limited[some] & follows & (rates[some] >= 0), rates[some]
        rows = builder.rows(
            "ramp", items[some], Grain.SLOT, Role.LIMIT, most[some], needed, part_of(measure, some), inequality=True
        )
        builder.matrix.add(rows, rate, sign)
        builder.matrix.add(rows, rate[:, :, before], -sign)
        installed.enter(builder, rows, some, -ramp[some])
