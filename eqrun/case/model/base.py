"""The base of every part of a case."""

from functools import cache
from typing import Any

from pydantic import BaseModel, ConfigDict, model_validator
from pydantic_core import PydanticCustomError

_NULLS = {"~", "null", "Null", "NULL"}


class Fields(BaseModel):
    """Frozen, and strict about unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _without_nulls(cls, found: Any) -> dict[str, Any]:
        """A null leaves an optional field at its default. In a required field, `null` is a name like any other."""
        if _is_null(found):
            return {}
        if not isinstance(found, dict):
            raise PydanticCustomError("part_type", "not a mapping of fields")
        optional = _optional_keys(cls)
        return {key: value for key, value in found.items() if not (_is_null(value) and key in optional)}

    def written(self) -> dict[str, Any]:
        """The fields that were given, as plain data under the keys that a case has for them."""
        return self.model_dump(by_alias=True, exclude_unset=True)


@cache
def _optional_keys(model: type[Fields]) -> set[str]:
    return {about.alias or name for name, about in model.model_fields.items() if not about.is_required()}


def _is_null(found: Any) -> bool:
    return found is None or (type(found) is str and found in _NULLS)
