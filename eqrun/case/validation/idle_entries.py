"""Entries of a varying number that no state ever reads."""

from collections.abc import Iterator

import numpy as np

from eqrun.case.model.field_lookup import Marked
from eqrun.case.model.fields import Grain, Number, Varying
from eqrun.case.model.series import Series
from eqrun.case.model.timeline import Timeline
from eqrun.case.model.top_level import Spec
from eqrun.case.model.values import Values
from eqrun.errors import Fault, FieldPath

READ_IN = {
    "final": "`final` holds only at the end of the last period. For a duty before that, use `minimum_stock`",
    "initial": "`initial` is the stock before the first period",
    "discount": "a period's `discount` holds only in that period",
}


def states_in_use(spec: Spec, timeline: Timeline, path: FieldPath, grain: Grain) -> np.ndarray | None:
    """The states in which the number at `path` is read. None stands for all."""
    if path[0] == "periods":
        return timeline.period == timeline.periods.index(str(path[1]))
    if path[0] == "resources" and path[2] in ("limit", "required") and spec.resources[str(path[1])].per == "horizon":
        return timeline.is_leaf
    if path[0] == "storages" and path[2] in ("initial", "final") and spec.storages[str(path[1])].per_period:
        return np.ones(timeline.states, dtype=bool)
    return {Grain.ROOT: timeline.is_root, Grain.LEAF: timeline.is_leaf}.get(grain)


def idle_entries(spec: Spec, values: Values, marks: list[Marked]) -> Iterator[Fault]:
    """Resolves each mapping with its entries' numbers in place of their values, to see which are left."""
    for path, value, mark in marks:
        if not isinstance(mark, Number) or not isinstance(value, dict | Series):
            continue
        in_use = states_in_use(spec, values.timeline, path, mark.grain)
        if in_use is None and not (isinstance(value, dict) and dict in set(map(type, value.values()))):
            continue
        entries: list[tuple[FieldPath, Varying]] = []
        read = values.laid_out(_numbered(value, path, values, entries), mark.grain, path)
        used = set(np.unique(read if in_use is None else read[in_use]).tolist())
        # A default may well be left over, and a 0 or no limit asks for nothing.
        idle = [
            place
            for number, (place, entry) in enumerate(entries, 1)
            if number not in used
            and "default" not in place[len(path) :]
            and (in_use is None or entry not in (0, np.inf))
        ]
        if idle:
            cause = "no state lies in all of these at once, or a nearer value comes first in each"
            if in_use is not None:
                cause = READ_IN.get(str(path[2]), f"`{path[-1]}` is read only in the last period, for the whole path")
            yield Fault(idle[0], f"has no effect{f', nor have {len(idle) - 1} more' if idle[1:] else ''}: {cause}")


def _numbered(value: Varying, path: FieldPath, values: Values, entries: list[tuple[FieldPath, Varying]]) -> Varying:
    """A long series over blocks counts as one entry."""
    if isinstance(value, dict | Series) and not (
        len(value) > 8 and values.axes.get(next(iter(value)), ("",))[0] == "blocks"
    ):
        return {key: _numbered(entry, (*path, key), values, entries) for key, entry in value.items()}
    entries.append((path, value))
    return float(len(entries))
