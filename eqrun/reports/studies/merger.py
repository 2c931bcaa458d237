"""The page of `eqrun merger`."""

from collections.abc import Iterator

import numpy as np

from eqrun.reports import figures
from eqrun.reports.contents import Chart, Figure, KeyFigure, Page, Section
from eqrun.reports.listing import Column, Listing, largest_first, listing, turned
from eqrun.reports.studies.changes import Changes
from eqrun.reports.studies.commodities import columns_of, commodity_moves, price_changes
from eqrun.reports.studies.screens import HHI, NOTE, SCREENS, pivotal_finding, pivotal_section
from eqrun.reports.wording import DISCOUNTED, listed, moves, percent
from eqrun.results.result import Result, columns
from eqrun.results.units import PERCENT, Unit, Units
from eqrun.table import numbers, rows


def merger_page(result: Result) -> Page:
    changes = Changes(result, {"before": "before", "after": "after"})
    summary, units = changes.summary, changes.units
    stages = {stage: stage for stage in summary["stages"]}
    sales = listed([f"{asset} to {buyer}" for asset, buyer in summary["divest"].items()], 6)
    deal = f"If {listed(summary['firms'], 6)} merge" + f" and sell {sales}" * bool(sales)

    def moved(figure: str, unit: Unit) -> str:
        return moves(summary[f"{figure}_before"], summary[f"{figure}_after"], unit)

    before, after, added = (HHI.text(summary[f"hhi_{key}"]) for key in ("before", "after", "pro_forma"))
    earlier, later = (pivotal_finding(result, "stage", stage) for stage in ("before", list(stages)[-1]))
    firms = rows(columns(result, "firms"), "firm", "profit_before", "profit_after")
    profits = [money for firm, *money in firms if firm == summary["merged_firm"] and not sales]
    together = f"the mean price {moved('price', units.price)}. The energy bought {moved('energy', units.energy)}."
    concentration = f"The HHI goes from {before} to {after}. Just adding up the parties' earlier shares gives {added}."
    first, *others = list(commodity_moves(result, units)) or [together]
    findings = [
        f"{deal}, {first}",
        *(sentence[0].upper() + sentence[1:] for sentence in others),
        *([] if np.isnan(summary["hhi_change"]) else [concentration]),
        *changes.findings(),
        *(f"The parties' joint profit {moves(earned, earns, units.money)}." for earned, earns in profits),
        f"Both before and after, {later}." if earlier == later else f"Before, {earlier}. Afterwards, {later}.",
        *_remedy_findings(result),
    ]
    change, level = units.price.text(summary["price_change"], True), units.price.text(summary["price_after"])
    key_figures = [
        *(price_changes(result, units.price) or [KeyFigure("Mean price", change, f"to {level}")]),
        KeyFigure("HHI", HHI.text(summary["hhi_change"], True), f"to {after}"),
        *changes.key_figures(),
    ]

    def sections() -> Iterator[Section]:
        yield Section("The market", [_stages(result, units)], NOTE)
        yield changes.prices_section()
        yield changes.surplus_section()
        yield pivotal_section(result, "stage", stages)
        yield _remedies(result, units)

    return Page("Merger review", findings, key_figures, sections, basis=DISCOUNTED)


def _remedy_findings(result: Result) -> Iterator[str]:
    summary = result.summary
    if summary["divest"] and summary["stages"]["merged"]["overcharge"]:
        share = summary["restored"]
        effect = f"undoes {percent(share)} of" if share >= 0 else f"adds {percent(-share)} to"
        yield f"The divestiture {effect} the rise in prices that the merger alone would bring."
    if best := summary.get("best_remedy"):
        if best["restored"] >= 0.005:
            sale, share = f"{listed(best['assets'])} to {best['buyer']}", percent(best["restored"])
            yield f"The best remedy found is to sell {sale}, which undoes {share} of the rise in prices."
        else:
            yield f"No sale of one or two assets to {best['buyer']} brings prices back down."


def _stages(result: Result, units: Units) -> Listing:
    table = columns(result, "stages")
    lines = [
        ("mean price", "price", units.price),
        ("energy bought", "energy", units.energy),
        *SCREENS,
    ]
    shown = [
        column
        for heading, key, unit in lines
        for column in columns_of(result, heading, key, unit) or [Column(heading, table[key], unit)]
    ]
    changed = {
        "consumer_surplus": "consumer surplus",
        "producer_surplus": "firms' profits",
        "total_surplus": "total surplus",
    }
    shown += [Column(f"change in {name}", table[key], units.money, signed=True) for key, name in changed.items()]
    return turned("Before and after", table["stage"].tolist(), shown)


def _remedies(result: Result, units: Units) -> Section:
    if "remedies" not in result.table_names:
        return Section("Remedies", [])
    table = columns(result, "remedies")
    restored, size = numbers(table, "restored"), numbers(table, "size")

    def draw() -> Figure | None:
        best = np.concatenate([np.flatnonzero((size == count) & ~np.isnan(restored))[:6] for count in (1, 2)])
        best = best[largest_first(restored[best])]
        return figures.bars(
            table["assets"][best].tolist(), {"undone": restored[best]}, "rise in prices undone", PERCENT
        )

    shown = [Column("assets sold", table["assets"]), Column("status", table["status"], optional=True)]
    shown += [Column("capacity", table["capacity"], units.rate), Column("rise undone", restored, PERCENT)]
    shown += [Column("mean price", table["price"], units.price), Column("HHI", table["hhi"], HHI)]
    shown += [Column("change in consumer surplus", table["consumer_surplus"], units.money, signed=True)]
    parts = [
        listing(title, shown, np.flatnonzero(size == count))
        for count, title in ((1, "Selling one asset"), (2, "Selling two assets"))
    ]
    note = "Each sale is solved as an equilibrium of its own, and measured against the market before the merger."
    return Section("Remedies", [Chart("remedies", "The best sales", draw), *parts], note)
