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
    """Any quantity that the rules count: emissions, certificates, import licences, firm capacity."""

    price: PerSlot = Field(0.0, description="A tax on net use, and so a subsidy to what earns it.")
    limit: Annotated[Any, Number(Grain.STATE, Range.LIMIT)] = Field(
        math.inf, description="The most that all users together use, less what they earn. Its price adds to the tax."
    )
    required: Annotated[Any, Number(Grain.STATE)] = Field(
        None, description="The least that is earned, less what is used: a `limit` of the opposite sign."
    )
    price_cap: Annotated[Any, Number(Grain.STATE, Range.NOT_NEGATIVE_LIMIT)] = Field(
        math.inf, description="A shortfall can be bought out at this price, which is on top of `price`."
    )
    per: Literal["period", "horizon"] = Field("period", description="What `limit` or `required` spans.")
