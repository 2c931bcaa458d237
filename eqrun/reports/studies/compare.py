"""The page of `eqrun compare`."""

from collections.abc import Iterator

from eqrun.reports.contents import KeyFigure, Page, Section
from eqrun.reports.listing import Column, facts, listing
from eqrun.reports.studies.changes import Changes
from eqrun.reports.studies.commodities import commodity_moves, price_changes
from eqrun.reports.wording import DISCOUNTED, listed, moves
from eqrun.results.result import Result


def compare_page(result: Result) -> Page:
    summary, changes = result.summary, Changes(result, {"a": "in A", "b": "in B"})
    units, (before, after) = changes.units, changes.mean_prices
    bought = changes.totals("energy")
    differences = summary.get("differences", [])
    told = [f"{one['field']} ({one['a']} in A, {one['b']} in B)" for one in differences]
    together = [
        f"From A to B, the mean price over all demands {moves(before, after, units.price)}.",
        f"The energy bought {moves(bought[0], bought[1], units.energy)}.",
    ]
    findings = [
        *(
            [f"The cases differ in {listed(told) if len(told) <= 3 else 'several fields, listed at the end'}."]
            if told
            else []
        ),
        *([f"From A to B, {moved}" for moved in commodity_moves(result, units)] or together),
        *changes.findings(),
    ]
    if summary.get("risk_premium"):
        premium, adjusted = (units.money.text(summary[key], True) for key in ("risk_premium", "risk_adjusted_surplus"))
        findings.append(f"Risk premia change by {premium}. Allowing for that, total surplus changes by {adjusted}.")

    def sections() -> Iterator[Section]:
        yield changes.prices_section()
        yield changes.surplus_section()
        method = {"A": summary.get("a"), "B": summary.get("b"), "consumer surplus": summary["surplus_method"]}
        fields = [
            Column(text, [one[key] for one in differences])
            for key, text in (("field", "field"), ("a", "in A"), ("b", "in B"))
        ]
        yield Section(
            "Method",
            [facts("What was compared", method), listing("Where the cases differ", fields, note="Up to 50 fields.")],
        )

    price = KeyFigure("Mean price", units.price.text(after - before, True), f"to {units.price.text(after)}")
    sides = f"A is {summary['a']}, and B is {summary['b']}." if summary.get("a") != summary.get("b") else ""
    prices = price_changes(result, units.price) or [price]
    return Page("Comparison", findings, [*prices, *changes.key_figures()], sections, sides, basis=DISCOUNTED)
