"""Totals over each path of the tree."""

import numpy as np

from eqrun.market.builder import Builder


def add_along_paths(builder: Builder, rows: np.ndarray, parts: np.ndarray, sign: float) -> None:
    """Adds to each last state's row the `parts` of every state on the way there."""
    if not (rows >= 0).any():
        return
    timeline = builder.timeline
    path = [np.flatnonzero(timeline.is_leaf)]
    for _ in timeline.periods[1:]:
        path.append(timeline.parent[path[-1]])
    builder.matrix.add(rows[:, path[0]], parts[:, np.column_stack(path), 0], sign)
