"""The findings and sections of one equilibrium, in the order of the page."""

from collections.abc import Iterator

import numpy as np

from eqrun.reports import figures
from eqrun.reports.contents import Chart, Figure, Page, Section
from eqrun.reports.listing import Column, facts, listing
from eqrun.reports.market.investment import Investment
from eqrun.reports.market.money import Money
from eqrun.reports.market.network import Network
from eqrun.reports.market.outcome import Outcome
from eqrun.reports.market.prices import Prices
from eqrun.reports.market.resources import Resources
from eqrun.reports.market.risk import equilibria_findings, equilibria_section, risk_findings, risk_section
from eqrun.reports.market.stocks import stocks_section
from eqrun.reports.market.supply import Supply
from eqrun.results.result import Result
from eqrun.results.units import HOURS, PLAIN, Unit
from eqrun.table import length, numbers


def market_page(result: Result) -> Page:
    outcome = Outcome(result)
    prices, supply, investment = Prices(outcome), Supply(outcome), Investment(outcome)
    network, resources, money = Network(outcome), Resources(outcome), Money(outcome)

    def sections() -> Iterator[Section]:
        yield equilibria_section(outcome)
        yield from (part.section() for part in (prices, supply, investment, network))
        yield stocks_section(outcome)
        yield resources.section()
        yield money.shares_section()
        yield money.welfare_section()
        yield risk_section(outcome)
        yield _limits(outcome)
        yield _convergence(outcome)

    findings = [text for part in (prices, supply, investment, network, resources, money) for text in part.findings()]
    key_figures = [figure for part in (prices, money, investment, resources) for figure in part.key_figures()]
    findings = [*equilibria_findings(outcome), *findings, *risk_findings(outcome)]
    page = Page("Market equilibrium", findings, key_figures[:5], sections, outcome.case.spec.description)
    page.basis = money.basis
    if result.status != "equilibrium":
        cause = result.summary.get("message", result.status)
        page.kind, page.alert = "Unfinished solve", f"This point is no equilibrium, so do not rely on it: {cause}."
    return page


def _limits(outcome: Outcome) -> Section:
    limits, price = outcome.limits, outcome.units.price
    unit = Unit(noise=price.noise, scales=False) if "resource" in limits["kind"].tolist() else price
    columns = [
        Column("limit", limits["kind"]),
        Column("name", limits["name"]),
        Column("binds for", limits["share"], HOURS),
    ]
    columns += [
        Column("mean rent then", limits["mean_rent"], unit),
        Column("highest rent", limits["highest_rent"], unit),
    ]
    note = "The rent is what one more unit of the limit would be worth to those whom it holds back"
    note += f": in {price.name}, or for a resource per unit of it." if price.name and unit != price else "."
    return Section("Binding constraints", [listing("Limits that hold the market back", columns, note=note)])


def _convergence(outcome: Outcome) -> Section:
    summary, log = outcome.summary, outcome.table("iterations")

    def draw() -> Figure | None:
        if length(log) < 3:
            return None
        step, residual = numbers(log, "iteration"), np.clip(numbers(log, "residual"), 1e-16, 1e16)
        series = {"residual": (step, residual), "tolerance": (step[[0, -1]], np.full(2, summary["tolerance"]))}
        if drawn := figures.curves(series, ("iteration", PLAIN), ("residual", PLAIN), "lines"):
            axis = {
                "type": "log",
                "exponentformat": "power",
                "hoverformat": ".1e",
                "title": drawn["layout"]["yaxis"]["title"],
            }
            drawn["layout"]["yaxis"] = axis | {"gridcolor": drawn["layout"]["yaxis"]["gridcolor"], "automargin": True}
        return drawn

    residual = "infinite" if summary["residual"] is None else f"{summary['residual']:.1e}"
    entries = {
        "status": summary["status"].replace("_", " "),
        "residual": f"{residual}, against a tolerance of {summary['tolerance']:.0e}",
        "method": f"{summary['method']} ({summary['variant']}), with the solver {summary['solver']}",
        "form": summary.get("choice"),
        "size": f"{summary['variables']:,} variables and {summary['constraints']:,} constraints",
        "effort": f"{summary['iterations']:,} iterations and {sum(summary['seconds'].values()):.2f} seconds",
        "versions": ", ".join(f"{name} {version}" for name, version in summary["versions"].items()),
    }
    note = "The residual is the largest relative error in any condition of equilibrium, checked apart from the method."
    return Section(
        "Convergence",
        [facts("The solver and its certificate", entries), Chart("convergence", "Residual by iteration", draw)],
        note,
    )
