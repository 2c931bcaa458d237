"""pydantic's core validator for a case, built from the parts' annotations."""

from dataclasses import MISSING
from functools import partial
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic_core import PydanticCustomError, SchemaValidator, core_schema

from eqrun.case import limits
from eqrun.case.model.base import Fields
from eqrun.case.model.fields import Number, Varying
from eqrun.case.model.top_level import Spec
from eqrun.errors import FieldPath

_NULLS = {"~", "null", "Null", "NULL"}
_LIMITS = ("min_length", "ge", "le")
_SCALARS: dict[type, Any] = {
    str: partial(core_schema.str_schema, coerce_numbers_to_str=True),
    int: core_schema.int_schema,
    bool: core_schema.bool_schema,
}


def _schema(annotation: Any, **bounds: int) -> core_schema.CoreSchema:
    origin, inner = get_origin(annotation), get_args(annotation)
    if origin is Annotated and isinstance(inner[1], Number):
        return core_schema.no_info_plain_validator_function(partial(_number, inner[1]))
    if origin is Annotated:
        return _schema(inner[0], **bounds)
    if origin is Literal:
        return core_schema.literal_schema(list(inner))
    if origin is list:
        return core_schema.list_schema(_schema(inner[0]), min_length=bounds.get("min_length"))
    if origin is dict:
        return core_schema.dict_schema(_schema(inner[0]), _schema(inner[1]), min_length=bounds.get("min_length"))
    if type(None) in inner:
        return core_schema.nullable_schema(_schema(inner[0], **bounds))
    return _part(annotation) if issubclass(annotation, Fields) else _SCALARS[annotation](**bounds)


def _part(model: type[Fields]) -> core_schema.CoreSchema:
    required = {key for key, about in model.by_key.items() if about.default is about.default_factory is MISSING}
    fields = {}
    for key, about in model.by_key.items():
        bounds = {name: about.metadata[name] for name in _LIMITS if name in about.metadata}
        fields[key] = core_schema.typed_dict_field(_schema(about.type, **bounds), required=key in required)
    strict = core_schema.typed_dict_schema(fields, extra_behavior="forbid")
    schema = core_schema.no_info_before_validator_function(partial(_without_nulls, fields.keys() - required), strict)
    return core_schema.no_info_after_validator_function(model, schema)


def _without_nulls(optional: set[str], found: Any) -> dict[str, Any]:
    """A null leaves an optional field at its default. In a required field, `null` is a name like any other."""
    if _is_null(found):
        return {}
    if not isinstance(found, dict):
        raise PydanticCustomError("part_type", "not a mapping of fields")
    return {key: value for key, value in found.items() if not (_is_null(value) and key in optional)}


def _is_null(found: Any) -> bool:
    return found is None or (type(found) is str and found in _NULLS)


def _number(kind: Number, found: Any) -> Varying:
    faults: list[tuple[FieldPath, str]] = []
    value = kind.read(found, (), faults)
    if faults:
        raise PydanticCustomError("number", "wrong numbers", {"faults": faults[: limits.FAULTS_PER_VALUE]})
    return value


VALIDATOR = SchemaValidator(_schema(Spec))
