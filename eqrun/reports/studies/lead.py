"""The page of `eqrun lead`: the choices, and then the market that follows from them."""

from collections.abc import Iterator

import numpy as np

from eqrun.reports import figures
from eqrun.reports.contents import Chart, Figure, KeyFigure, Page, Section
from eqrun.reports.listing import Column, facts, listing
from eqrun.reports.market.page import market_page
from eqrun.reports.wording import listed, moves
from eqrun.results.cells import positions
from eqrun.results.result import Result, columns
from eqrun.results.units import PLAIN, Unit, units_of
from eqrun.table import numbers, rows


def lead_page(result: Result) -> Page:
    summary, market, units = result.summary, market_page(result), units_of(result.summary)
    choices, findings, key_figures = columns(result, "choices"), [], []
    for name, agent in summary["agents"].items():
        own = [row for row in rows(choices, "agent", "choice", "value", "start") if row[0] == name]
        sales = [row[2:] for row in own if row[1] == "sales"]
        acts = [f"sets {path} to {PLAIN.text(value)}" for _, path, value, _ in own if path != "sales"]
        if len(sales) == 1:
            acts.append(
                f"commits to selling {units.rate.amount(sales[0][0])} in place of {units.rate.amount(sales[0][1])}"
            )
        elif sales:
            acts.append(f"commits its sales in {len(sales):,} markets")
        payoff = moves(agent["payoff_at_start"], agent["payoff"], units.money)
        who = "the regulator" if name == "regulator" else name
        findings.append(f"Choosing first, {who} {listed(acts)}. Its payoff ({agent['objective']}) {payoff}.")
        gain = units.money.text(agent["payoff"] - agent["payoff_at_start"], True)
        key_figures.append(KeyFigure(f"Payoff of {who}", gain, "against the start"))

    def sections() -> Iterator[Section]:
        yield _choices(result)
        yield from market.sections()
        search = summary["search"]
        entries = {key.replace("_", " "): search[key] for key in ("ending", "rounds", "solves", "without_equilibrium")}
        yield Section("Search", [facts("How the choices were found", entries)], search["statement"])

    caveat = "The choices are the best that a search found. They are not proven to be the best of all."
    findings += [caveat] * (not market.alert)
    alert = summary["search"]["statement"] if summary["search"]["ending"] != "settled" else market.alert
    findings, key_figures = [*findings, *market.findings], [*key_figures[:2], *market.figures[:3]]
    return Page("Leaders and followers", findings, key_figures, sections, market.description, alert, market.basis)


def _choices(result: Result) -> Section:
    choices, agents, search = (columns(result, name) for name in ("choices", "agents", "search"))
    units, is_sale = units_of(result.summary), positions(choices, "choice", ["sales"]) == 0
    axes = {
        f"{name}: {path}": (name, path) for name, agent in result.summary["agents"].items() for path in agent["choices"]
    }
    axes |= {
        f"{name}: energy sold": (name, "energy") for name, agent in result.summary["agents"].items() if agent["leader"]
    }

    def draw(choice: str) -> Figure | None:
        name, path = axes[choice]
        tried = (positions(search, "agent", [name]) == 0) & ~np.isnan(numbers(search, "payoff"))
        tried &= numbers(search, "round") == numbers(search, "round")[tried].max(initial=0)
        x, payoff = numbers(search, path)[tried], numbers(search, "payoff")[tried]
        if len(x) < 2:
            return None
        best = [int(np.argmax(payoff))]
        across: tuple[str, Unit] = ("energy sold", units.energy) if path == "energy" else (path, PLAIN)
        drawn = figures.curves(
            {"tried": (x, payoff), "the best": (x[best], payoff[best])}, across, ("payoff", units.money), "markers"
        )
        if drawn:
            drawn["data"][1]["marker"] |= {"size": 14, "symbol": "star"}
        return drawn

    who = Column("agent", choices["agent"])
    numbers_set = [who, Column("choice", choices["choice"])]
    headings = {"value": "chosen", "start": "at the start", "low": "least allowed", "high": "most allowed"}
    numbers_set += [
        Column(text, [PLAIN.text(v) for v in numbers(choices, key)], right=True) for key, text in headings.items()
    ]
    sales = [
        who,
        *(Column(key, choices[key], optional=key != "demand") for key in ("demand", "scenario", "period", "block")),
    ]
    sales += [
        Column("committed", choices["value"], units.rate),
        Column("without leading", choices["start"], units.rate),
    ]
    payoffs = [Column("agent", agents["agent"]), Column("objective", agents["objective"])]
    payoffs += [
        Column("payoff", agents["payoff"], units.money),
        Column("at the start", agents["payoff_at_start"], units.money),
    ]
    note = "Each point is an equilibrium of the market that follows, from the last round of the search."
    parts = [
        listing("What is set", numbers_set, np.flatnonzero(~is_sale)),
        listing("Committed sales", sales, np.flatnonzero(is_sale)),
        listing("Payoffs", payoffs),
        Chart("payoffs", "What each choice would pay", draw, {"choice": list(axes)}, note),
    ]
    return Section("Choices", parts)
