"""Consumers."""

from typing import Annotated, Any, Literal

from eqrun.case.model.base import Fields, field
from eqrun.case.model.fields import (
    COMMODITY_NOTE,
    BlockAmount,
    BlockName,
    BlockShare,
    CommodityName,
    FirmName,
    Grain,
    Names,
    NodeName,
    Number,
    PerBlock,
    Range,
)


class Demand(Fields):
    """Consumers at a node: a line (`intercept`, `slope`), a reference point (`price`, `quantity`, `elasticity`)
    or a fixed `quantity`."""

    node: NodeName = field(description="Where the consumers are.")
    commodity: CommodityName | None = field(None, description=COMMODITY_NOTE)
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
