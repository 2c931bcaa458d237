"""What the storages hold."""

import numpy as np

from eqrun.reports import figures
from eqrun.reports.contents import Chart, Figure, Options, Section
from eqrun.reports.listing import largest_first
from eqrun.reports.market.outcome import Outcome
from eqrun.results.statistics.node_prices import sums
from eqrun.table import length, numbers

_MOST_LINES = 6


def stocks_section(outcome: Outcome) -> Section:
    horizon, in_order = outcome.horizon, bool(length(outcome.table("stocks")))
    table, assets = outcome.table("stocks" if in_order else "storage"), np.flatnonzero(outcome.roster.are("storage"))
    item = outcome.assets_of(table, "storage", "storage") - outcome.roster.first["storage"]
    stock = outcome.units.energy.clean(outcome.gather(table, numbers(table, "stock"), item, len(assets)))
    order = largest_first(stock.max(axis=(1, 2)), stock.any(axis=(1, 2)))
    single = {outcome.roster.names[assets[number]]: stock[number] for number in order}
    if not single:
        return Section("Stocks", [])
    together = single
    if len(single) > _MOST_LINES:
        totals = sums(outcome.groups.codes[assets], stock, len(outcome.groups.names))
        largest = largest_first(totals.max(axis=(1, 2)), totals.any(axis=(1, 2)))[:_MOST_LINES]
        together = {outcome.groups.names[group]: totals[group] for group in largest}

    def draw(storage: str | None, scenario: str | None, period: str | None = None, detail: str = "") -> Figure | None:
        chosen = together if storage is None else {storage: single[storage]}

        def shown(extreme: np.ufunc | None = None) -> np.ndarray:
            levels = np.array(list(chosen.values()))
            if in_order:
                return horizon.over_time(levels, scenario, period, detail, extreme)
            return horizon.by_period(levels, scenario, extreme)[:, :, 0]

        uncertain = len(chosen) == 1 and scenario is None
        band = figures.Band("range over scenarios", shown(np.fmin)[0], shown(np.fmax)[0]) if uncertain else None
        series = {name + ", expected" * uncertain: values for name, values in zip(chosen, shown(), strict=True)}
        steps = horizon.steps(period, detail)[0] if in_order else horizon.period_steps
        return figures.lines(steps, series, "stock", outcome.units.energy, band, "linear")

    picks: dict[str, Options] = {"storage": [None, *single] if len(single) > 1 else [*single]}
    picks |= horizon.picks if in_order else {"scenario": horizon.scenarios}
    if in_order and not horizon.is_whole:  # what a battery holds at the end of each year says little
        picks["period"] = horizon.period_options[1:]
    note = "At the end of each step, over all holders."
    if (cycles := outcome.case.cycles) and cycles.passes.max() > 1:
        note += " A cycle that repeats shows its last pass."
    return Section("Stocks", [Chart("stocks", "Energy in store", draw, picks, note)])
