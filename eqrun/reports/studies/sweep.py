"""The page of `eqrun sweep`."""

from collections.abc import Iterator

import numpy as np

from eqrun.analysis.study import ratio
from eqrun.analysis.sweep.outcomes import by_run, prices_by_run
from eqrun.reports import figures
from eqrun.reports.contents import Chart, Figure, KeyFigure, Options, Page, Section
from eqrun.reports.listing import Column, largest_first, listing
from eqrun.reports.wording import counted, listed
from eqrun.results.digest import state_weights
from eqrun.results.result import Result, columns
from eqrun.results.statistics.roster import LINKS
from eqrun.results.units import PLAIN, Unit, units_of
from eqrun.table import Coded, Table, length, numbers

_MOST_LINES = 8
Measures = dict[str, np.ndarray]  # each has a figure per run


class _Sweep:
    def __init__(self, result: Result) -> None:
        self._result, self._runs = result, columns(result, "runs")
        runs, self.paths = self._runs, result.summary["varied"]
        self.solved = ~np.isnan(numbers(runs, "total_cost"))
        money = [numbers(runs, key)[self.solved] for key in ("total_cost", "profits") if key in runs]
        self.units, self.prices = units_of(result.summary, np.abs(money).max(initial=0.0)), prices_by_run(result)
        self._texts = {path: _texts(runs[path]) for path in self.paths}
        tails = [".".join(path.split(".")[-2:]).removeprefix("*.") for path in self.paths]
        self._short = dict(zip(self.paths, tails if len(set(tails)) == len(tails) else self.paths, strict=True))
        self._varying = [path for path in self.paths if len(set(self._texts[path])) > 1]
        self._axes = [
            path
            for path in self._varying
            if not isinstance(runs[path], Coded) and not np.isnan(numbers(runs, path)).any()
        ]
        self._axes.sort(key=lambda path: -len(set(self._texts[path])))

    def _table(self, name: str) -> Table:
        return columns(self._result, name) if name in self._result.table_names else {}

    def _setting(self, run: int, paths: list[str]) -> str:
        return ", ".join(f"{self._short[path]} = {self._texts[path][run]}" for path in paths if self._texts[path][run])

    def name(self, run: int) -> str:
        label = self._runs["run"]
        return label.at(run) if isinstance(label, Coded) else self._setting(run, self._varying) or f"run {label[run]}"

    def span(self, values: np.ndarray, unit: Unit) -> str:
        low, high = int(np.nanargmin(values)), int(np.nanargmax(values))
        if unit.text(values[low]) == unit.text(values[high]):
            return f"is {unit.text(values[low])} in every run"
        return (
            f"ranges from {unit.text(values[low])} ({self.name(low)}) to {unit.text(values[high])} ({self.name(high)})"
        )

    def findings(self) -> Iterator[str]:
        runs, failed, money = self._runs, np.count_nonzero(~self.solved), self.units.money
        outcome = f"{failed:,} of them found no equilibrium" if failed else "Each found an equilibrium"
        over = f" over {listed(self.paths)}" if self.paths else ""
        yield f"The sweep has {counted(len(self.solved), 'run')}{over}. {outcome}."
        for commodity, price in list(self.prices.items())[:3]:
            if not np.isnan(price).all():
                what = f" of {commodity}" * (len(self.prices) > 1)
                yield f"The mean price{what} {self.span(price, self.units.price)}."
        if self.solved.any():
            yield f"Total cost {self.span(numbers(runs, 'total_cost'), money)}."
        if "welfare_change" in runs and np.nan_to_num(change := money.clean(numbers(runs, "welfare_change"))).any():
            best, worst = int(np.nanargmax(change)), int(np.nanargmin(change))
            gap = money.text(change[best] - change[worst])
            yield f"Welfare is highest with {self.name(best)}, and {gap} lower with {self.name(worst)}."
        if np.nan_to_num(emitted := self._emissions().get("emissions", np.zeros(0))).any():
            yield f"The amount emitted {self.span(emitted, Unit())}."

    def _emissions(self) -> Measures:
        if not length(table := self._table("technology_statistics")) or not numbers(table, "emissions").any():
            return {}
        return {
            "emissions": np.sum(list(by_run(self._result, table, "kind", numbers(table, "emissions")).values()), axis=0)
        }

    def _resource_prices(self) -> Measures:
        if not length(table := self._table("resource_prices")):
            return {}
        weight = state_weights(table, self._table("prices"))
        time, paid = (
            by_run(self._result, table, "resource", part) for part in (weight, weight * numbers(table, "price"))
        )
        return _largest({name: ratio(paid[name], time[name]) for name in time}, 1e-4)

    def _by(self, source: str, key: str, figure: str) -> Measures:
        """The largest few. Assets without a technology go by their own names."""
        if not length(table := self._table(source)):
            return {}
        values = numbers(table, figure)
        if key == "technology":
            labels = [kind or asset for kind, asset in zip(table[key].tolist(), table["asset"].tolist(), strict=True)]
            table = table | {key: Coded.of(labels)}
            values = values * [figure != "energy" or kind not in LINKS for kind in table["kind"].tolist()]
        return _largest(by_run(self._result, table, key, values))

    def chart(
        self, name: str, title: str, measures: Measures, quantity: str, unit: Unit, note: str = ""
    ) -> Chart | None:
        if not measures:
            return None
        if not self._axes or isinstance(self._runs["run"], Coded):
            return Chart(name, title, lambda: self._by_name(measures, quantity, unit), note=note)
        others = [path for path in self._varying if path != self._axes[0]]
        group = Coded.of([self._setting(run, others) for run in range(len(self.solved))])
        x, across = numbers(self._runs, self._axes[0]), (self._axes[0], PLAIN)

        def along(values: np.ndarray, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            order = np.flatnonzero(chosen)[np.argsort(x[chosen], kind="stable")]
            return x[order], values[order]

        def draw(setting: str | None) -> Figure | None:
            if setting is not None:
                own = group.codes == group.names.index(setting)
                return figures.curves(
                    {label: along(values, own) for label, values in measures.items()}, across, (quantity, unit)
                )
            if len(group.names) > _MOST_LINES:
                return figures.curves(
                    {label: (x, values) for label, values in measures.items()}, across, (quantity, unit), "markers"
                )
            (values,) = measures.values()
            series = {label: along(values, group.codes == number) for number, label in enumerate(group.names)}
            return figures.curves(series, across, (quantity, unit))

        settings: Options = group.names
        if len(group.names) > len(x) / 2:  # runs from a table, which share no settings
            settings = [None] if len(group.names) > _MOST_LINES else []
        elif len(group.names) > 1 and (len(measures) == 1 or len(group.names) > _MOST_LINES):
            settings = [None, *group.names]
        if not settings:
            return Chart(name, title, lambda: self._by_name(measures, quantity, unit), note=note)
        return Chart(name, title, draw, {"setting": settings}, note)

    def _by_name(self, measures: Measures, quantity: str, unit: Unit) -> Figure | None:
        labels = [self.name(run) for run in range(len(self.solved))]
        if len(labels) * len(measures) <= 30 and len(labels) <= figures.MOST_BARS:
            return figures.bars(labels, measures, quantity, unit)
        steps = figures.Steps([figures.as_text(str(label)) for label in self._runs["run"].tolist()], "run")
        return figures.lines(steps, measures, quantity, unit)

    def sections(self) -> Iterator[Section]:
        runs, units, money = self._runs, self.units, self.units.money
        shown = [Column("run", [str(label) for label in runs["run"].tolist()])]
        shown += [Column(path, self._texts[path], right=not isinstance(runs[path], Coded)) for path in self.paths]
        shown += [Column("status", runs["status"], optional=bool(self.solved.any()))]
        shown += [
            Column(f"{name} price" if len(self.prices) > 1 else "mean price", p, units.price)
            for name, p in self.prices.items()
        ]
        headings = {
            "total_cost": "total cost",
            "profits": "firms' profits",
            "welfare_change": "welfare, from the first run",
        }
        shown += [
            Column(text, runs[key], money, signed=key == "welfare_change")
            for key, text in headings.items()
            if key in runs
        ]
        prices = self.prices if len(self.prices) > 1 else dict(zip(["mean price"], self.prices.values(), strict=False))
        yield Section(
            "Prices",
            [
                self.chart("prices", "Mean price", prices, "mean price", units.price),
                self.chart("resource_prices", "Resource prices", self._resource_prices(), "mean price per unit", PLAIN),
            ],
        )
        welfare = {"welfare": numbers(runs, "welfare_change")} if "welfare_change" in runs else {}
        note = "Consumer surplus, profits, operators' rents and the public purse. Damage from emissions is not counted."
        cost = {"total cost": numbers(runs, "total_cost")}
        yield Section(
            "Welfare",
            [
                self.chart("welfare", "Change in welfare", welfare, "change from the first run", money, note),
                self.chart("cost", "Total cost", cost, "total cost", money),
                self.chart("profits", "Profit by firm", self._by("firms", "firm", "profit"), "profit", money),
            ],
        )
        yield Section(
            "Supply",
            [
                self.chart(
                    "output", "Output", self._by("asset_statistics", "technology", "energy"), "energy", units.energy
                ),
                self.chart("built", "Capacity added", self._built(), "capacity", units.rate),
                self.chart("emissions", "Emissions", self._emissions(), "emissions", Unit()),
            ],
        )
        failures = listing("Failures", [shown[0], Column("cause", runs["message"])], np.flatnonzero(~self.solved))
        yield Section("Runs", [listing("Every run", shown), failures])

    def _built(self) -> Measures:
        added = self._by("asset_statistics", "technology", "added")
        invested = self._by("asset_statistics", "technology", "investment")
        return added if any(np.nan_to_num(self.units.money.clean(cost)).any() for cost in invested.values()) else {}


def _largest(measures: Measures, least: float = 0.0) -> Measures:
    found, sizes = list(measures.items()), np.array([np.nanmax(np.abs(series)) for series in measures.values()])
    return dict(found[number] for number in largest_first(sizes, sizes > max(1e-6 * sizes.max(), least))[:_MOST_LINES])


def _texts(values: Coded | np.ndarray) -> list[str]:
    return values.tolist() if isinstance(values, Coded) else ["" if np.isnan(v) else f"{v:,.12g}" for v in values]


def sweep_page(result: Result) -> Page:
    sweep = _Sweep(result)
    key_figures = [KeyFigure("Runs solved", f"{np.count_nonzero(sweep.solved):,} of {len(sweep.solved):,}")]
    for commodity, price in list(sweep.prices.items())[:2]:
        what = f" of {commodity}" * (len(sweep.prices) > 1)
        for end, extreme in (("Lowest", np.fmin), ("Highest", np.fmax)):
            key_figures.append(KeyFigure(f"{end} mean price{what}", sweep.units.price.text(extreme.reduce(price))))
    return Page("Sweep", list(sweep.findings()), key_figures, sweep.sections)
