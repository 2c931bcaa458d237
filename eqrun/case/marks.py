"""Find every marked number and name in a case, so that each is checked by one piece of code."""

from collections.abc import Iterator
from functools import cache
from typing import Annotated, Any, get_args, get_origin

from eqrun.case.fields import Fields, Names, Number
from eqrun.case.spec import SECTIONS, Spec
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


def mark_of(annotation: Any) -> Number | Names | None:
    return _parts(annotation)[0]


def key_mark(annotation: Any) -> Number | Names | None:
    """The mark on a mapping's keys."""
    inner = _parts(annotation)[1]
    return mark_of(inner[0]) if len(inner) == 2 else None


def is_list(annotation: Any) -> bool:
    return len(_parts(annotation)[1]) == 1


@cache
def _fields(annotation: Any) -> dict[str, Any]:
    """By their names in a case, the fields of the model that an annotation stands for."""
    if isinstance(annotation, type):
        return dict(_annotations(annotation).values()) if issubclass(annotation, Fields) else {}
    is_wrapped = get_origin(annotation) is Annotated or type(None) in get_args(annotation)
    return _fields(get_args(annotation)[0]) if is_wrapped else {}


def field_names(annotation: Any) -> list[str]:
    return list(_fields(annotation))


def entry_annotation(annotation: Any, key: str | int) -> Any:
    """What a model, mapping or list holds under `key`, or None."""
    inner = _parts(annotation)[1]
    return inner[-1] if inner else _fields(annotation).get(str(key))


def holds_numbers(annotation: Any) -> bool:
    """Whether it is a number, or a list or mapping of numbers."""
    mark, inner = _parts(annotation)
    return isinstance(mark_of(inner[-1]) if inner else mark, Number)


def number_fields(model: Any) -> list[str]:
    """Such as `cost` and `expansion.cost`."""
    fields = _fields(model).items()
    inner = [f"{name}.{part}" for name, annotation in fields for part in number_fields(annotation)]
    return [name for name, annotation in fields if holds_numbers(annotation)] + inner


@cache
def all_field_names() -> frozenset[str]:
    models = (entry_annotation(entry_annotation(Spec, section), "") for section in SECTIONS)
    return frozenset(name for model in models for name in field_names(model))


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
