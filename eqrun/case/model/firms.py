"""Firms, their attitude to risk, and the rules of conduct for the whole market."""

from typing import Annotated, Any, Literal

from pydantic import Field

from eqrun.case.model.base import Fields
from eqrun.case.model.fields import BlockAmount, BlockShare, Grain, NodeName, Number, Range


class RiskAttitude(Fields):
    """Nested CVaR: at each branching, a mix of the expected value and the mean of the worst outcomes."""

    weight: Annotated[Any, Number(Grain.CONSTANT, Range.LOSS)] = Field(
        description="How much the worst outcomes count. 0 is risk neutral."
    )
    tail: Annotated[Any, Number(Grain.CONSTANT, Range.EFFICIENCY)] = Field(
        description="The share of probability that counts as the worst outcomes."
    )


class Firm(Fields):
    """A firm produces, ships, converts, stores and sells."""

    market_power: BlockShare = Field(1.0, description="0 takes prices, 1 is Cournot, between is a conjecture.")
    price_response: BlockAmount = Field(
        None, description="Instead of `market_power`: the price drop expected per unit more sold in a market."
    )
    cartel: str | None = Field(None, description="Firms with the same label count each other's revenue.")
    nodes: list[NodeName] | None = Field(None, description="Where the firm may act. By default everywhere.")
    risk: RiskAttitude | None = Field(None, description="Its attitude to risk. By default that of `market.risk`.")


class MarketRules(Fields):
    """Rules for the whole market."""

    competition: Literal["perfect", "cournot", "monopoly"] | None = Field(
        None, description="Overrides all conduct, on firms and on demands."
    )
    arbitrage: bool = Field(False, description="A trader levels prices among the demands of each grid: a pool.")
    risk: RiskAttitude | None = Field(
        None, description="The attitude of every firm and operator without its own. By default they are risk neutral."
    )
    risk_trading: bool = Field(
        False, description="All agents and consumers trade risk freely, and so apply `risk` to their total surplus."
    )
