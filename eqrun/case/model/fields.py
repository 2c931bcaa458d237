"""The kinds of field that a case is made of: names, numbers and numbers that vary."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Annotated, Any

from pydantic_core import PydanticCustomError, core_schema

from eqrun.case import limits
from eqrun.case.model.series import Series, plain
from eqrun.errors import FieldPath

Varying = float | list[float] | Series | dict[str, "Varying"]
_INFINITIES = {".inf": math.inf, "+.inf": math.inf, "-.inf": -math.inf}
TABLE_ENDINGS = ("csv", "tsv", "txt", "parquet", "xlsx", "xlsm", "xlsb", "xls", "ods")
UNREAD = Ellipsis  # in place of a value whose fault has been reported already


class Grain(StrEnum):
    """How finely a number may vary, and so where it needs a value."""

    CONSTANT = "constant"
    ROOT = "first state"
    LEAF = "last state"
    STATE = "state"
    BLOCK = "block"
    SLOT = "slot"


class Range(StrEnum):
    """The values that a number may take, worded as the end of "must be ..."."""

    ANY = "finite"
    LIMIT = "a number or .inf"
    FLOOR = "a number or -.inf"
    POSITIVE = "positive"
    NEGATIVE = "negative"
    NOT_NEGATIVE = "0 or more"
    NOT_NEGATIVE_LIMIT = "0 or more, or .inf"
    POSITIVE_LIMIT = "positive, or .inf"
    NOT_ZERO = "other than 0"
    SHARE = "between 0 and 1"
    LOSS = "at least 0 and below 1"
    EFFICIENCY = "above 0 and at most 1"
    AT_LEAST_ONE = "1 or more"


_HOLDS: dict[Range, Callable[[float], bool]] = {
    Range.ANY: math.isfinite,
    Range.LIMIT: lambda v: v > -math.inf,
    Range.FLOOR: lambda v: v < math.inf,
    Range.POSITIVE: lambda v: 0 < v < math.inf,
    Range.NEGATIVE: lambda v: -math.inf < v < 0,
    Range.NOT_NEGATIVE: lambda v: 0 <= v < math.inf,
    Range.NOT_NEGATIVE_LIMIT: lambda v: v >= 0,
    Range.POSITIVE_LIMIT: lambda v: v > 0,
    Range.NOT_ZERO: lambda v: v != 0 and v > -math.inf,
    Range.SHARE: lambda v: 0 <= v <= 1,
    Range.LOSS: lambda v: 0 <= v < 1,
    Range.EFFICIENCY: lambda v: 0 < v <= 1,
    Range.AT_LEAST_ONE: lambda v: 1 <= v < math.inf,
}


def describe(found: Any) -> str:
    """What the user wrote, short enough for a message."""
    if isinstance(found, dict | list):
        return "a mapping" if isinstance(found, dict) else "a list"
    return "nothing" if found is None else repr(found if len(str(found)) <= 60 else str(found)[:57] + "...")


def to_number(text: Any) -> float:
    """A YAML 1.2 number, or NaN for anything else."""
    if isinstance(text, bool):
        return math.nan
    try:
        return float(text)
    except (TypeError, ValueError, OverflowError):
        word = text.lower() if isinstance(text, str) else ""
    try:
        return float(int(word, 0))
    except (ValueError, OverflowError):
        return _INFINITIES.get(word, math.nan)


def _hint(found: Any) -> str:
    if not isinstance(found, str):
        return ""
    if found.replace(",", "").replace(".", "").replace(" ", "").lstrip("+-").isdecimal():
        return ". In YAML, write a decimal point and no thousands separator"
    return ". Write a share, such as 0.05" if found.endswith("%") else ""


@dataclass(frozen=True, eq=False)  # annotations are looked up often, and a hash by identity is quick
class Number:
    """Marks a field as a number, and checks every number in it."""

    grain: Grain
    range: Range = Range.ANY

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        written = core_schema.plain_serializer_function_ser_schema(plain)
        return core_schema.no_info_plain_validator_function(self._validated, serialization=written)

    @cached_property
    def _holds(self) -> Callable[[float], bool]:
        return _HOLDS[self.range]

    def _validated(self, found: Any) -> Varying:
        if type(found) in (str, float) and self._holds(number := to_number(found)) and abs(number) <= limits.LARGEST:
            return number
        faults: list[tuple[FieldPath, str]] = []
        value = self.read(found, (), faults)
        if faults:
            raise PydanticCustomError("number", "wrong numbers", {"faults": faults[: limits.FAULTS_PER_VALUE]})
        return value

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {"x-varies": self.grain.value, "x-range": self.range.value}

    def read(self, found: Any, path: FieldPath, faults: list[tuple[FieldPath, str]]) -> Varying:
        """Adds what is wrong to `faults`."""
        if isinstance(found, Series):
            # `plain` writes out a field's own series only, so one inside a mapping becomes a dict.
            if not path and self.grain is not Grain.CONSTANT and self._holds_for(found):
                return found
            found = found.as_dict()
        if isinstance(found, dict) and self.grain is not Grain.CONSTANT:
            if len(found) > 8 and (series := self._series(found)):
                return series
            return {str(key): self.read(value, (*path, str(key)), faults) for key, value in found.items()}
        if isinstance(found, list | tuple) and self.grain is not Grain.CONSTANT:
            return [self._one(value, (*path, slot), faults) for slot, value in enumerate(found)]
        return self._one(found, path, faults)

    def _holds_for(self, series: Series) -> bool:
        """A range is an interval, perhaps without 0, so the extremes decide."""
        numbers = series.numbers
        low, high = float(numbers.min()), float(numbers.max())
        if (largest := max(-low, high)) == math.inf:
            largest = abs(numbers[abs(numbers) != math.inf]).max(initial=0.0)
        in_range = self._holds(low) and self._holds(high) and (self._holds(0.0) or bool(numbers.all()))
        return in_range and largest <= limits.LARGEST

    def _series(self, found: dict[Any, Any]) -> dict[str, Varying] | None:
        """A long mapping of plain, right numbers in one go. For anything else, None."""
        if not set(map(type, found.values())) <= {float, str, int}:
            return None
        try:
            numbers = list(map(float, found.values()))
        except (ValueError, OverflowError):
            return None
        is_right = all(map(self._holds, numbers)) and max(map(abs, numbers)) <= limits.LARGEST
        return dict(zip(map(str, found), numbers, strict=True)) if is_right else None

    def _one(self, found: Any, path: FieldPath, faults: list[tuple[FieldPath, str]]) -> float:
        value = to_number(found)
        if found is UNREAD:
            faults.append((path, ""))
        elif value != value:
            faults.append((path, f"must be a number; found {describe(found)}{_hint(found)}"))
        elif limits.LARGEST < abs(value) < math.inf:
            faults.append((path, f"must be at most {limits.LARGEST:g} in size; found {found}"))
        elif not self._holds(value):
            faults.append((path, f"must be {self.range.value}; found {found}"))
        return value


class Lifetime(Number):
    """A number of periods, or a list with the share that survives in each."""

    def read(self, found: Any, path: FieldPath, faults: list[tuple[FieldPath, str]]) -> Varying:
        if not isinstance(found, list | tuple):
            return super().read(found, path, faults)
        if not found:
            faults.append((path, "must not be empty"))
        return Number(self.grain, Range.SHARE).read(found, path, faults)


@dataclass(frozen=True)
class Names:
    """Marks a field whose text, list entries or keys must be names from one section of the case."""

    section: str


NodeName = Annotated[str, Names("nodes")]
FirmName = Annotated[str, Names("firms")]
CommodityName = Annotated[str, Names("commodities")]
BlockName = Annotated[str, Names("blocks")]

PerSlot = Annotated[Any, Number(Grain.SLOT)]
SlotAmount = Annotated[Any, Number(Grain.SLOT, Range.NOT_NEGATIVE)]
SlotLimit = Annotated[Any, Number(Grain.SLOT, Range.NOT_NEGATIVE_LIMIT)]
SlotFloor = Annotated[Any, Number(Grain.SLOT, Range.FLOOR)]
SlotCeiling = Annotated[Any, Number(Grain.SLOT, Range.LIMIT)]
PerBlock = Annotated[Any, Number(Grain.BLOCK)]
BlockAmount = Annotated[Any, Number(Grain.BLOCK, Range.NOT_NEGATIVE)]
BlockShare = Annotated[Any, Number(Grain.BLOCK, Range.SHARE)]
SlotShare = Annotated[Any, Number(Grain.SLOT, Range.SHARE)]
PerState = Annotated[Any, Number(Grain.STATE)]
StateAmount = Annotated[Any, Number(Grain.STATE, Range.NOT_NEGATIVE)]
StateLimit = Annotated[Any, Number(Grain.STATE, Range.NOT_NEGATIVE_LIMIT)]
LeafAmount = Annotated[Any, Number(Grain.LEAF, Range.NOT_NEGATIVE)]

COMMODITY_NOTE = "May be left out when the case has one commodity."
