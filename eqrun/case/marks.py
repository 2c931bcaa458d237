"""Find every marked number and name in a case, so that each is checked by one piece of code."""

from collections.abc import Iterator
from functools import cache
from typing import Annotated, Any, get_args, get_origin

from eqrun.case.fields import Fields, Names, Number
from eqrun.errors import FieldPath

Marked = tuple[FieldPath, Any, Number | Names]


def marked(part: Fields, path: FieldPath = ()) -> Iterator[Marked]:
    """Each name, and each number that varies, with its place and its mark."""
    annotations = _annotations(type(part))
    for name, value in part.__dict__.items():
        if name in part.model_fields_set and not isinstance(value, float):
            key, annotation = annotations[name]
            yield from _within(value, annotation, (*path, key))


@cache
def _annotations(model: type[Fields]) -> dict[str, tuple[str, Any]]:
    return {name: (field.alias or name, field.rebuild_annotation()) for name, field in model.model_fields.items()}


@cache
def _parts(annotation: Any) -> tuple[Number | Names | None, tuple[Any, ...]]:
    """An annotation's mark, or the annotations of its entries. `X | None` counts as X."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        mark = next((mark for mark in arguments[1:] if isinstance(mark, Number | Names)), None)
        return (mark, ()) if mark else _parts(arguments[0])
    if origin in (list, dict):
        return None, arguments
    return _parts(arguments[0]) if type(None) in arguments else (None, ())


def _within(value: Any, annotation: Any, path: FieldPath) -> Iterator[Marked]:
    if isinstance(value, Fields):
        yield from marked(value, path)
        return
    if value is None or isinstance(value, float):
        return
    mark, inner = _parts(annotation)
    if mark:
        yield path, value, mark
    elif isinstance(value, list):
        for position, entry in enumerate(value):
            yield from _within(entry, inner[0], (*path, position))
    elif isinstance(value, dict):
        for key, entry in value.items():
            yield from _within(key, inner[0], (*path, key))
            yield from _within(entry, inner[1], (*path, key))
