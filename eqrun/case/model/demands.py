"""Consumers."""

from typing import Annotated, Any, Literal

from pydantic import Field

from eqrun.case.model.base import Fields, empty_mapping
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

    node: NodeName = Field(description="Where the consumers are.")
    commodity: CommodityName | None = Field(None, description=COMMODITY_NOTE)
    intercept: PerBlock = Field(None, description="Line: the price at which nothing is bought.")
    slope: Annotated[Any, Number(Grain.BLOCK, Range.NOT_NEGATIVE)] = Field(
        None, description="Line: the price drop per unit of quantity."
    )
    price: Annotated[Any, Number(Grain.BLOCK, Range.POSITIVE)] = Field(None, description="The reference price.")
    quantity: PerBlock = Field(
        None, description="The reference quantity, or the fixed load. A negative load is a net export that firms buy."
    )
    elasticity: Annotated[Any, Number(Grain.BLOCK, Range.NEGATIVE)] = Field(
        None, description="Own-price elasticity at the reference point."
    )
    block_elasticities: dict[BlockName, dict[BlockName, Annotated[Any, Number(Grain.STATE)]]] = empty_mapping(
        "`{this block: {other block: e}}`: the response to another block's price."
    )
    cross_elasticities: dict[Annotated[str, Names("demands")], PerBlock] = empty_mapping(
        "`{other demand: e}`: the response to that demand's price in the same state and block."
    )
    lag: PerBlock = Field(None, description="Elasticity to this block's quantity in the previous state.")
    curve: Literal["linear", "isoelastic"] = Field("linear", description="The curve through the reference point.")
    price_cap: Annotated[Any, Number(Grain.BLOCK, Range.LIMIT)] = Field(
        None, description="The most that consumers pay. What they want at that price and do not get is rationed."
    )
    sellers: list[FirmName] | None = Field(None, description="Who may sell here. By default all that reach the node.")
    market_power: dict[FirmName, BlockShare] = empty_mapping("`{firm: v}`: conduct in this market alone.")
    minimum_sales: dict[FirmName, BlockAmount] = empty_mapping("`{firm: rate}`: a delivery duty.")
    maximum_sales: dict[FirmName, Annotated[Any, Number(Grain.BLOCK, Range.NOT_NEGATIVE_LIMIT)]] = empty_mapping(
        "`{firm: rate}`: a quota."
    )
    forward_sales: dict[FirmName, PerBlock] = empty_mapping("`{firm: rate}`: volume hedged in advance.")
    uses: dict[Annotated[str, Names("resources")], PerBlock] = empty_mapping(
        "`{resource: amount}` per unit of energy bought. Sellers pay, so the price includes it."
    )
    earns: dict[Annotated[str, Names("resources")], PerBlock] = empty_mapping("The opposite of `uses`.")
    same_price_across: list[Literal["block", "period"]] = Field(
        default_factory=list, description="A flat or seasonal tariff.", json_schema_extra={"default": []}
    )

    @property
    def form(self) -> Literal["line", "reference", "fixed"]:
        if self.intercept is not None or self.slope is not None:
            return "line"
        return "fixed" if self.price is None and self.elasticity is None else "reference"
