"""The page of `eqrun compare`."""

from collections.abc import Iterator

from eqrun.reports.contents import KeyFigure, Page, Section
from eqrun.reports.listing import facts
from eqrun.reports.studies.changes import Changes
from eqrun.reports.wording import moves
from eqrun.results.result import Result


def compare_page(result: Result) -> Page:
    summary, changes = result.summary, Changes(result, {"a": "in A", "b": "in B"})
    units, (before, after) = changes.units, changes.mean_prices
    findings = [
        f"From A to B, the mean price over all demands {moves(before, after, units.price)}.",
        f"The energy bought {moves(*changes.totals('energy'), units.energy)}.",  # type: ignore[call-arg]
        *changes.findings(),
    ]
    if summary.get("risk_premium"):
        premium, adjusted = (units.money.text(summary[key], True) for key in ("risk_premium", "risk_adjusted_surplus"))
        findings.append(f"Risk premia change by {premium}. Allowing for that, total surplus changes by {adjusted}.")

    def sections() -> Iterator[Section]:
        yield changes.prices_section()
        yield changes.surplus_section()
        method = {"A": summary.get("a"), "B": summary.get("b"), "consumer surplus": summary["surplus_method"]}
        yield Section("Method", [facts("What was compared", method)])

    price = KeyFigure("Mean price", units.price.text(after - before, True), f"to {units.price.text(after)}")
    sides = f"A is {summary['a']}, and B is {summary['b']}." if summary.get("a") != summary.get("b") else ""
    return Page("Comparison", findings, [price, *changes.key_figures()], sections, sides)
