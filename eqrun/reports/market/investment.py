"""What was built, and when."""

from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from eqrun.reports import figures
from eqrun.reports.contents import Chart, Figure, KeyFigure, Options, Section
from eqrun.reports.listing import Column, Listing, largest_first, listing
from eqrun.reports.market.outcome import Outcome
from eqrun.reports.wording import listed
from eqrun.results.cells import positions
from eqrun.results.statistics.roster import LINKS
from eqrun.table import length, match, numbers


class Investment:
    def __init__(self, outcome: Outcome) -> None:
        self._outcome, self._roster, self._assets = outcome, outcome.roster, outcome.table("asset_statistics")

    def _additions(self, part: str = "") -> np.ndarray:
        """Assets x states x 1."""
        outcome, table = self._outcome, self._outcome.table("expansions")
        names = [name + part for name in self._roster.names]
        added = outcome.gather(table, numbers(table, "added"), positions(table, "asset", names), len(names))
        return np.where(added > max(10 * outcome.units.rate.noise, 1e-6 * added.max(initial=0.0)), added, 0.0)

    @cached_property
    def _added(self) -> np.ndarray:
        return self._additions()

    @cached_property
    def _installed(self) -> np.ndarray:
        """Assets x states x 1, with 0 for the unlimited."""
        table = self._outcome.table("capacities")
        asset = match(table, dict(self._roster.labels), ["asset", "kind"])
        return self._outcome.gather(table, numbers(table, "installed"), asset, len(self._roster))

    @property
    def _spending(self) -> float:
        return (
            float(self._outcome.units.money.clean(numbers(self._assets, "investment").sum())) if self._assets else 0.0
        )

    def findings(self) -> Iterator[str]:
        outcome, groups = self._outcome, self._outcome.groups
        added = groups.sum(self._added[:, :, 0] @ outcome.timeline.probability)
        if added.any():
            largest = [
                f"{outcome.units.rate.amount(added[g])} of {groups.names[g]}" for g in largest_first(added, added > 0)
            ]
            cost = f", for {outcome.units.money.text(self._spending)}" * bool(self._spending)
            who = "On average over the scenarios, investors" if outcome.horizon.is_uncertain else "Investors"
            yield f"{who} add {listed(largest, rest='smaller additions')}{cost}.{self._retirement(added.sum())}"
        elif length(outcome.table("expansions")) and not self._spending:
            yield "Nothing is built, though the case allows it."

    def _retirement(self, added: float) -> str:
        outcome, table = self._outcome, self._outcome.table("capacities")
        if not table:
            return ""
        asset, timeline = match(table, dict(self._roster.labels), ["asset", "kind"]), outcome.timeline
        serving = outcome.gather(table, numbers(table, "expanded"), asset, len(self._roster))[:, :, 0].sum(axis=0)
        left, amount = serving @ (timeline.probability * timeline.is_leaf), outcome.units.rate.amount
        return f" Of the {amount(added)} added, {amount(left)} is in service in the last period." * bool(
            left < 0.99 * added
        )

    def key_figures(self) -> Iterator[KeyFigure]:
        if self._spending:
            yield KeyFigure("Investment", self._outcome.units.money.text(self._spending), "part of the total cost")

    def section(self) -> Section:
        outcome, horizon, charts = self._outcome, self._outcome.horizon, []
        if (built := self._added.sum(axis=(1, 2)) > 0).any():
            picks = {"assets": self._classes(built), "scenario": horizon.scenarios}
            note = "In the period of the decision. An asset with a lead serves later." * (horizon.periods > 1)
            charts.append(Chart("built", "Capacity added", partial(self._draw, self._added), picks, note))
            if outcome.table("capacities"):
                charts.append(Chart("capacity", "Capacity in service", partial(self._draw, self._installed), picks))
        return Section("Investment", [*charts, self._listing()])

    @cached_property
    def _class(self) -> np.ndarray:
        """Per asset. Only capacities of one class can be added up."""
        kind = np.where(self._roster.are(*LINKS), "links", "supply")
        if len(self._outcome.commodities) == 1:
            return kind
        return np.array(
            [f"{name} {what}" for name, what in zip(self._roster.labels["commodity"].tolist(), kind, strict=True)]
        )

    def _classes(self, among: np.ndarray) -> Options:
        return sorted(dict.fromkeys(self._class[among].tolist()), key=lambda name: name.endswith("links"))

    def _draw(self, levels: np.ndarray, assets: str, scenario: str | None) -> Figure | None:
        outcome, own = self._outcome, self._class == assets
        parts = outcome.parts(outcome.groups.codes[own], outcome.horizon.by_period(levels[own], scenario)[:, :, 0])
        return figures.stack(outcome.horizon.period_steps, parts, "capacity", outcome.units.rate)

    def _listing(self) -> Listing | None:
        outcome, labels, units = self._outcome, self._roster.labels, self._outcome.units
        added, volume = (
            outcome.horizon.by_period(part, None)[:, :, 0] for part in (self._added, self._additions(".volume"))
        )
        periods, active = outcome.timeline.periods, (added > 0) | (volume > 0)
        cost = numbers(self._assets, "investment") if self._assets else np.zeros(len(added))
        order = largest_first(
            cost if cost.any() else added.sum(axis=1), active.any(axis=1) | (units.money.clean(cost) > 0)
        )
        columns = [Column("asset", labels["asset"])]
        columns += [Column(key, labels[key], optional=True) for key in ("technology", "firm", "node", "commodity")]
        if 1 < len(periods) <= 5:
            columns += [Column(f"added in {name}", added[:, p], units.rate, True) for p, name in enumerate(periods)]
        else:
            spans = ([periods[number] for number in np.flatnonzero(row)] for row in active)
            when = [listed(span) if len(span) <= 3 else f"{span[0]} to {span[-1]}" for span in spans]
            columns += [Column("when", when)] * (len(periods) > 1) + [
                Column("added", added.sum(axis=1), units.rate, True)
            ]
        columns += [
            Column("volume added", volume.sum(axis=1), units.energy, True),
            Column("investment", cost, units.money, True),
        ]
        return listing("What was built", columns, order, "Expected over the scenarios." * outcome.horizon.is_uncertain)
