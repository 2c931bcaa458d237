"""How fast a rate may change, from one step of a cycle to the next.

    -ramp_down x installed <= rate(t) - rate(t - 1) <= ramp_up x installed

A cycle's first step is free: nothing ties it to the pass, the cycle or the period before.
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
    for field, sign in (("ramp_up", 1.0), ("ramp_down", -1.0)):
        given = [asset.ramp if getattr(asset, field) is None else getattr(asset, field) for asset in assets]
        ramp = builder.case.stack(given, Grain.SLOT)
        limited = np.isfinite(ramp)
        ramp = np.where(limited, ramp, 0.0)
        most = share_of(ramp, installed.existing)
        some = np.flatnonzero((limited := limited & np.isfinite(most)).any(axis=(1, 2)))
        needed, rate = limited[some] & ~cycles.starts & (rates[some] >= 0), rates[some]
        rows = builder.rows(
            "ramp", items[some], Grain.SLOT, Role.LIMIT, most[some], needed, part_of(measure, some), inequality=True
        )
        builder.matrix.add(rows, rate, sign)
        builder.matrix.add(rows, np.roll(rate, 1, axis=2), -sign)
        installed.enter(builder, rows, some, -ramp[some])
