"""Plants, arcs, lines, converters and storages."""

import math
from typing import Annotated, Any

from pydantic import Field

from eqrun.case.model.base import Fields
from eqrun.case.model.fields import (
    COMMODITY_NOTE,
    CommodityName,
    FirmName,
    Grain,
    LeafAmount,
    Names,
    NodeName,
    Number,
    PerSlot,
    Range,
    SlotAmount,
    SlotLimit,
    StateAmount,
    StateLimit,
)

_Resource = Annotated[str, Names("resources")]
_PerState = Annotated[Any, Number(Grain.STATE)]
_TECHNOLOGY_NOTE = "A label by which results are grouped."


class Expansion(Fields):
    """Capacity that can be added in each state."""

    cost: StateAmount = Field(description="Paid once, per unit of capacity, in the state that adds it.")
    limit: StateLimit = Field(math.inf, description="The most that one state can add.")
    lead: int = Field(1, ge=0, le=1_000_000, description="Periods until the new capacity serves.")


class PowerCost(Fields):
    """A running cost of `coefficient` x rate ^ `exponent` per unit of time."""

    coefficient: SlotAmount = Field(description="The cost at a rate of 1.")
    exponent: Annotated[Any, Number(Grain.SLOT, Range.AT_LEAST_ONE)] = Field(description="The power of the rate.")


class Asset(Fields):
    capacity: SlotLimit = Field(math.inf, description="The highest rate.")
    cost: PerSlot = Field(0.0, description="Running cost per unit of energy.")
    quadratic_cost: SlotAmount = Field(0.0, description="Adds this x rate^2 to the cost per unit of time.")
    expansion: Expansion | None = Field(None, description="Lets capacity be added.")
    capacity_uses: dict[_Resource, _PerState] = Field(
        {}, description="`{resource: amount}` per unit of installed capacity and period."
    )
    capacity_earns: dict[_Resource, _PerState] = Field({}, description="The opposite of `capacity_uses`.")
    technology: str | None = Field(None, description=_TECHNOLOGY_NOTE)


class MeteredAsset(Asset):
    uses: dict[_Resource, PerSlot] = Field({}, description="`{resource: amount}` per unit of energy, as for `cost`.")
    earns: dict[_Resource, PerSlot] = Field({}, description="The opposite of `uses`.")


class CurvedAsset(MeteredAsset):
    power_cost: PowerCost | None = Field(None, description="Adds coefficient x rate^exponent to the cost.")
    golombek_cost: SlotAmount = Field(None, description="g: marginal cost rises by -g x ln(1 - rate / capacity).")


class Plant(CurvedAsset):
    """A firm's source of a commodity."""

    firm: FirmName = Field(description="The owner.")
    node: NodeName = Field(description="Where it produces.")
    commodity: CommodityName | None = Field(None, description=COMMODITY_NOTE)
    capacity: Annotated[Any, Number(Grain.SLOT, Range.LIMIT)] = Field(math.inf, description="The highest rate.")
    minimum: PerSlot = Field(0.0, description="The lowest rate. Below 0, the plant may consume.")
    fixed_cost: PerSlot = Field(0.0, description="Cost per unit of time whatever the output.")


class Arc(CurvedAsset):
    """A one-way link. Capacity and costs count what enters."""

    origin: NodeName = Field(alias="from", description="Where the flow enters.")
    to: NodeName = Field(description="Where it leaves.")
    commodity: CommodityName | None = Field(None, description=COMMODITY_NOTE)
    minimum: SlotAmount = Field(0.0, description="The lowest flow.")
    loss: Annotated[Any, Number(Grain.SLOT, Range.LOSS)] = Field(0.0, description="The share lost on the way.")


class Line(Fields):
    """A line of a DC grid: flow x `reactance` = angle at `from` - angle at `to` - `phase_shift`."""

    origin: NodeName = Field(alias="from", description="Flow counts as positive from here.")
    to: NodeName = Field(description="The other end.")
    commodity: CommodityName | None = Field(None, description=COMMODITY_NOTE)
    reactance: Annotated[Any, Number(Grain.SLOT, Range.NOT_ZERO)] = Field(description="In any one unit per grid.")
    capacity: SlotLimit = Field(math.inf, description="The highest flow, both ways.")
    minimum_flow: PerSlot = Field(None, description="A signed lower limit, on top of `capacity`.")
    maximum_flow: PerSlot = Field(None, description="A signed upper limit, on top of `capacity`.")
    phase_shift: PerSlot = Field(0.0, description="A fixed angle shift, in units of reactance x flow.")
    technology: str | None = Field(None, description=_TECHNOLOGY_NOTE)


class Converter(MeteredAsset):
    """Turns commodities into others for any firm. Capacity counts total output; costs count each input."""

    node: NodeName = Field(description="Where it stands.")
    inputs: dict[CommodityName, Annotated[Any, Number(Grain.SLOT, Range.POSITIVE)]] = Field(
        min_length=1, description="`{commodity: efficiency}`, as alternatives."
    )
    output: dict[CommodityName, SlotAmount] = Field(
        min_length=1, description="A commodity, or `{commodity: share}` for joint products."
    )


class Storage(Asset):
    """A store or a reservoir. Capacity, costs and expansion count discharge."""

    node: NodeName = Field(description="Where it stands.")
    commodity: CommodityName | None = Field(None, description=COMMODITY_NOTE)
    firm: FirmName | None = Field(None, description="The owner. Without one, it is open to all firms.")
    charge_capacity: SlotLimit = Field(0.0, description="The highest rate of charge.")
    efficiency: Annotated[Any, Number(Grain.SLOT, Range.EFFICIENCY)] = Field(
        1.0, description="The share of the charge that is stored."
    )
    volume: StateLimit = Field(math.inf, description="The most energy in stock at the end of a period.")
    initial: Annotated[Any, Number(Grain.ROOT, Range.NOT_NEGATIVE)] = Field(0.0, description="Stock at the start.")
    final: LeafAmount = Field(None, description="The least stock at the end. By default `initial`.")
    inflow: StateAmount = Field(0.0, description="Energy per period. It may be spilled.")
    throughput: StateLimit = Field(math.inf, description="The most energy released per period.")
