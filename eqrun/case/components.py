"""The components of a market. Field descriptions here become the JSON Schema and the field reference."""

import math
from typing import Annotated, Any, Literal

from eqrun.case.fields import (
    BlockAmount,
    BlockName,
    BlockShare,
    CommodityName,
    FirmName,
    Grain,
    LeafAmount,
    Names,
    NodeName,
    Number,
    PerBlock,
    PerSlot,
    Range,
    SlotAmount,
    SlotLimit,
    StateAmount,
    StateLimit,
)
from eqrun.case.parts import Fields, field

_COMMODITY = "May be left out when the case has one commodity."


class Firm(Fields):
    """A firm produces, ships, converts, stores and sells."""

    market_power: BlockShare = field(1.0, description="0 takes prices, 1 is Cournot, between is a conjecture.")
    price_response: BlockAmount = field(
        None, description="Instead of `market_power`: the price drop expected per unit more sold in a market."
    )
    cartel: str | None = field(None, description="Firms with the same label count each other's revenue.")
    nodes: list[NodeName] | None = field(None, description="Where the firm may act. By default everywhere.")


class Demand(Fields):
    """Consumers at a node: a line (`intercept`, `slope`), a reference point (`price`, `quantity`, `elasticity`)
    or a fixed `quantity`."""

    node: NodeName = field(description="Where the consumers are.")
    commodity: CommodityName | None = field(None, description=_COMMODITY)
    intercept: PerBlock = field(None, description="Line: the price at which nothing is bought.")
    slope: Annotated[Any, Number(Grain.BLOCK, Range.NOT_NEGATIVE)] = field(
        None, description="Line: the price drop per unit of quantity."
    )
    price: Annotated[Any, Number(Grain.BLOCK, Range.POSITIVE)] = field(None, description="The reference price.")
    quantity: BlockAmount = field(None, description="The reference quantity, or the fixed load.")
    elasticity: Annotated[Any, Number(Grain.BLOCK, Range.NEGATIVE)] = field(
        None, description="Own-price elasticity at the reference point."
    )
    block_elasticities: dict[BlockName, dict[BlockName, Annotated[Any, Number(Grain.STATE)]]] = field(
        {}, description="`{this block: {other block: e}}`: the response to another block's price."
    )
    cross_elasticities: dict[Annotated[str, Names("demands")], PerBlock] = field(
        {}, description="`{other demand: e}`: the response to that demand's price in the same state and block."
    )
    lag: PerBlock = field(None, description="Elasticity to this block's quantity in the previous state.")
    curve: Literal["linear", "isoelastic"] = field("linear", description="The curve through the reference point.")
    price_cap: PerBlock = field(None, description="Fixed load: the price at which load is shed.")
    sellers: list[FirmName] | None = field(None, description="Who may sell here. By default all that reach the node.")
    market_power: dict[FirmName, BlockShare] = field({}, description="`{firm: v}`: conduct in this market alone.")
    minimum_sales: dict[FirmName, BlockAmount] = field({}, description="`{firm: rate}`: a delivery duty.")
    maximum_sales: dict[FirmName, Annotated[Any, Number(Grain.BLOCK, Range.NOT_NEGATIVE_LIMIT)]] = field(
        {}, description="`{firm: rate}`: a quota."
    )
    forward_sales: dict[FirmName, PerBlock] = field({}, description="`{firm: rate}`: volume hedged in advance.")
    same_price_across: list[Literal["block", "period"]] = field([], description="A flat or seasonal tariff.")

    @property
    def form(self) -> Literal["line", "reference", "fixed"]:
        if self.intercept is not None or self.slope is not None:
            return "line"
        return "fixed" if self.price is None and self.elasticity is None else "reference"


class Expansion(Fields):
    """Capacity that can be added in each state."""

    cost: StateAmount = field(description="Paid once, per unit of capacity, in the state that adds it.")
    limit: StateLimit = field(math.inf, description="The most that one state can add.")
    lead: int = field(1, ge=0, le=1_000_000, description="Periods until the new capacity serves.")


class PowerCost(Fields):
    """A running cost of `coefficient` x rate ^ `exponent` per unit of time."""

    coefficient: SlotAmount = field(description="The cost at a rate of 1.")
    exponent: Annotated[Any, Number(Grain.SLOT, Range.AT_LEAST_ONE)] = field(description="The power of the rate.")


class Asset(Fields):
    capacity: SlotLimit = field(math.inf, description="The highest rate.")
    cost: PerSlot = field(0.0, description="Running cost per unit of energy.")
    quadratic_cost: SlotAmount = field(0.0, description="Adds this x rate^2 to the cost per unit of time.")
    expansion: Expansion | None = field(None, description="Lets capacity be added.")


class CurvedAsset(Asset):
    power_cost: PowerCost | None = field(None, description="Adds coefficient x rate^exponent to the cost.")
    golombek_cost: SlotAmount = field(None, description="g: marginal cost rises by -g x ln(1 - rate / capacity).")


class Plant(CurvedAsset):
    """A firm's source of a commodity."""

    firm: FirmName = field(description="The owner.")
    node: NodeName = field(description="Where it produces.")
    commodity: CommodityName | None = field(None, description=_COMMODITY)
    capacity: Annotated[Any, Number(Grain.SLOT, Range.LIMIT)] = field(math.inf, description="The highest rate.")
    minimum: PerSlot = field(0.0, description="The lowest rate. Below 0, the plant may consume.")
    fixed_cost: PerSlot = field(0.0, description="Cost per unit of time whatever the output.")
    uses: dict[Annotated[str, Names("resources")], PerSlot] = field(
        {}, description="`{resource: amount per unit of energy}`."
    )


class Arc(CurvedAsset):
    """A one-way link. Capacity and costs count what enters."""

    origin: NodeName = field(alias="from", description="Where the flow enters.")
    to: NodeName = field(description="Where it leaves.")
    commodity: CommodityName | None = field(None, description=_COMMODITY)
    minimum: SlotAmount = field(0.0, description="The lowest flow.")
    loss: Annotated[Any, Number(Grain.SLOT, Range.LOSS)] = field(0.0, description="The share lost on the way.")


class Line(Fields):
    """A line of a DC grid: flow x `reactance` = angle at `from` - angle at `to` - `phase_shift`."""

    origin: NodeName = field(alias="from", description="Flow counts as positive from here.")
    to: NodeName = field(description="The other end.")
    commodity: CommodityName | None = field(None, description=_COMMODITY)
    reactance: Annotated[Any, Number(Grain.SLOT, Range.NOT_ZERO)] = field(description="In any one unit per grid.")
    capacity: SlotLimit = field(math.inf, description="The highest flow, both ways.")
    minimum_flow: PerSlot = field(None, description="A signed lower limit, on top of `capacity`.")
    maximum_flow: PerSlot = field(None, description="A signed upper limit, on top of `capacity`.")
    phase_shift: PerSlot = field(0.0, description="A fixed angle shift, in units of reactance x flow.")


class Converter(Asset):
    """Turns commodities into others for any firm. Capacity counts total output; costs count each input."""

    node: NodeName = field(description="Where it stands.")
    inputs: dict[CommodityName, Annotated[Any, Number(Grain.SLOT, Range.POSITIVE)]] = field(
        min_length=1, description="`{commodity: efficiency}`, as alternatives."
    )
    output: dict[CommodityName, SlotAmount] = field(
        min_length=1, description="A commodity, or `{commodity: share}` for joint products."
    )


class Storage(Asset):
    """A store or a reservoir. Capacity, costs and expansion count discharge."""

    node: NodeName = field(description="Where it stands.")
    commodity: CommodityName | None = field(None, description=_COMMODITY)
    firm: FirmName | None = field(None, description="The owner. Without one, it is open to all firms.")
    charge_capacity: SlotLimit = field(0.0, description="The highest rate of charge.")
    efficiency: Annotated[Any, Number(Grain.SLOT, Range.EFFICIENCY)] = field(
        1.0, description="The share of the charge that is stored."
    )
    volume: StateLimit = field(math.inf, description="The most energy in stock at the end of a period.")
    initial: Annotated[Any, Number(Grain.ROOT, Range.NOT_NEGATIVE)] = field(0.0, description="Stock at the start.")
    final: LeafAmount = field(None, description="The least stock at the end. By default `initial`.")
    inflow: StateAmount = field(0.0, description="Energy per period. It may be spilled.")
    throughput: StateLimit = field(math.inf, description="The most energy released per period.")


class Contract(Fields):
    """Take or pay: on each path of the tree, energy short of the volume costs the penalty."""

    plants: list[Annotated[str, Names("plants")]] = field(min_length=1, description="Whose energy counts.")
    volume: LeafAmount = field(description="Energy over the horizon.")
    penalty: LeafAmount = field(description="Per unit short, in the last period's money.")


class Resource(Fields):
    """Something that plants use, such as emission rights."""

    price: PerSlot = field(0.0, description="A tax per unit used.")
    limit: Annotated[Any, Number(Grain.STATE, Range.LIMIT)] = field(
        math.inf, description="Shared by all plants. Its clearing price adds to the tax."
    )
    per: Literal["period", "horizon"] = field("period", description="What the limit spans.")
