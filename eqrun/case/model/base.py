"""The base of every part of a case.

Parts are plain dataclasses, because importing pydantic's models takes longer than most solves. pydantic's core
validates them in `validator.py`, and pydantic makes their JSON Schema in `schema.py`.
"""

import dataclasses
import inspect
from collections.abc import Callable
from typing import Any, ClassVar


def field(default: Any = dataclasses.MISSING, *, default_factory: Any = dataclasses.MISSING, **about: Any) -> Any:
    """`about` takes a `description`, an `alias` for the key in a case, and the limits `min_length`, `ge` and `le`."""
    if isinstance(default, list | dict):
        about["json_schema_extra"] = {"default": default}
        default, default_factory = dataclasses.MISSING, default.copy
    return dataclasses.field(default=default, default_factory=default_factory, metadata=about)


class Fields:
    """Frozen, and strict about unknown keys."""

    __pydantic_config__: ClassVar = {"extra": "forbid"}
    __dataclass_fields__: ClassVar[dict[str, dataclasses.Field[Any]]]
    by_key: ClassVar[dict[str, dataclasses.Field[Any]]]  # under the keys that a case has for them
    _factories: ClassVar[dict[str, Callable[[], Any]]]
    given: dict[str, Any]  # the values that the case wrote, under their keys

    def __init_subclass__(cls) -> None:
        dataclasses.dataclass(cls, init=False, repr=False, eq=False, kw_only=True)
        cls.by_key = {about.metadata.get("alias", about.name): about for about in dataclasses.fields(cls)}
        cls._factories = {f.name: f.default_factory for f in cls.by_key.values() if callable(f.default_factory)}

    def __init__(self, given: dict[str, Any] | None = None) -> None:
        """The other fields have their defaults."""
        vars(self).update({name: make() for name, make in self._factories.items()}, given=given or {})
        vars(self).update({self.by_key[key].name: value for key, value in self.given.items()})

    def __setattr__(self, name: str, value: Any) -> None:
        raise dataclasses.FrozenInstanceError(name)

    def written(self) -> dict[str, Any]:
        """The fields that were given, as plain data. Its lists and varying numbers are still the part's own."""
        return {key: _plain(value) for key, value in self.given.items()}

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: Any, handler: Any) -> Any:
        """Older releases of pydantic leave a plain dataclass's docstring out."""
        described = handler(schema)
        handler.resolve_ref_schema(described)["description"] = inspect.getdoc(cls)
        return described


def _plain(value: Any) -> Any:
    if isinstance(value, dict) and isinstance(next(iter(value.values()), None), Fields):
        return {name: part.written() for name, part in value.items()}
    return value.written() if isinstance(value, Fields) else value
