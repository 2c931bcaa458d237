"""What a change of ownership does, measured against the market before it."""

from typing import Any

import numpy as np

from eqrun.analysis.comparison.changes import welfare_change
from eqrun.analysis.comparison.welfare import Consumers, surplus_changes
from eqrun.analysis.structures.concentration import Concentration
from eqrun.analysis.study import ratio

_NOISE = 1e-6  # of the bill


def effects(side: Consumers, before: Consumers) -> dict[str, Any]:
    """`overcharge` is what the earlier purchases would cost more, in the markets where the price has risen."""
    energy, earlier = side.bought, before.bought
    overcharge = float(earlier @ np.maximum(side.price - before.price, 0.0))
    return {
        "price": float(ratio(energy @ side.price, energy.sum())),
        "energy": float(energy.sum()),
        "hhi": float(Concentration(side).mean_hhi(0, 1, 2)),
        "overcharge": overcharge if overcharge > _NOISE * (earlier @ np.abs(before.price)) else 0.0,
    } | welfare_change(before, side, surplus_changes(before, side))


def restored(remedied: dict[str, Any], merged: dict[str, Any]) -> float:
    """The share of the merger's overcharge that a remedy undoes; NaN if there was none."""
    return 1 - remedied["overcharge"] / merged["overcharge"] if merged["overcharge"] else np.nan
