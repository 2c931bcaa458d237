"""Firms, and the rules of conduct for the whole market."""

from typing import Literal

from pydantic import Field

from eqrun.case.model.base import Fields
from eqrun.case.model.fields import (
    BlockAmount,
    BlockShare,
    NodeName,
)


class Firm(Fields):
    """A firm produces, ships, converts, stores and sells."""

    market_power: BlockShare = Field(1.0, description="0 takes prices, 1 is Cournot, between is a conjecture.")
    price_response: BlockAmount = Field(
        None, description="Instead of `market_power`: the price drop expected per unit more sold in a market."
    )
    cartel: str | None = Field(None, description="Firms with the same label count each other's revenue.")
    nodes: list[NodeName] | None = Field(None, description="Where the firm may act. By default everywhere.")


class MarketRules(Fields):
    """Rules for the whole market."""

    competition: Literal["perfect", "cournot", "monopoly"] | None = Field(
        None, description="Overrides all conduct, on firms and on demands."
    )
    arbitrage: bool = Field(False, description="A trader levels prices among the demands of each grid: a pool.")
