"""Firms, and the rules of conduct for the whole market."""

from typing import Literal

from eqrun.case.model.base import Fields, field
from eqrun.case.model.fields import (
    BlockAmount,
    BlockShare,
    NodeName,
)


class Firm(Fields):
    """A firm produces, ships, converts, stores and sells."""

    market_power: BlockShare = field(1.0, description="0 takes prices, 1 is Cournot, between is a conjecture.")
    price_response: BlockAmount = field(
        None, description="Instead of `market_power`: the price drop expected per unit more sold in a market."
    )
    cartel: str | None = field(None, description="Firms with the same label count each other's revenue.")
    nodes: list[NodeName] | None = field(None, description="Where the firm may act. By default everywhere.")


class MarketRules(Fields):
    """Rules for the whole market."""

    competition: Literal["perfect", "cournot", "monopoly"] | None = field(
        None, description="Overrides all conduct, on firms and on demands."
    )
    arbitrage: bool = field(False, description="A trader levels prices among the demands of each grid: a pool.")
