"""What a comparison can say where agents are risk averse."""

from typing import Any

import numpy as np

from eqrun.analysis.comparison.welfare import Consumers
from eqrun.market.risk.attitudes import is_averse
from eqrun.results.result import columns
from eqrun.table import Coded, Table, concatenate, match, numbers


def risk_values(side: Consumers) -> Table:
    """Each firm's and operator's risk-adjusted value. For the risk neutral that is their expected profit."""
    firms, operators = columns(side.result, "firms"), columns(side.result, "operators")
    kind = Coded.of(["firm"] * len(firms["firm"]))
    table = concatenate(
        [
            {"agent": firms["firm"], "kind": kind, "expected_profit": firms["profit"]},
            {"agent": operators["operator"], "kind": operators["kind"], "expected_profit": operators["rent"]},
        ]
    )
    profit = numbers(table, "expected_profit")
    premium = np.zeros(len(profit))
    if is_averse(side.case):
        stored = columns(side.result, "risk_values")
        premium = numbers(stored, "risk_premium")[match(table, stored, ["agent", "kind"])]
    return table | {"risk_premium": premium, "value": profit - premium}


def risk_change(a: Consumers, b: Consumers, total_surplus: float) -> tuple[dict[str, Any], str]:
    """Entries for the summary, and what the welfare figures mean."""
    where = "" if is_averse(a.case) == is_averse(b.case) else " in A" if is_averse(a.case) else " in B"
    meaning = (
        f"agents are risk averse{where}: profits and surplus are expected values at the case's probabilities, "
        "which is not what those agents maximise. "
    )
    if not _same_attitudes(a, b):
        return {}, meaning + "The two sides value risk differently, so they have no risk-adjusted total in common"
    premium = b.result.summary["risk_premium"] - a.result.summary["risk_premium"]
    entries = {"risk_premium": premium, "risk_adjusted_surplus": total_surplus - premium}
    return entries, meaning + "The risk-adjusted total deducts their risk premia"


def _same_attitudes(a: Consumers, b: Consumers) -> bool:
    one, two = a.case.spec, b.case.spec
    if not (is_averse(a.case) and is_averse(b.case)):
        return False
    firms = all(one.firms[name].risk == two.firms[name].risk for name in one.firms.keys() & two.firms.keys())
    return firms and (one.market.risk, one.market.risk_trading) == (two.market.risk, two.market.risk_trading)
