"""The fields in which two cases differ, so that a comparison can say what was compared."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from eqrun.case.case import Case

_MOST = 50
_LABELS = ("name", "description", "extends", "tables")


def differences(a: Case, b: Case) -> list[dict[str, str]]:
    """The first few, each with its `field` and its value in `a` and in `b`."""
    one, two = ({key: value for key, value in case.spec.written().items() if key not in _LABELS} for case in (a, b))
    return list(islice(_differing("", one, two), _MOST))


def _differing(path: str, one: Any, two: Any) -> Iterator[dict[str, str]]:
    if one == two:
        return
    parts: list[Any] = [{} if side is None else side for side in (one, two)]
    if all(isinstance(side, dict) for side in parts):
        keys = [key for key in parts[0] | parts[1] if parts[0].get(key) != parts[1].get(key)]
        is_entry = path.count(".") == 1 and None in (one, two)  # such as a new plant
        is_series = path.count(".") > 1 and len(keys) > 3
        if not (is_entry or is_series):
            for key in keys:
                yield from _differing(f"{path}.{key}".lstrip("."), parts[0].get(key), parts[1].get(key))
            return
    yield {"field": path, "a": _shown(one), "b": _shown(two)}


def _shown(value: Any) -> str:
    if value is None:
        return "not given"
    if isinstance(value, dict | list):
        return f"{len(value):,} values" if len(text := str(value).replace("'", "")) > 60 else text
    return f"{value:,.12g}" if isinstance(value, float) else str(value)
