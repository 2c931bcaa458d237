"""Numbers without keys, such as a NumPy array, go to the periods and blocks in their order."""

from typing import Any

import numpy as np

from eqrun.case.model.field_lookup import is_list, mark_of
from eqrun.case.model.fields import Grain, Lifetime, Number
from eqrun.case.model.series import Series
from eqrun.case.tables.names import Axis
from eqrun.errors import FieldPath


def by_position(numbers: np.ndarray, path: FieldPath, annotation: Any, times: dict[str, Axis]) -> tuple[Any, str]:
    """The value as YAML would give it, and what the rows were taken for. NaN is no value. Raises ValueError."""
    grain = mark.grain if isinstance(mark := mark_of(annotation), Number) else None
    if grain and numbers.size == 1:
        return numbers.item(), "value"
    numbers = numbers[:, 0] if numbers.ndim == 2 and numbers.shape[1] == 1 else numbers
    fixed = {axis for axis, known in times.items() if any(key in known.names for key in path[3:])}
    free = [axis for axis in ("period", "block")[: 1 + (grain in (Grain.BLOCK, Grain.SLOT))] if axis not in fixed]
    fits = [{axis: names for axis in free if (names := _names(times[axis], size))} for size in numbers.shape]
    if grain and numbers.ndim == 2 and "period" in fits[0] and "block" in fits[1]:
        rows = zip(fits[0]["period"], numbers, strict=True)
        return {period: dict(_series(fits[1]["block"], row)) for period, row in rows}, "periods"
    if numbers.ndim == 1:
        # These take a list, as they do in YAML.
        if is_list(annotation) or isinstance(mark, Lifetime) or ("block" in fixed and grain is Grain.SLOT):
            return numbers.tolist(), "slots"
        if grain and len(fits[0]) > 1:
            raise ValueError(f"has {len(numbers)} values, which fits both the periods and the blocks; give them keys")
        for axis, names in fits[0].items() if grain else ():
            return _series(names, numbers) or {}, axis + "s"
    counts = " and ".join(f"{len(times[axis].names):,} {axis}s" for axis in ("period", "block"))
    shape = " x ".join(f"{size:,}" for size in numbers.shape)
    raise ValueError(f"has {shape} values and no keys that say when they hold; the case has {counts}")


def _names(axis: Axis, count: int) -> list[str]:
    return next((list(names) for names in (axis.names, axis.needed) if len(names) == count), [])


def _series(names: list[str], numbers: np.ndarray) -> Series:
    given = np.flatnonzero(~np.isnan(numbers))
    return Series([names[at] for at in given], numbers[given])
