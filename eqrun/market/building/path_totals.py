"""Totals over each path of the tree."""

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.market.building.builder import Builder, Measure
from eqrun.market.building.items import Items
from eqrun.problem.labels import Role


def add_along_paths(
    builder: Builder, items: Items, measure: Measure, rows: np.ndarray, parts: np.ndarray, sign: float
) -> None:
    """Adds to each last state's row the `parts` of every state on the way there.

    A running total at each fork stands for the states before it. Were those in every path's row, they would tie all
    paths to each other, and factoring would take time in the cube of their number.
    """
    if not (rows >= 0).any():
        return
    timeline, parent = builder.timeline, builder.timeline.parent
    is_fork = np.bincount(parent[~timeline.is_root], minlength=timeline.states) > 1
    needed, free = (rows >= 0).any(axis=1, keepdims=True) & is_fork[:, None], (-np.inf, np.inf)
    total = builder.variables("running total", items, Grain.STATE, Role.LINK, free, needed, measure)
    carry = builder.rows("running total", items, Grain.STATE, Role.CARRY, where=needed, measure=measure)
    builder.matrix.add(carry, total, -sign)
    # States run depth first, so each one's next fork or last state is the next in order.
    ends = np.flatnonzero(is_fork | timeline.is_leaf)
    sums = np.maximum(rows, carry)[:, ends[np.searchsorted(ends, np.arange(timeline.states))]]
    builder.matrix.add(sums, parts, sign)
    builder.matrix.add(sums, total[:, parent], sign * ~timeline.is_root[:, None])
