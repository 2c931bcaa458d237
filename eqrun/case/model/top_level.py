"""The top level of a case file."""

from typing import Annotated, Any, Literal

from pydantic import Field

from eqrun.case.model.assets import Arc, Converter, Line, Plant, Storage
from eqrun.case.model.base import Fields
from eqrun.case.model.demands import Demand
from eqrun.case.model.fields import Grain, Names, Number, Range, StateAmount
from eqrun.case.model.firms import Firm, MarketRules
from eqrun.case.model.policies import Contract, Resource

FORMAT_VERSION = 1
LISTED_SECTIONS = ("nodes", "periods", "blocks", "scenarios", "firms")
ASSET_SECTIONS = ("plants", "arcs", "lines", "converters", "storages")
SECTIONS = (*LISTED_SECTIONS, *ASSET_SECTIONS, "demands", "contracts", "resources")
TIME_SECTIONS = ("scenarios", "periods", "blocks")


def singular(section: str) -> str:
    return "commodity" if section == "commodities" else section.removesuffix("s")


_Positive = Annotated[Any, Number(Grain.STATE, Range.POSITIVE)]
_Coordinate = Annotated[Any, Number(Grain.CONSTANT)]


class Units(Fields):
    """Labels for reports. They convert nothing."""

    price: str = Field("", description="Such as `EUR/MWh`.")
    quantity: str = Field("", description="A rate, such as `MW`.")
    money: str = Field("", description="Such as `EUR`.")


class Node(Fields):
    """A place."""

    region: str | None = Field(None, description="By default the node is its own region.")
    x: _Coordinate = Field(None, description="Longitude, or any plane's first coordinate, for maps.")
    y: _Coordinate = Field(None, description="Latitude, or any plane's second coordinate, for maps.")


class Period(Fields):
    """A step in time. Periods are in order."""

    discount: _Positive = Field(1.0, description="The factor on this period's money, such as 0.95. It is not a rate.")


class Block(Fields):
    """A part of every period with its own demand and price. Blocks have no order unless the case gives them one."""

    hours: StateAmount = Field(1.0, description="How long it lasts, all passes together, in any unit of time.")
    shape: list[Annotated[Any, Number(Grain.CONSTANT, Range.NOT_NEGATIVE)]] = Field(
        [1.0], min_length=1, description="Relative load in each of its equally long slots."
    )
    cycle: str | None = Field(None, description="Adjacent blocks with one name here run in order, and recur together.")
    repeats: Annotated[Any, Number(Grain.STATE, Range.AT_LEAST_ONE)] = Field(
        None, description="How many passes its cycle makes before the next begins. By default 1."
    )
    duration: _Positive = Field(None, description="How long one pass lasts for stocks. By default `hours` / `repeats`.")


class Scenario(Fields):
    """A branch of the tree. It lasts until its children start, or to the last period."""

    parent: Annotated[str, Names("scenarios")] | None = Field(None, description="The branch that it grows from.")
    probability: Annotated[Any, Number(Grain.CONSTANT, Range.SHARE)] = Field(
        1.0, description="Conditional on the parent. Siblings sum to 1; a sum within 0.001 is rescaled."
    )
    start: Annotated[str, Names("periods")] | None = Field(
        None, description="Its first period. By default the one after its parent's first."
    )


class TableOptions(Fields):
    """How to read tables that do not show it themselves."""

    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark in a number such as `1,234`.")
    dates: Literal["day_first", "month_first"] | None = Field(
        None, description="The order in a date such as `1/2/2030`."
    )
    encoding: str | None = Field(None, description="The code page of tables that are not Unicode, such as `cp1250`.")


class Spec(Fields):
    """An eqrun case."""

    version: int = Field(FORMAT_VERSION, description="The version of the case format.")
    extends: str | None = Field(None, description="A case file that this one changes.")
    tables: TableOptions = Field(default_factory=TableOptions.model_construct, description="For ambiguous tables.")
    name: str | None = Field(None, description="A label for reports. By default the file's name.")
    description: str = Field("", description="Free text for reports.")
    units: Units = Field(default_factory=Units.model_construct, description="What prices, rates and money are called.")
    commodities: list[str] = Field(["energy"], min_length=1, description="What is traded.")
    nodes: dict[str, Node] = Field(min_length=1, description="A list, or name: fields.")
    periods: dict[str, Period] = Field(
        default_factory=lambda: {"1": Period.model_construct()},
        min_length=1,
        description="An ordered list, or name: fields. By default `[1]`.",
    )
    discount_rate: Annotated[Any, Number(Grain.CONSTANT, Range.LOSS)] = Field(
        None, description="Per year, such as 0.05, for periods named by years. It multiplies each `discount`."
    )
    chronological: bool | None = Field(
        None, description="Puts each period's blocks and slots in time order. A block's `cycle` or `repeats` does too."
    )
    blocks: dict[str, Block] = Field(
        default_factory=lambda: {"all": Block.model_construct()},
        min_length=1,
        description="A list, or name: fields. By default `[all]`.",
    )
    scenarios: dict[str, Scenario] = Field(
        default_factory=lambda: {"base": Scenario.model_construct()},
        min_length=1,
        description="The tree, as name: fields. By default `[base]`.",
    )
    market: MarketRules = Field(default_factory=MarketRules.model_construct, description="Conduct and arbitrage.")
    firms: dict[str, Firm] = Field(min_length=1, description="A list, or name: fields.")
    plants: dict[str, Plant] = Field({}, description="Name: fields.")
    demands: dict[str, Demand] = Field({}, description="Name: fields.")
    arcs: dict[str, Arc] = Field({}, description="Name: fields.")
    lines: dict[str, Line] = Field({}, description="Name: fields.")
    converters: dict[str, Converter] = Field({}, description="Name: fields.")
    storages: dict[str, Storage] = Field({}, description="Name: fields.")
    contracts: dict[str, Contract] = Field({}, description="Name: fields.")
    resources: dict[str, Resource] = Field({}, description="Name: fields.")
