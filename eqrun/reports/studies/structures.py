"""The page of `eqrun structures`."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from eqrun.reports import figures
from eqrun.reports.contents import Chart, Figure, KeyFigure, Page, Section
from eqrun.reports.listing import Column, Listing, largest_first, listing, turned
from eqrun.reports.market.horizon import steps_of
from eqrun.reports.studies.commodities import by_commodity, columns_of
from eqrun.reports.studies.screens import HHI, NOTE, SCREENS, pivotal_finding, pivotal_section
from eqrun.reports.wording import DISCOUNTED, gain, listed, percent
from eqrun.results.cells import positions
from eqrun.results.result import Result, columns
from eqrun.results.units import PERCENT, Unit, Units, units_of
from eqrun.table import Table, names, numbers, rows

_NAMES = {"perfect": "perfect competition", "as_written": "as written", "cournot": "Cournot"}
_SURPLUS = {"consumer_surplus": "consumers", "producer_surplus": "firms", "operator_surplus": "operators and taxpayers"}


def structures_page(result: Result) -> Page:
    every = columns(result, "structures")
    solved = np.array([status == "equilibrium" for status in every["status"].tolist()])
    table = {name: column[solved] for name, column in every.items()}
    labels = {name: _NAMES.get(name, name) for name in table["structure"].tolist()}
    units = units_of(result.summary, 10 * np.abs(numbers(table, "bill")).max())
    of = dict(zip(labels, (dict(zip(table, row, strict=True)) for row in rows(table)), strict=True))
    findings, key_figures = list(_findings(result, of, units)), []
    if failed := [_NAMES.get(name, name) for name in every["structure"][~solved].tolist()]:
        findings.append(f"No equilibrium was found for {listed(failed)}; the warnings say why.")
    if own := of.get("as_written"):
        key_figures = [
            *(
                KeyFigure(label, units.price.text(written), f"{units.price.text(perfect)} under competition")
                for label, (perfect, written, *_) in list(_mean_prices(result, table).items())[:3]
            ),
            KeyFigure("Mark-up", percent(own["margin"]), "of the bill"),
            KeyFigure("HHI", HHI.text(own["hhi"]), "by sales"),
            KeyFigure("Deadweight loss", units.money.text(own["deadweight_loss"])),
        ]

    def sections() -> Iterator[Section]:
        yield Section("The structures", [_overview(result, table, list(labels.values()), units)], NOTE)
        yield _prices(result, table, labels, units)
        yield _surplus(result, table, labels, units)
        screened = {name: labels[name] for name in ("as_written", "restructured") if name in labels}
        yield pivotal_section(result, "structure", screened or {"perfect": labels["perfect"]})

    return Page("Market structures", findings, key_figures, sections, basis=DISCOUNTED)


def _mean_prices(result: Result, table: Table) -> dict[str, np.ndarray]:
    """For the structures that were solved."""
    each = {f"Price of {commodity}": np.array(prices) for commodity, prices in by_commodity(result, "price").items()}
    return each or {"Mean price": numbers(table, "price")}


def _findings(result: Result, of: dict[str, dict[str, Any]], units: Units) -> Iterator[str]:
    each, money = by_commodity(result, "price"), units.money.text

    def price(structure: str) -> str:
        at = list(of).index(structure)
        parts = [f"{units.price.text(prices[at])} for {commodity}" for commodity, prices in each.items()]
        return listed(parts, len(parts)) or units.price.text(of[structure]["price"])

    competitive = price("perfect")
    if own := of.get("as_written"):
        if abs(own["margin"]) < 1e-4:
            yield f"As the case is written, the mean price is {competitive}, the same as under perfect competition."
        else:
            yield (
                f"As the case is written, the mean price is {price('as_written')}, against {competitive} under perfect "
                f"competition. Mark-ups make up {percent(own['margin'])} of what consumers pay."
            )
            if np.isfinite(own["deadweight_loss"]):
                yield (
                    f"Against competition, consumers {gain(own['consumer_surplus'], units.money)} and firms "
                    f"{gain(own['producer_surplus'], units.money)}. "
                    f"The deadweight loss is {money(own['deadweight_loss'])}."
                )
    else:
        yield f"Under perfect competition, the mean price is {competitive}."
    if new := of.get("restructured"):
        after = price("restructured") + "," * bool(each)
        yield f"After the restructuring, the mean price is {after} and the HHI {HHI.text(new['hhi'])}."
    rules = {"cournot": "if every firm played Cournot", "monopoly": "under a monopoly"}
    if others := [f"{price(name)} {rule}" for name, rule in rules.items() if name in of]:
        yield f"The mean price would be {(', and ' if each else ' and ').join(others)}."
    if "pivotal" in result.table_names and own:
        yield f"With the capacities as they are owned, {pivotal_finding(result, 'structure', 'as_written')}."


def _overview(result: Result, table: Table, labels: list[str], units: Units) -> Listing:
    lines = [
        ("mean price", "price", units.price),
        ("energy bought", "energy", units.energy),
        ("consumers pay", "bill", units.money),
        ("mark-up in the bill", "margin", PERCENT),
        ("deadweight loss", "deadweight_loss", units.money),
        *SCREENS,
    ]
    shown = [
        column
        for text, key, unit in lines
        if key in table
        for column in columns_of(result, text, key, unit) or [Column(text, table[key], unit, True)]
    ]
    return turned("Side by side", labels, shown)


def _prices(result: Result, table: Table, labels: dict[str, str], units: Units) -> Section:
    blocks = columns(result, "blocks")

    def by_block(commodity: str) -> Figure | None:
        structure, own = positions(blocks, "structure", list(labels)), positions(blocks, "commodity", [commodity]) == 0
        series = {
            label: numbers(blocks, "price")[own & (structure == number)] for number, label in enumerate(labels.values())
        }
        steps = steps_of(blocks["block"][own & (structure == 0)].tolist(), "block")
        return figures.compared(steps, series, "mean price", units.price)

    bought = list(dict.fromkeys(names(blocks, "commodity")[numbers(blocks, "energy") > 0].tolist()))
    mean = _mean_prices(result, table)
    return Section(
        "Prices",
        [
            Chart("prices", "Mean price", lambda: figures.bars(list(labels.values()), mean, "mean price", units.price)),
            Chart("prices_by_block", "Prices by block", by_block, {"commodity": bought}) if bought else None,
        ],
    )


def _surplus(result: Result, table: Table, labels: dict[str, str], units: Units) -> Section:
    def draw() -> Figure | None:
        series = {
            who: numbers(table, key)[1:]
            for key, who in _SURPLUS.items()
            if units.money.clean(numbers(table, key)).any()
        }
        series["all together"] = numbers(table, "total_surplus")[1:]
        colours = [*figures.PALETTE[: len(series) - 1], figures.INK]
        return figures.bars(
            list(labels.values())[1:],
            series,
            "change from perfect competition",
            units.money,
            colours=colours,
            signed=True,
        )

    firms = columns(result, "firms")
    structure, firm = positions(firms, "structure", list(labels)), names(firms, "firm")

    def by_firm(title: str, key: str, unit: Unit) -> Listing | None:
        values = np.full((len(labels), len(firm.names)), np.nan)
        values[structure, firm.codes] = numbers(firms, key)
        shown = [Column(label, row, unit) for label, row in zip(labels.values(), values, strict=True)]
        return listing(title, [Column("firm", firm.each()), *shown], largest_first(values[min(1, len(values) - 1)]))

    parts = [
        by_firm("Firms' profits", "profit", units.money),
        by_firm("Firms' shares of the energy sold", "share", PERCENT),
    ]
    return Section("Who gains and loses", [Chart("surplus", "Surplus, against perfect competition", draw), *parts])
