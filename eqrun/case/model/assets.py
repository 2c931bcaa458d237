"""Plants, arcs, lines, converters and storages."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field

from eqrun.case.model.base import Fields, empty_mapping
from eqrun.case.model.fields import (
    COMMODITY_NOTE,
    CommodityName,
    FirmName,
    Grain,
    Lifetime,
    Names,
    NodeName,
    Number,
    PerSlot,
    PerState,
    Range,
    SlotAmount,
    SlotCeiling,
    SlotFloor,
    SlotLimit,
    SlotShare,
    StateAmount,
    StateLimit,
    Varying,
)

_Resource = Annotated[str, Names("resources")]
_Efficiency = Annotated[Any, Number(Grain.SLOT, Range.EFFICIENCY)]
_CAPACITY_USES_NOTE = "`{resource: amount}` per unit of installed capacity and period."
_TECHNOLOGY_NOTE = "A label by which results are grouped."
_USERS_NOTE = "The firms that may use it. By default all that reach it."


class Expansion(Fields):
    """Capacity that can be added in each state."""

    cost: StateAmount = Field(description="Paid once, per unit of capacity, in the state that adds it.")
    limit: StateLimit = Field(math.inf, description="The most that one state can add.")
    lead: int = Field(1, ge=0, le=1_000_000, description="Periods until the new capacity serves.")
    lifetime: Annotated[Any, Lifetime(Grain.STATE, Range.POSITIVE_LIMIT)] = Field(
        math.inf, description="How many periods an addition serves, or a list of the share that survives in each."
    )
    minimum: StateAmount = Field(0.0, description="The least that one state adds.")
    total_limit: Annotated[Any, Number(Grain.LEAF, Range.NOT_NEGATIVE_LIMIT)] = Field(
        math.inf, description="The most that all states on a path add."
    )


class StorageExpansion(Expansion):
    """An expansion of a storage's discharge, which may bring volume and charge capacity with it."""

    volume: StateAmount = Field(0.0, description="The volume that comes with one unit of added discharge.")
    charge_capacity: StateAmount = Field(0.0, description="The charge capacity that comes with one unit.")


class PowerCost(Fields):
    """A running cost of `coefficient` x rate ^ `exponent` per unit of time."""

    coefficient: SlotAmount = Field(description="The cost at a rate of 1.")
    exponent: Annotated[Any, Number(Grain.SLOT, Range.AT_LEAST_ONE)] = Field(description="The power of the rate.")


class Asset(Fields):
    capacity: SlotLimit = Field(math.inf, description="The highest rate.")
    availability: SlotAmount = Field(1.0, description="The share of installed capacity that can be used.")
    minimum: SlotAmount = Field(0.0, description="The lowest rate.")
    maximum: SlotLimit = Field(math.inf, description="The highest rate, however much is installed.")
    cost: PerSlot = Field(0.0, description="Running cost per unit of energy.")
    quadratic_cost: SlotAmount = Field(0.0, description="Adds this x rate^2 to the cost per unit of time.")
    expansion: Expansion | None = Field(None, description="Lets capacity be added.")
    capacity_uses: dict[_Resource, PerState] = empty_mapping(_CAPACITY_USES_NOTE)
    capacity_earns: dict[_Resource, PerState] = empty_mapping("The opposite of `capacity_uses`.")
    technology: str | None = Field(None, description=_TECHNOLOGY_NOTE)


class MeteredAsset(Asset):
    uses: dict[_Resource, PerSlot] = empty_mapping("`{resource: amount}` per unit of energy, as for `cost`.")
    earns: dict[_Resource, PerSlot] = empty_mapping("The opposite of `uses`.")
    minimum_share: SlotAmount = Field(0.0, description="The lowest rate, as a share of installed capacity.")
    ramp: SlotLimit = Field(
        math.inf, description="The most that the rate changes in a step of time, as a share of installed capacity."
    )
    ramp_up: SlotLimit = Field(None, description="In place of `ramp`, for a rise.")
    ramp_down: SlotLimit = Field(None, description="In place of `ramp`, for a fall.")


class CurvedAsset(MeteredAsset):
    power_cost: PowerCost | None = Field(None, description="Adds coefficient x rate^exponent to the cost.")
    golombek_cost: SlotAmount = Field(None, description="g: marginal cost rises by -g x ln(1 - rate / capacity).")


class Plant(CurvedAsset):
    """A firm's source of a commodity."""

    firm: FirmName = Field(description="The owner.")
    node: NodeName = Field(description="Where it produces.")
    commodity: CommodityName | None = Field(None, description=COMMODITY_NOTE)
    capacity: SlotCeiling = Field(math.inf, description="The highest rate.")
    minimum: SlotFloor = Field(0.0, description="The lowest rate. Below 0, the plant may consume.")
    maximum: SlotCeiling = Field(math.inf, description="The highest rate, however much is installed.")
    minimum_share: PerSlot = Field(
        0.0, description="The lowest rate, as a share of installed capacity. Below 0, the plant may consume."
    )
    depletion_cost: StateAmount = Field(0.0, description="The rise in marginal cost per unit of energy so far.")
    fixed_cost: PerSlot = Field(0.0, description="Cost per unit of time whatever the output.")


class Arc(CurvedAsset):
    """A pipeline, a shipping route or a DC link. Capacity and costs count what enters."""

    origin: NodeName = Field(alias="from", description="Where the flow enters.")
    to: NodeName = Field(description="Where it leaves.")
    commodity: CommodityName | None = Field(None, description=COMMODITY_NOTE)
    minimum: SlotFloor = Field(0.0, description="The lowest flow. Below 0, it may run backwards.")
    maximum: SlotCeiling = Field(math.inf, description="The highest flow, however much is installed.")
    minimum_share: PerSlot = Field(
        0.0, description="The lowest flow, as a share of installed capacity. Below 0, it may run backwards."
    )
    loss: Annotated[Any, Number(Grain.SLOT, Range.LOSS)] = Field(0.0, description="The share lost on the way.")
    efficiency: SlotAmount = Field(
        1.0, description="What arrives per unit that enters, before `loss`. It may exceed 1."
    )
    byproducts: dict[NodeName, PerSlot] = empty_mapping(
        "`{node: amount}` that also arrives there per unit that enters. Below 0, it is used up there."
    )
    two_way: bool = Field(False, description="Both directions share the capacity; each has the costs and the loss.")
    users: list[FirmName] | None = Field(None, description=_USERS_NOTE)


class Line(Fields):
    """A line of a DC grid: flow x `reactance` = angle at `from` - angle at `to` - `phase_shift`."""

    origin: NodeName = Field(alias="from", description="Flow counts as positive from here.")
    to: NodeName = Field(description="The other end.")
    commodity: CommodityName | None = Field(None, description=COMMODITY_NOTE)
    reactance: Annotated[Any, Number(Grain.SLOT, Range.NOT_ZERO)] = Field(
        description="In any one unit per grid. At `.inf` the line is open."
    )
    capacity: SlotLimit = Field(math.inf, description="The highest flow, both ways.")
    availability: SlotAmount = Field(1.0, description="The share of installed capacity in use. At 0 the line is open.")
    expansion: Expansion | None = Field(None, description="Lets capacity be added. The reactance stays.")
    capacity_uses: dict[_Resource, PerState] = empty_mapping(_CAPACITY_USES_NOTE)
    capacity_earns: dict[_Resource, PerState] = empty_mapping("The opposite of `capacity_uses`.")
    minimum_flow: SlotFloor = Field(None, description="A signed lower limit, on top of `capacity`.")
    maximum_flow: SlotCeiling = Field(None, description="A signed upper limit, on top of `capacity`.")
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
    users: list[FirmName] | None = Field(None, description=_USERS_NOTE)


class Storage(Asset):
    """A store or a reservoir. Capacity, availability, costs and expansion count discharge."""

    node: NodeName = Field(description="Where it stands.")
    commodity: CommodityName | None = Field(None, description=COMMODITY_NOTE)
    firm: FirmName | None = Field(None, description="The owner. Without one, it is open to all firms.")
    users: list[FirmName] | None = Field(None, description="Open storage: the firms that may use it. By default all.")
    expansion: StorageExpansion | None = Field(None, description="Lets discharge capacity be added.")
    charge_capacity: SlotLimit = Field(0.0, description="The highest rate of charge.")
    charge_availability: SlotAmount = Field(1.0, description="The share of the charge capacity that can be used.")
    minimum_charge: SlotAmount = Field(0.0, description="The lowest rate of charge.")
    maximum_charge: SlotLimit = Field(math.inf, description="The highest rate of charge, however much is installed.")
    charge_cost: PerSlot = Field(0.0, description="Running cost per unit of energy charged.")
    charge_expansion: Expansion | None = Field(None, description="Lets charge capacity be added by itself.")
    efficiency: SlotShare = Field(1.0, description="The share of the charge that is stored.")
    discharge_efficiency: _Efficiency = Field(1.0, description="The share of what leaves the stock that is delivered.")
    standing_loss: Annotated[Any, Number(Grain.SLOT, Range.LOSS)] = Field(
        0.0, description="The share of the stock that is lost per hour."
    )
    volume: StateLimit = Field(math.inf, description="The most energy in stock after each step.")
    volume_expansion: Expansion | None = Field(None, description="Lets volume be added by itself.")
    volume_uses: dict[_Resource, PerState] = empty_mapping(
        "`{resource: amount}` per unit of installed volume and period. Below 0, it earns."
    )
    drawdown_uses: dict[_Resource, PerState] = empty_mapping(
        "`{resource: amount}` per unit by which the stock falls over a period. A rise earns as much."
    )
    holding_cost: PerSlot = Field(0.0, description="Cost per unit in stock and hour.")
    minimum_stock: SlotFloor = Field(0.0, description="The least that all holders keep together after each step.")
    maximum_stock: SlotCeiling = Field(math.inf, description="The most that all holders keep together after each step.")
    minimum_fill: PerSlot = Field(0.0, description="As `minimum_stock`, but a share of the installed volume.")
    maximum_fill: SlotAmount = Field(1.0, description="As `maximum_stock`, but a share of the installed volume.")
    initial: Annotated[Any, Number(Grain.ROOT, Range.NOT_NEGATIVE)] = Field(
        0.0, description="Stock at the start. In open storage, `{firm: stock}`."
    )
    final: Annotated[Any, Number(Grain.LEAF, Range.FLOOR)] = Field(
        None, description="The least stock at the end. By default each holder's `initial`."
    )
    cyclic: bool = Field(False, description="Each holder chooses its opening stock, and ends with the same.")
    per_period: bool = Field(
        False, description="Each period starts afresh: `initial`, `final` or `cyclic` holds in each."
    )
    inflow: PerState = Field(0.0, description="Energy per period. It may be spilled. Below 0, it must be given up.")
    inflow_rate: PerSlot = Field(0.0, description="Inflow as a rate, on top of `inflow`.")
    spill_cost: PerSlot = Field(0.0, description="Cost per unit of inflow that is spilled.")
    throughput: StateLimit = Field(math.inf, description="The most energy released per period.")

    @property
    def opening_stocks(self) -> Mapping[str, Varying]:
        """`initial`, by the firm that holds it."""
        if self.firm is not None:
            return {self.firm: self.initial}
        return self.initial if isinstance(self.initial, Mapping) else {}
