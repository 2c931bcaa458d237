"""The change from one result to another in prices, quantities and surplus."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from eqrun.analysis.comparison.commodities import by_commodity, shifted_means
from eqrun.analysis.comparison.differences import differences
from eqrun.analysis.comparison.risk import risk_change, risk_values
from eqrun.analysis.comparison.welfare import MARKET_KEYS, Consumers, SurplusChange, surplus_changes
from eqrun.analysis.study import ResultLike, heading, opened, ratio, tabulated
from eqrun.market.risk.attitudes import is_averse
from eqrun.results.result import Result, columns, made_from
from eqrun.table import Coded, Table, concatenate, match, names, numbers


def compare(a: ResultLike, b: ResultLike) -> Result:
    """The change from `a` to `b`, which are results or their folders. Money is expected and discounted."""
    before, after = Consumers(opened(a)), Consumers(opened(b))
    folders, labels = [side for side in (a, b) if not isinstance(side, Result)], [before.case.name, after.case.name]
    if labels[0] == labels[1] and len(folders) == 2:
        labels = [Path(folder).resolve().name for folder in folders]
    summary, tables = changes_between(before, after)
    sides = {"a": labels[0], "b": labels[1], "differences": differences(before.case, after.case)}
    return made_from(Result(heading("compare", " to ".join(labels), "compared") | sides | summary, tables), folders)


def changes_between(before: Consumers, after: Consumers) -> tuple[dict[str, Any], dict[str, Table]]:
    """The summary's figures, and the tables."""
    changes = surplus_changes(before, after)

    def stored(table: str, keys: Sequence[str], figures: Sequence[str], absent: float = 0.0) -> Table:
        return _side_by_side(columns(before.result, table), columns(after.result, table), keys, figures, absent)

    each = _by_demand(before), _by_demand(after)
    demands = _side_by_side(*each, ["demand"], ["price", "energy", "payment"], np.nan)
    surplus = tabulated([asdict(change) for change in changes], ["method"], ["change", "habit"])
    firms = [columns(side.result, "firms") | {"energy": energy_sold(side)} for side in (before, after)]
    tables = {
        "demands": demands
        | {"surplus_change": surplus["change"], "habit": surplus["habit"], "method": surplus["method"]}
        | _side_by_side(*each, ["demand"], ["rationed"], np.nan),
        "commodities": _side_by_side(
            by_commodity(before), by_commodity(after), ["commodity"], ["price", "energy"], np.nan
        ),
        "firms": _side_by_side(firms[0], firms[1], ["firm"], ["energy", "revenue", "cost", "profit"], 0.0),
        "operators": stored("operators", ["operator", "kind"], ["revenue", "cost", "rent"]),
        "prices": stored("prices", MARKET_KEYS, ["price", "quantity"], np.nan),
        "sales": stored("sales", ["firm", *MARKET_KEYS], ["quantity"]),
    }
    summary = {"units": before.result.summary.get("units", {})}
    summary |= welfare_change(before, after, changes) | {"warnings": _warnings(before, after, changes)}
    if is_averse(before.case) or is_averse(after.case):
        figures = ["expected_profit", "risk_premium", "value"]
        tables["risk_values"] = _side_by_side(risk_values(before), risk_values(after), ["agent", "kind"], figures, 0.0)
        entries, meaning = risk_change(before, after, summary["total_surplus"])
        summary |= entries | {"warnings": [*summary["warnings"], meaning]}
    return summary, tables


def welfare_change(a: Consumers, b: Consumers, changes: list[SurplusChange]) -> dict[str, Any]:
    def gained(table: str, column: str) -> float:
        return float(numbers(columns(b.result, table), column).sum() - numbers(columns(a.result, table), column).sum())

    parts = {
        "consumer_surplus": float(sum(change.change for change in changes)),
        "producer_surplus": gained("firms", "profit"),
        "operator_surplus": gained("operators", "rent"),
    }
    methods, bill = {change.method for change in changes}, float(a.weight @ (a.price * a.quantity))
    return parts | {
        "total_surplus": sum(parts.values()),
        "public_purse": _purse(b) - _purse(a),  # a part of the operators' surplus
        "surplus_method": next((method for method in ("undefined", "harberger") if method in methods), "exact"),
        "habit_term": float(sum(change.habit for change in changes)),
        "consumer_share_of_bill": parts["consumer_surplus"] / bill if bill else np.nan,
    }


def _purse(side: Consumers) -> float:
    operators = columns(side.result, "operators")
    return float(numbers(operators, "rent") @ np.array([kind == "resource" for kind in operators["kind"].tolist()]))


def energy_sold(side: Consumers) -> np.ndarray:
    """Per row of the table of firms, expected and discounted."""
    sales, firms = columns(side.result, "sales"), columns(side.result, "firms")
    energy = numbers(sales, "quantity") * side.weight[match(sales, side.markets, MARKET_KEYS)]
    return np.bincount(match(sales, firms, ["firm"]), energy, len(firms["firm"])).astype(float)


def _by_demand(side: Consumers) -> Table:
    energy, payment = side.total(side.energy), side.total(side.energy * side.price)
    # Where next to nothing is bought, the mean by quantity is noise.
    bought = energy > 1e-9 * energy.max(initial=0.0)
    price = np.where(bought, ratio(payment, energy), side.total(side.weight * side.price) / side.total(side.weight))
    rationed = side.total(side.weight * side.rationed)
    return {"demand": Coded.of(side.names), "price": price, "energy": energy, "payment": payment, "rationed": rationed}


def _side_by_side(a: Table, b: Table, keys: Sequence[str], figures: Sequence[str], absent: float) -> Table:
    """The rows of `a`, then those that only `b` has."""
    new = match(b, a, keys) < 0
    table = dict(concatenate([{key: a[key] for key in keys}, {key: names(b, key)[new] for key in keys}]))
    in_a, in_b = match(table, a, keys), match(table, b, keys)
    for figure in figures:
        one, two = np.append(numbers(a, figure), absent)[in_a], np.append(numbers(b, figure), absent)[in_b]
        table |= {f"{figure}_a": one, f"{figure}_b": two, f"{figure}_change": two - one}
    return table


def _warnings(a: Consumers, b: Consumers, changes: list[SurplusChange]) -> list[str]:
    found = [
        f"{label} is not an equilibrium: its status is {side.result.status}"
        for label, side in (("A", a), ("B", b))
        if side.result.status != "equilibrium"
    ]
    if not np.array_equal(a.case.hours, b.case.hours) or not np.array_equal(a.case.present_value, b.case.present_value):
        found.append("A and B differ in their states, hours, probabilities or discounts; each is summed by its own")
    if lost := [change.demand for change in changes if change.method == "undefined"]:
        cause = "only changes in surplus are defined there, and A and B do not have the same markets"
        found.append(f"no consumer surplus for {', '.join(lost[:5])}: {cause}")
    rough = [change.demand for change in changes if change.method == "harberger"]
    if moved := [name for name in rough if a.curve(name) != b.curve(name)]:
        found.append(f"demand itself differs for {', '.join(moved[:5])}; the surplus counts the change in prices only")
    return found + shifted_means(a, b)
