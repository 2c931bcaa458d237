"""Find every marked number and name in a case, so that each is checked by one piece of code."""

from functools import cache
from typing import Annotated, Any, get_args, get_origin

from eqrun.case.model.base import Fields
from eqrun.case.model.fields import Names, Number
from eqrun.case.model.top_level import SECTIONS, Spec
from eqrun.errors import FieldPath

Marked = tuple[FieldPath, Any, Number | Names]


def marked(spec: Spec) -> list[Marked]:
    """Each number that varies, and each name that may be unknown, with its place and its mark."""
    found: list[Marked] = []
    _gather(spec, spec, Spec, (), found)
    return found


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
def _by_attribute(model: type[Fields]) -> dict[str, tuple[str, Any]]:
    """Each field's key in a case, and its annotation with its marks."""
    return {name: (about.alias or name, about.rebuild_annotation()) for name, about in model.model_fields.items()}


@cache
def _fields(annotation: Any) -> dict[str, Any]:
    """By their names in a case, the fields of the model that an annotation stands for."""
    if isinstance(annotation, type) and issubclass(annotation, Fields):
        return dict(_by_attribute(annotation).values())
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


@cache
def _given_fields(model: type[Fields], given: frozenset[str]) -> list[tuple[str, str, Any, str | None]]:
    """In the model's order: the attribute, its key, its annotation and, for a name, the section that has those."""
    fields = [(name, key, kind, mark_of(kind)) for name, (key, kind) in _by_attribute(model).items() if name in given]
    return [(name, key, kind, mark.section if isinstance(mark, Names) else None) for name, key, kind, mark in fields]


def _gather_fields(spec: Spec, part: Fields, path: FieldPath, found: list[Marked]) -> None:
    values = vars(part)
    for name, key, kind, section in _given_fields(type(part), frozenset(part.model_fields_set)):
        # Most fields are plain numbers and known names.
        if type(value := values[name]) is not float and not (section and value in getattr(spec, section)):
            _gather(spec, value, kind, (*path, key), found)


def _gather(spec: Spec, value: Any, annotation: Any, path: FieldPath, found: list[Marked]) -> None:
    if value is None or isinstance(value, float):
        return
    mark, inner = _parts(annotation)
    if mark:
        found.append((path, value, mark))
    elif isinstance(value, list):
        for position, entry in enumerate(value):
            _gather(spec, entry, inner[0], (*path, position), found)
    elif isinstance(value, dict) and _fields(inner[1]):
        for key, part in value.items():
            if part.model_fields_set:
                _gather_fields(spec, part, (*path, key), found)
    elif isinstance(value, dict):
        of_keys = key_mark(annotation)
        for key, entry in value.items():
            if of_keys:
                found.append(((*path, key), key, of_keys))
            _gather(spec, entry, inner[1], (*path, key), found)
    elif isinstance(value, Fields):
        _gather_fields(spec, value, path, found)


def default_number(path: FieldPath) -> float | None:
    """What a field that may vary is where the case does not give it; None if it has no such default."""
    model: Any = Spec
    for key in path[:-1]:
        model = entry_annotation(model, key)
    while get_args(model):
        model = get_args(model)[0]
    if not (path and isinstance(model, type) and issubclass(model, Fields)):
        return None
    field = model.model_fields.get(str(path[-1]))
    return field.default if field and isinstance(field.default, float) else None
