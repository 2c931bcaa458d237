"""The base of every part of a case."""

from functools import cache
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, model_validator
from pydantic_core import PydanticCustomError

_NULLS = {"~", "null", "Null", "NULL"}


class Fields(BaseModel):
    """Frozen, and strict about unknown keys."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", coerce_numbers_to_str=True, defer_build=True, ser_json_inf_nan="strings"
    )

    @model_validator(mode="before")
    @classmethod
    def _without_nulls(cls, found: Any) -> dict[str, Any]:
        """A null leaves an optional field at its default. In a required field, `null` is a name like any other."""
        if not isinstance(found, dict):
            if _is_null(found):
                return {}
            raise PydanticCustomError("part_type", "not a mapping of fields")
        for value in found.values():
            if value is None or (type(value) is str and value in _NULLS):
                optional = _optional_keys(cls)
                return {key: value for key, value in found.items() if not (_is_null(value) and key in optional)}
        return found

    def written(self) -> dict[str, Any]:
        """The fields that were given, as plain data under the keys that a case has for them."""
        return self.model_dump(by_alias=True, exclude_unset=True)


def empty_mapping(description: str) -> Any:
    """A field that is `{}` by default. Pydantic would make a deep copy of a plain default for every part."""
    return Field(default_factory=dict, description=description, json_schema_extra={"default": {}})


@cache
def _optional_keys(model: type[Fields]) -> set[str]:
    return {about.alias or name for name, about in model.model_fields.items() if not about.is_required()}


def _is_null(found: Any) -> bool:
    return found is None or (type(found) is str and found in _NULLS)
