"""Each agent's attitude to risk, and the cases in which it cannot be followed."""

from typing import NamedTuple

import numpy as np

from eqrun.case.case import Case
from eqrun.case.model.firms import RiskAttitude
from eqrun.errors import Fault, MethodError
from eqrun.market.building.builder import Builder
from eqrun.problem.labels import Agent


class Views(NamedTuple):
    view: np.ndarray  # per owner, or -1 for one who is risk neutral
    weight: np.ndarray  # views x 1
    tail: np.ndarray  # views x 1


def mentions_risk(case: Case) -> bool:
    rules = case.spec.market
    return bool(rules.risk or rules.risk_trading or any(firm.risk for firm in case.spec.firms.values()))


def is_averse(case: Case) -> bool:
    """Whether anybody weighs the scenarios otherwise than by their probabilities."""
    rules = case.spec.market
    own = [] if rules.risk_trading else [firm.risk for firm in case.spec.firms.values()]
    return _branches(case) and any(map(_counts, [rules.risk, *own]))


def refuse_risk(case: Case, what: str) -> None:
    if is_averse(case):
        raise MethodError(
            f"{what} cannot handle risk aversion. Remove `risk` from the firms and the market, or set its weight to 0"
        )


def attitudes(builder: Builder) -> list[RiskAttitude | None]:
    """Per owner."""
    spec = builder.case.spec
    if spec.market.risk_trading:
        return [spec.market.risk] * len(builder.agents)
    others = [None if agent == Agent.CONSUMERS else spec.market.risk for agent in builder.agents[len(spec.firms) :]]
    return [firm.risk or spec.market.risk for firm in spec.firms.values()] + others


def views(builder: Builder) -> Views:
    each = attitudes(builder)
    averse = np.array([_counts(attitude) for attitude in each]) & _branches(builder.case)
    held = [
        (attitude.weight, attitude.tail) for attitude, counts in zip(each, averse, strict=True) if attitude and counts
    ]
    view = np.where(averse, np.cumsum(averse) - 1, -1)
    if builder.case.spec.market.risk_trading:
        view, held = np.minimum(view, 0), held[:1]
    table = np.array(held, dtype=float).reshape(-1, 2)
    return Views(view, table[:, :1], table[:, 1:])


def check_attitudes(builder: Builder) -> None:
    case, rules = builder.case, builder.case.spec.market
    own = [name for name, firm in case.spec.firms.items() if firm.risk]
    if rules.risk_trading and not rules.risk:
        message = "needs `market.risk`, the one attitude that all who trade risk then share"
        builder.faults.append(Fault(("market", "risk_trading"), message))
    elif rules.risk_trading and own:
        message = "has no effect, nor has any other firm's: with risk_trading, all share `market.risk`"
        builder.warnings.append(Fault(("firms", own[0], "risk"), message))
    elif not _branches(case):
        path = ("firms", own[0], "risk") if own else ("market", "risk")
        builder.warnings.append(Fault(path, "has no effect: the scenarios do not branch"))


def _counts(attitude: RiskAttitude | None) -> bool:
    return attitude is not None and attitude.weight > 0 and attitude.tail < 1


def _branches(case: Case) -> bool:
    return int(case.timeline.is_leaf.sum()) > 1
