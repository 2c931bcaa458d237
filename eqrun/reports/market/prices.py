"""Prices over time, by duration and by demand."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from eqrun.reports import figures
from eqrun.reports.contents import Chart, Figure, KeyFigure, Section
from eqrun.reports.listing import Column, largest_first, listing
from eqrun.reports.market.horizon import weighted_mean
from eqrun.reports.market.outcome import Outcome
from eqrun.reports.wording import listed, percent
from eqrun.results.cells import expected_hours, positions
from eqrun.results.digest import mean_prices
from eqrun.results.units import PERCENT, decimals
from eqrun.table import match, names, numbers

_NAMED_NODES = 7  # more are shown as a mean and a range
_CORNERS = 400  # of a duration curve
_MEAN = "mean, weighted by load"


class Prices:
    def __init__(self, outcome: Outcome) -> None:
        self._outcome, self._unit, self._markets = outcome, outcome.units.price, outcome.table("prices")
        self._demands, markets, timeline = mean_prices(outcome.result), self._markets, outcome.timeline
        first = match(self._demands, markets, ["demand"])
        self._node, self._commodity = (names(markets, key)[first] for key in ("node", "commodity"))
        # A table by block has the hours of a block's first slot.
        slots = timeline.slots_in[positions(markets, "block", timeline.blocks)]
        self._hours = expected_hours(markets | {"slot": np.ones(len(slots), dtype=int)}, outcome.case) * slots
        self._across_nodes = cache(self._across)

    def _totals(self) -> Iterator[tuple[str, np.ndarray, float, float]]:
        """Per commodity that is bought: its rows, its mean price and its expected energy."""
        markets, commodity = self._markets, names(self._markets, "commodity")
        for code in np.unique(commodity.codes):
            own = commodity.codes == code
            bought = np.maximum(numbers(markets, "quantity")[own], 0.0)
            if self._outcome.units.rate.clean(bought).any():
                price = np.average(numbers(markets, "price")[own], weights=numbers(markets, "weight")[own] * bought)
                yield commodity.names[code], own, float(price), float(bought @ self._hours[own])

    def findings(self) -> Iterator[str]:
        units, text, totals = self._outcome.units, self._unit.text, list(self._totals())
        if not totals:
            yield "Consumers buy nothing."
        for commodity, own, price, energy in totals[:3]:
            bought = units.energy.amount(energy) + f" of {commodity}" * (len(self._outcome.commodities) > 1)
            rows = np.flatnonzero(own & (units.rate.clean(numbers(self._markets, "quantity")) > 0))
            prices = numbers(self._markets, "price")[rows]
            rounded = np.round(prices, decimals(prices, 6))  # of equal prices, name the first
            if text(prices.min()) == text(prices.max()):
                yield f"Consumers buy {bought} at a price of {text(price)}."
            else:
                low, high = (
                    f"{text(prices[at])} ({self._where(rows[at], own)})" for at in (rounded.argmin(), rounded.argmax())
                )
                yield f"Consumers buy {bought} at a mean price of {text(price)}. It ranges from {low} to {high}."
        rationed = (
            units.rate.clean(numbers(self._markets, "rationed") if "rationed" in self._markets else 0) * self._hours
        )
        wanted = np.maximum(numbers(self._markets, "quantity"), 0.0) @ self._hours + rationed.sum()
        if rationed.sum() > 1e-6 * wanted:
            demand = names(self._markets, "demand")
            short = demand.sum(rationed)
            who = listed([demand.names[number] for number in largest_first(short, short > 0)])
            amount = f"{units.energy.amount(rationed.sum())}, or {percent(rationed.sum() / wanted)} of demand"
            yield f"Load that goes unserved at the price cap comes to {amount}. It falls on {who}."

    def _where(self, row: int, among: np.ndarray) -> str:
        keys = {key: names(self._markets, key) for key in ("demand", "scenario", "period", "block")}
        told = {key: column.at(row) for key, column in keys.items() if np.ptp(column.codes[among])}
        return ", ".join(
            f"{key} {name}" if name.isdigit() and (key != "period" or len(name) != 4) else name
            for key, name in told.items()
        )

    def key_figures(self) -> Iterator[KeyFigure]:
        for commodity, _, price, _ in list(self._totals())[:2]:
            what = f" of {commodity}" * (len(self._outcome.commodities) > 1)
            yield KeyFigure(f"Mean price{what}", self._unit.text(price), "weighted by energy")

    def section(self) -> Section:
        outcome, demands, horizon = self._outcome, self._demands, self._outcome.horizon
        places = outcome.place_picks(~np.isnan(outcome.price).all(axis=(1, 2)))
        cells = horizon.hours.size
        when = {"scenario": horizon.scenarios, "period": horizon.period_options if horizon.slots > 2 else [None]}
        charts = [
            Chart("prices", "Prices over time", self._over_time, places | horizon.picks, _NOTE)
            if horizon.periods * horizon.slots > 1
            else Chart(
                "prices",
                "Prices by node",
                self._by_node,
                {"commodity": places["commodity"], "scenario": horizon.scenarios},
            ),
            Chart("price_duration", "Price duration curve", self._duration, places | when, _DURATION)
            if cells > 2
            else None,
        ]
        varies = bool(np.any(self._unit.clean(numbers(demands, "highest") - numbers(demands, "lowest"))))
        columns = [
            Column("demand", demands["demand"]),
            Column("node", self._node, optional=True),
            Column("commodity", self._commodity, optional=True),
            Column("mean price" if varies else "price", demands["price"], self._unit),
            *(Column(end, demands[end], self._unit) for end in ("lowest", "highest") if varies),
            Column("mean quantity" if cells > 1 else "quantity", demands["quantity"], outcome.units.rate),
        ]
        return Section("Prices", [*charts, listing("What consumers pay", columns)])

    def _across(self, commodity: str) -> tuple[list[str], np.ndarray]:
        """The prices at the nodes that have consumers or, if those are many, their mean, lowest and highest."""
        outcome, own = self._outcome, self._outcome.of_commodity(commodity)
        shown = outcome.size[own] > 0 if outcome.size[own].any() else ~np.isnan(outcome.price[own]).all(axis=(1, 2))
        price = outcome.price[own][shown]
        if len(price) <= _NAMED_NODES:
            return [outcome.nodes[number] for number in np.flatnonzero(shown)], price
        mean = weighted_mean(price, np.abs(outcome.load[own][shown]) + 1e-300, 0)
        return [_MEAN, "lowest node", "highest node"], np.stack([mean, np.fmin.reduce(price), np.fmax.reduce(price)])

    def _chosen(self, commodity: str, node: str | None) -> tuple[list[str], np.ndarray]:
        if node is None:
            return self._across_nodes(commodity)
        price = self._outcome.price[self._outcome.place(commodity, node)]
        return ([], price[:0, None]) if np.isnan(price).all() else ([node], price[None])

    def _over_time(
        self, commodity: str, node: str | None, scenario: str | None, period: str | None, detail: str
    ) -> Figure | None:
        horizon, (labels, price), band = self._outcome.horizon, self._chosen(commodity, node), None
        if not labels:
            return None
        series = dict(zip(labels, horizon.over_time(price, scenario, period, detail), strict=True))
        if labels[0] is _MEAN:
            band = figures.Band("range over nodes", series.pop(labels[1]), series.pop(labels[2]))
        elif len(labels) == 1 and scenario is None:
            ends = (horizon.over_time(price, None, period, detail, end)[0] for end in (np.fmin, np.fmax))
            band, series = figures.Band("range over scenarios", *ends), {f"{labels[0]}, expected": series[labels[0]]}
        return figures.lines(horizon.steps(period, detail)[0], series, "price", self._unit, band)

    def _by_node(self, commodity: str, scenario: str | None) -> Figure | None:
        outcome = self._outcome
        price = outcome.horizon.by_period(outcome.price[outcome.of_commodity(commodity)], scenario)[:, 0, 0]
        order = largest_first(price, ~np.isnan(price))
        if len(order) <= figures.MOST_BARS:
            return figures.bars([outcome.nodes[node] for node in order], {"price": price[order]}, "price", self._unit)
        steps = figures.Steps([figures.as_text(outcome.nodes[node]) for node in order], "nodes, the dearest first")
        return figures.lines(steps, {"price": price[order]}, "price", self._unit)

    def _duration(self, commodity: str, node: str | None, scenario: str | None, period: str | None) -> Figure | None:
        time, series = self._outcome.horizon.time(scenario, period), {}
        for label, price in zip(*self._chosen(commodity, node), strict=True):
            if (counted := (time > 0) & ~np.isnan(price)).any():
                order = np.argsort(-price[counted])
                price, share = price[counted][order], np.cumsum(np.append(0.0, time[counted][order])) / time.sum()
                price = np.append(price, price[-1])
                if len(price) > _CORNERS:  # the even steps in price keep the few hours of scarcity
                    levels = np.linspace(-price[0], -price[-1], _CORNERS // 2)
                    kept = (
                        np.searchsorted(share, np.linspace(0, share[-1], _CORNERS // 2)),
                        np.searchsorted(-price, levels),
                    )
                    price, share = (values[np.unique(np.minimum(kept, len(price) - 1))] for values in (price, share))
                series[label] = share, price
        return figures.curves(series, ("share of the hours", PERCENT), ("price", self._unit), "lines", "hv")


_NOTE = "Prices at the nodes, before any levy on consumers. A step that spans several has their mean."
_DURATION = "For how much of the time the price is at least this high."
