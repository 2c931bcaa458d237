"""Emissions and the other things that rules count: who uses them, and what they cost."""

from collections.abc import Iterator

import numpy as np

from eqrun.reports import figures
from eqrun.reports.contents import Chart, Figure, KeyFigure, Section
from eqrun.reports.listing import Column, Listing, listing
from eqrun.reports.market.outcome import Outcome
from eqrun.results.cells import positions
from eqrun.results.digest import mean_resource_prices
from eqrun.results.statistics.resource_use import is_emission
from eqrun.results.units import Unit
from eqrun.table import length, match, numbers


class Resources:
    """A case does not say what unit a resource has, so its amounts and prices go without one."""

    def __init__(self, outcome: Outcome) -> None:
        self._outcome, self._names = outcome, list(outcome.case.spec.resources)
        self._amount, self._per_unit = Unit(noise=outcome.units.energy.noise), Unit(noise=outcome.units.price.noise)
        table, self._means = outcome.table("resource_prices"), mean_resource_prices(outcome.result)
        item = positions(table, "resource", self._names)
        self._price, used = (
            outcome.gather(table, numbers(table, key), item, len(self._names)) for key in ("price", "used")
        )
        self._used = used[:, :, 0] @ outcome.timeline.probability
        self._used[np.abs(self._used) < 1e-6 * self._gross()] = 0.0
        self._order = sorted(range(len(self._names)), key=lambda number: not is_emission(self._names[number]))

    def _gross(self) -> np.ndarray:
        """What a net use is the balance of, and so what makes it noise."""
        if not (table := self._outcome.table("resource_use")):
            return np.zeros(len(self._names))
        return np.bincount(positions(table, "resource", self._names), np.abs(numbers(table, "used")), len(self._names))

    def findings(self) -> Iterator[str]:
        text, priced = self._per_unit.text, np.abs(self._per_unit.clean(self._price)).sum(axis=(1, 2)) > 0
        told = [number for number in self._order if priced[number] or is_emission(self._names[number])]
        for number in told[:3]:
            price, low, high = (text(numbers(self._means, key)[number]) for key in ("price", "lowest", "highest"))
            name, cost = self._names[number], f"a price of {price} per unit" if priced[number] else "no price"
            cost += f" on average (from {low} to {high})" if low != high else ""
            if is_emission(name):
                yield f"Emissions come to {self._amount.amount(self._used[number])} of {name}, which has {cost}."
            else:
                yield f"The resource {name} has {cost}."
        if len(told) > 3:
            yield f"In all, {np.count_nonzero(priced):,} of the {len(priced):,} resources have a price."

    def key_figures(self) -> Iterator[KeyFigure]:
        for number in self._order[:1]:
            if is_emission(self._names[number]):
                yield KeyFigure("Emissions", self._amount.text(self._used[number]), f"units of {self._names[number]}")

    def section(self) -> Section:
        horizon, names = self._outcome.horizon, [self._names[number] for number in self._order]
        if not names:
            return Section("Resources", [])
        picks, emits = {"resource": names, "scenario": horizon.scenarios}, is_emission(names[0])
        title = (
            "Emissions" if all(map(is_emission, names)) else "Emissions and other resources" if emits else "Resources"
        )
        note = "What is earned lies below zero." * (title != "Emissions")
        use = Chart("emissions" if emits else "resource_use", "By source", self._draw_use, picks, note)
        prices = Chart(
            "resource_prices", "Price per unit", self._draw_price, picks, "Any tax, plus the price that clears a limit."
        )
        return Section(title, [use if length(self._outcome.table("resource_use")) else None, prices, self._listing()])

    def _draw_use(self, resource: str, scenario: str | None) -> Figure | None:
        outcome, table = self._outcome, self._outcome.table("resource_use")
        table = {key: column[positions(table, "resource", [resource]) == 0] for key, column in table.items()}
        labels, count = outcome.roster.labels, len(outcome.groups.names)
        asset = match(table, {"user": labels["asset"], "kind": labels["kind"]}, ["user", "kind"])
        group, parts = np.append(outcome.groups.codes, count)[asset], []
        for side in (np.maximum, np.minimum):
            used = outcome.gather(table, side(numbers(table, "used"), 0.0), group, count + 1)
            used = outcome.horizon.by_period(used, scenario)[:, :, 0]
            some = np.flatnonzero(used[:count].any(axis=1))
            parts += [*outcome.parts(some, used[some]), ("consumers", figures.GREY, used[count])]
        return figures.stack(outcome.horizon.period_steps, parts, f"units of {resource}", self._amount)

    def _draw_price(self, resource: str, scenario: str | None) -> Figure | None:
        horizon, price = self._outcome.horizon, self._price[[self._names.index(resource)]]
        mean, low, high = (horizon.by_period(price, scenario, end)[0, :, 0] for end in (None, np.fmin, np.fmax))
        band = figures.Band("range over scenarios", low, high) if scenario is None else None
        series = {resource + ", expected" * bool(band): mean}
        return (
            figures.lines(horizon.period_steps, series, "price per unit", self._per_unit, band)
            if self._per_unit.clean(price).any()
            else None
        )

    def _listing(self) -> Listing | None:
        means, purse, money = self._means, self._outcome.table("public_purse"), self._outcome.units.money
        varies = self._per_unit.clean(numbers(means, "highest") - numbers(means, "lowest")).any()
        columns = [Column("resource", means["resource"]), Column("net use", self._used, self._amount)]
        columns += [Column("mean price" if varies else "price", means["price"], self._per_unit)]
        columns += [Column(end, means[end], self._per_unit) for end in ("lowest", "highest") if varies]
        headings = {
            "taxes": "taxes",
            "subsidies": "subsidies",
            "rents": "sale of rights",
            "buyouts": "buy-outs",
            "net": "net to the purse",
        }
        columns += [Column(heading, purse[key], money, key != "net") for key, heading in headings.items() if purse]
        return listing("Use, prices and the public purse", columns, np.array(self._order))
