"""Contracts and resources."""

import math
from typing import Annotated, Any, Literal

from pydantic import Field

from eqrun.case.model.base import Fields
from eqrun.case.model.fields import (
    Grain,
    LeafAmount,
    Names,
    Number,
    PerSlot,
    Range,
)


class Contract(Fields):
    """Take or pay: on each path of the tree, energy short of the volume costs the penalty."""

    plants: list[Annotated[str, Names("plants")]] = Field(min_length=1, description="Whose energy counts.")
    volume: LeafAmount = Field(description="Energy over the horizon.")
    penalty: LeafAmount = Field(description="Per unit short, in the last period's money.")


class Resource(Fields):
    """Something that plants use, such as emission rights."""

    price: PerSlot = Field(0.0, description="A tax per unit used.")
    limit: Annotated[Any, Number(Grain.STATE, Range.LIMIT)] = Field(
        math.inf, description="Shared by all plants. Its clearing price adds to the tax."
    )
    per: Literal["period", "horizon"] = Field("period", description="What the limit spans.")
