"""What runs when, and each technology's and asset's totals."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.reports import figures
from eqrun.reports.contents import Chart, Figure, Section
from eqrun.reports.listing import Column, Listing, largest_first, listing
from eqrun.reports.market.outcome import Outcome
from eqrun.reports.wording import listed, percent
from eqrun.results.cells import positions
from eqrun.results.statistics.node_prices import sums
from eqrun.results.statistics.roster import LINKS
from eqrun.results.units import PERCENT, Unit
from eqrun.table import Table, length, numbers

_TRADE = "#c9d1db"


class Supply:
    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome

    def _flows(self) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Assets, their places, and what they put in there per state and slot: negative for what they take."""
        outcome, spec, roster = self._outcome, self._outcome.case.spec, self._outcome.roster
        place = outcome.places_of(dict(roster.labels))
        plants, storages = outcome.table("production"), outcome.table("storage_flows")
        for table, kind, given in (
            (plants, "plant", numbers(plants, "quantity")),
            (storages, "storage", numbers(storages, "discharge") - numbers(storages, "charge")),
        ):
            assets, item = np.flatnonzero(roster.are(kind)), outcome.assets_of(table, kind, kind) - roster.first[kind]
            yield assets, place[assets], outcome.gather(table, given, item, len(assets))
        table, count = outcome.table("conversions"), len(outcome.commodities)
        feed = positions(table, "converter", list(spec.converters)) * count + positions(
            table, "input", outcome.commodities
        )
        intake = outcome.gather(table, numbers(table, "quantity"), feed, len(spec.converters) * count)
        for number, part in enumerate(spec.converters.values()):
            taken = intake[[number * count + outcome.commodities.index(name) for name in part.inputs]]
            output = (taken * outcome.case.stack(list(part.inputs.values()), Grain.SLOT)).sum(axis=0)
            given = output * outcome.case.stack(list(part.output.values()), Grain.SLOT)
            places = np.array([outcome.place(name, part.node) for name in (*part.inputs, *part.output)])
            yield np.full(len(places), roster.first["converter"] + number), places, np.concatenate([-taken, given])

    @cached_property
    def _dispatch(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Groups, places and their flows of one sign. The steadiest come first, and so lie at the bottom."""
        asset, place, flow = map(np.concatenate, zip(*self._flows(), strict=True))
        count, flow = len(self._outcome.load), np.nan_to_num(flow)
        pairs, pair = np.unique(self._outcome.groups.codes[asset].astype(int) * count + place, return_inverse=True)
        flow = np.concatenate([sums(pair, side(flow, 0.0), len(pairs)) for side in (np.maximum, np.minimum)])
        used = self._outcome.units.rate.clean(np.abs(flow).max(axis=(1, 2))) > 0
        (group, place), flow = np.divmod(np.tile(pairs, 2)[used], count), flow[used]
        total = sums(group, np.maximum(flow, 0.0), len(self._outcome.groups.names))
        steadiness = total.mean(axis=(1, 2)) / np.maximum(total.max(axis=(1, 2)), 1e-300)
        order = largest_first(steadiness[group])
        return group[order], place[order], flow[order]

    def findings(self) -> Iterator[str]:
        outcome, time = self._outcome, self._outcome.horizon.time(None, None)
        group, place, flow = self._dispatch
        energy = (flow * time).sum(axis=(1, 2))
        bought = [name for name in outcome.commodities if outcome.size[outcome.of_commodity(name)].any()]
        for commodity in bought[:3]:
            own = place // len(outcome.nodes) == outcome.commodities.index(commodity)
            given = np.maximum(
                np.bincount(group[own], energy[own], len(outcome.groups.names)), 0.0
            )  # a battery makes none
            if len(order := largest_first(given, given > 0.005 * given.sum())) > 1:
                shares = [f"{outcome.groups.names[g]} ({percent(given[g] / given.sum())})" for g in order[:3]]
                what = f"The supply of {commodity}" if len(outcome.commodities) > 1 else "Supply"
                yield f"{what} comes {'mainly ' * (len(order) > 3)}from {listed(shares)}."
        if assets := outcome.table("asset_statistics"):
            lost = numbers(assets, "curtailment") * outcome.roster.are("plant")
            possible = (lost + numbers(assets, "energy")) @ (lost > 0)
            if outcome.units.energy.clean(lost).sum() > 1e-3 * possible:
                share = percent(lost.sum() / possible)
                amount = outcome.units.energy.amount(lost.sum())
                yield f"Curtailment comes to {amount}, or {share} of what the plants concerned could give."

    def section(self) -> Section:
        outcome, horizon = self._outcome, self._outcome.horizon
        active = outcome.size > 0
        active[self._dispatch[1]] = True
        note = "Charging, conversion and exports lie below zero. A step that spans several has their mean."
        note *= horizon.periods * horizon.slots > 1
        chart = Chart("dispatch", "Dispatch", self._draw, outcome.place_picks(active) | horizon.picks, note)
        return Section("Supply", [chart, *self._listings()])

    def _draw(
        self, commodity: str, node: str | None, scenario: str | None, period: str | None, detail: str
    ) -> Figure | None:
        outcome, horizon, (group, place, flow) = self._outcome, self._outcome.horizon, self._dispatch
        where = outcome.of_commodity(commodity)
        if node is not None:
            where = slice(first := outcome.place(commodity, node), first + 1)
        own = (where.start <= place) & (place < where.stop)
        group, flow, load = group[own], flow[own], outcome.load[where].sum(axis=0)
        gap = load - flow.sum(axis=0)
        gap = np.where(np.abs(gap) > 1e-4 * max(np.abs(load).max(), np.abs(flow).max(initial=0.0)), gap, 0.0)
        every = np.concatenate([flow, [np.maximum(gap, 0.0), np.minimum(gap, 0.0), load]])
        shown, gives = horizon.over_time(every, scenario, period, detail), flow.max(axis=(1, 2)) > 0
        parts = [part for side in (gives, ~gives) for part in outcome.parts(group[side], shown[:-3][side])]
        inward, outward = (
            ("imports", "exports") if node and len(outcome.nodes) > 1 else ("gains on links", "losses on links")
        )
        parts += [(inward, _TRADE, shown[-3]), (outward, _TRADE, shown[-2])]
        return figures.stack(horizon.steps(period, detail)[0], parts, "rate", outcome.units.rate, ("load", shown[-1]))

    def _listings(self) -> Iterator[Listing | None]:
        technologies, assets = (self._outcome.table(f"{name}_statistics") for name in ("technology", "asset"))
        if not length(assets):
            return
        note = "Capacity is that of the last period. The market value is the mean price that the output fetches."
        if (self._outcome.size[self._dispatch[1]] == 0).any() and len(self._outcome.case.spec.arcs):
            note += " At a node without consumers, that is its worth to the owner, which leaves out mark-ups elsewhere."
        keys = [Column("asset", assets["asset"]), Column("firm", assets["firm"], optional=True)]
        sited, grouped = (sum(kind not in LINKS for kind in t["kind"].tolist()) for t in (assets, technologies))
        if any(technologies["technology"].tolist()) and grouped < sited:
            labels = [name or "(none given)" for name in technologies["technology"].tolist()]
            yield self._statistics("By technology", technologies, [Column("technology", labels)], note)
            note = ""
        elif assets["technology"].tolist() != assets["asset"].tolist():
            keys.append(Column("technology", assets["technology"], optional=True))
        yield self._statistics("By asset", assets, keys, note)

    def _statistics(self, title: str, table: Table, keys: list[Column], note: str) -> Listing | None:
        units = self._outcome.units
        figures = [
            ("capacity", "installed", units.rate),
            ("output", "energy", units.energy),
            ("curtailed or spilt", "curtailment", units.energy),
            ("capacity factor", "capacity_factor", PERCENT),
            ("market value", "market_value", units.price),
            ("emissions", "emissions", Unit(noise=units.energy.noise)),
        ]
        columns = [*keys, *(Column(key, table[key], optional=True) for key in ("kind", "commodity"))]
        columns += [Column(heading, table[name], unit, optional=name != "energy") for heading, name, unit in figures]
        sited = np.array([kind not in LINKS for kind in table["kind"].tolist()], dtype=bool)
        order = largest_first(numbers(table, "energy"), sited)
        return listing(title, [*columns, Column("profit", table["profit"], units.money)], order, note)
