"""From a long table's rows back to positions in arrays of items x states x slots."""

from collections.abc import Sequence

import numpy as np

from eqrun.case.case import Case
from eqrun.case.model.timeline import Timeline
from eqrun.table import Table, length, names, numbers


def positions(table: Table, column: str, order: Sequence[str]) -> np.ndarray:
    """Per row, the place of its name in `order`, or -1."""
    position, coded = {name: number for number, name in enumerate(order)}, names(table, column)
    return np.array([position.get(name, -1) for name in coded.names], dtype=np.int32)[coded.codes]


def states_of(table: Table, timeline: Timeline) -> np.ndarray:
    first = timeline.subtree[:, 0]
    start = (first - timeline.period[first]).astype(np.int32)
    return start[positions(table, "scenario", timeline.scenarios)] + positions(table, "period", timeline.periods)


def slots_of(table: Table, timeline: Timeline) -> np.ndarray:
    """0 in a table by state, and the block's first slot in a table by block."""
    if "block" not in table:
        return np.zeros(length(table), dtype=np.int32)
    first = np.flatnonzero(timeline.slot == 0)[positions(table, "block", timeline.blocks)]
    return first + numbers(table, "slot").astype(np.int32) - 1 if "slot" in table else first


def slot_hours(case: Case) -> np.ndarray:
    """States x slots."""
    return (case.hours / case.timeline.slots_in)[:, case.timeline.block]


def expected_hours(table: Table, case: Case) -> np.ndarray:
    """Per row of a table by slot or by state: probability x hours, not discounted."""
    hours = case.timeline.probability[:, None] * slot_hours(case)
    if "slot" not in table:
        return hours.sum(axis=1)[states_of(table, case.timeline)]
    return hours[states_of(table, case.timeline), slots_of(table, case.timeline)]


def gathered(table: Table, values: np.ndarray, item: np.ndarray, count: int, timeline: Timeline) -> np.ndarray:
    """Items x states x slots (or 1, for a table by state): the sums of `values`. An `item` of -1 is left out."""
    width = len(timeline.block) if "block" in table else 1
    cell = ((item.astype(np.int64) + 1) * timeline.states + states_of(table, timeline)) * width
    sums = np.bincount(cell + slots_of(table, timeline), values, (count + 1) * timeline.states * width)
    sums = sums.astype(float, copy=False).reshape(count + 1, timeline.states, width)[1:]
    if "block" in table and "slot" not in table:
        return sums[:, :, np.flatnonzero(timeline.slot == 0)[timeline.block]]
    return sums
