"""What `compare` and `merger` share: one market beside another."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from eqrun.reports import figures
from eqrun.reports.contents import Chart, Figure, KeyFigure, Options, Section
from eqrun.reports.listing import Column, largest_first, listing
from eqrun.reports.market.horizon import steps_of
from eqrun.reports.wording import gain, moves, party
from eqrun.results.cells import positions
from eqrun.results.result import Result, columns
from eqrun.results.units import PERCENT, Unit, units_of
from eqrun.table import Table, names, numbers, rows

_SIDE_COLOURS = (figures.GREY, figures.BLUE)
_MOST_PAIRS = 10


class Changes:
    """`sides` has the ending of each side's columns, and what the page calls it."""

    def __init__(self, result: Result, sides: dict[str, str]) -> None:
        self._result, self._sides = result, sides
        # A folder has null for a figure that is not defined.
        self.summary: dict[str, Any] = {key: np.nan if v is None else v for key, v in result.summary.items()}
        self.demands, self._firms = columns(result, "demands"), columns(result, "firms")
        bills = [np.nansum(part) for part in self.both(self.demands, "payment").values()]
        self.units = units_of(result.summary, 10 * max(map(abs, bills)))
        prices = np.nan_to_num(list(self.both(self.demands, "price").values()))
        self._price = Unit(self.units.price.name, noise=1e-6 * np.abs(prices).max(initial=0.0), scales=False)

    def both(self, table: Table, figure: str) -> dict[str, np.ndarray]:
        return {label: numbers(table, f"{figure}_{ending}") for ending, label in self._sides.items()}

    def totals(self, figure: str) -> list[float]:
        """Over the demands that buy."""
        sides = zip(*(self.both(self.demands, name).values() for name in (figure, "energy")), strict=True)
        return [float(part[energy > 0].sum()) for part, energy in sides]

    @property
    def mean_prices(self) -> list[float]:
        return [
            paid / bought if bought else np.nan
            for paid, bought in zip(self.totals("payment"), self.totals("energy"), strict=True)
        ]

    def _groups(self) -> dict[str, float]:
        summary, purse = self.summary, self.summary.get("public_purse", 0.0)
        return {
            "consumers": summary["consumer_surplus"],
            "firms": summary["producer_surplus"],
            "operators": summary["operator_surplus"] - purse,
            "taxpayers": purse,
        }

    def findings(self) -> Iterator[str]:
        money, change = self.units.money, self._price.clean(numbers(self.demands, "price_change"))
        if len(change) > 1 and np.nan_to_num(change).any():
            most = int(np.nanargmax(np.abs(change)))
            before, after = (price[most] for price in self.both(self.demands, "price").values())
            demand = names(self.demands, "demand").at(most)
            demand = demand if any(map(str.isalpha, demand)) else f"demand {demand}"
            yield f"The price moves most for {demand}, where it {moves(before, after, self._price)}."
        felt = [
            f"{who} {gain(amount, money)}"
            for who, amount in self._groups().items()
            if money.clean(amount) or who == "consumers"
        ]
        total = self.summary["total_surplus"]
        overall = "" if np.isnan(total) else "Total surplus does not change."
        if overall and money.clean(total):
            overall = f"Total surplus {'rises' if total > 0 else 'falls'} by {money.text(abs(total))}."
        sentence = ", ".join(felt[:-1]) + ", and " * (len(felt) > 1) + felt[-1]
        yield f"{sentence[0].upper()}{sentence[1:]}. {overall}".strip()
        if self.summary["surplus_method"] == "harberger":
            yield "The change in consumer surplus is Harberger's approximation, since this demand has no exact one."

    def key_figures(self) -> Iterator[KeyFigure]:
        for label, key in (
            ("Consumer surplus", "consumer_surplus"),
            ("Firms' profits", "producer_surplus"),
            ("Total surplus", "total_surplus"),
        ):
            yield KeyFigure(label, self.units.money.text(self.summary[key], True), "change")

    def prices_section(self) -> Section:
        demands, units = self.demands, self.units
        change, (before, _) = self._price.clean(numbers(demands, "price_change")), self.both(demands, "price").values()
        order = largest_first(np.abs(change))

        def draw() -> Figure | None:
            if len(order) <= _MOST_PAIRS:
                series = {label: price[order] for label, price in self.both(demands, "price").items()}
                return figures.bars(
                    demands["demand"][order].tolist(), series, "mean price", self._price, colours=_SIDE_COLOURS
                )
            return figures.bars(
                demands["demand"][order].tolist(), {"change": change[order]}, "change in the mean price", self._price
            )

        shown = [Column("demand", demands["demand"])]
        shown += [Column(f"price {label}", price, self._price) for label, price in self.both(demands, "price").items()]
        shown += [Column("change", change, self._price, signed=True)]
        shown += [Column("change", change / np.where(before > 0, before, np.nan), PERCENT, signed=True)]
        shown += [
            Column(f"energy {label}", energy, units.energy) for label, energy in self.both(demands, "energy").items()
        ]
        shown += [Column("change in surplus", demands["surplus_change"], units.money, signed=True)]
        over_time = Chart("prices_over_time", "Prices over time", self._over_time, self._time_picks(order))
        return Section(
            "Prices",
            [
                Chart("prices", "Mean price" if len(order) <= _MOST_PAIRS else "Change in the mean price", draw),
                over_time,
                listing("By demand", shown, order),
            ],
        )

    def _time_picks(self, order: np.ndarray) -> dict[str, Options]:
        prices = columns(self._result, "prices")
        scenarios = list(dict.fromkeys(prices["scenario"].tolist()))
        return {"demand": self.demands["demand"][order].tolist() or [None], "scenario": scenarios or [None]}

    def _over_time(self, demand: str, scenario: str) -> Figure | None:
        prices = columns(self._result, "prices")
        own = np.flatnonzero(
            (positions(prices, "demand", [demand]) == 0) & (positions(prices, "scenario", [scenario]) == 0)
        )
        if len(own) < 2:
            return None
        keys = [key for key in (names(prices, "period")[own], names(prices, "block")[own]) if np.ptp(key.codes)]
        steps = steps_of([" · ".join(parts) for parts in zip(*(key.tolist() for key in keys), strict=True)], "")
        series = {label: price[own] for label, price in self.both(prices, "price").items()}
        return figures.compared(steps, series, "price", self._price, _SIDE_COLOURS)

    def surplus_section(self) -> Section:
        firms, operators, money = self._firms, columns(self._result, "operators"), self.units.money

        def changed(labels: list[str], amounts: np.ndarray, quantity: str) -> Figure | None:
            order = largest_first(np.abs(amounts), np.nan_to_num(money.clean(amounts)) != 0)
            order = np.concatenate(
                [
                    order[: figures.MOST_BARS][largest_first(amounts[order[: figures.MOST_BARS]])],
                    order[figures.MOST_BARS :],
                ]
            )
            return figures.bars(
                [labels[row] for row in order], {"change": amounts[order]}, quantity, money, signed=True
            )

        groups = {who: amount for who, amount in self._groups().items() if money.clean(amount)}
        groups["all together"] = sum(self._groups().values())
        by_firm = [Column("firm", firms["firm"])]
        for label, energy in self.both(firms, "energy").items():
            by_firm.append(Column(f"share {label}", energy / (energy.sum() or np.nan), PERCENT))
        by_firm += [Column(f"profit {label}", profit, money) for label, profit in self.both(firms, "profit").items()]
        by_firm += [Column("change", firms["profit_change"], money, signed=True)]
        by_operator = [
            Column("operator", [party(*row) for row in rows(operators, "operator", "kind")]),
            Column("kind", operators["kind"]),
        ]
        by_operator += [Column(f"rent {label}", rent, money) for label, rent in self.both(operators, "rent").items()]
        by_operator += [Column("change", operators["rent_change"], money, signed=True)]
        moved = np.abs(money.clean(numbers(operators, "rent_change")))
        parts = [
            Chart(
                "surplus",
                "Change in surplus",
                lambda: figures.bars(
                    list(groups), {"change": np.array(list(groups.values()))}, "change", money, signed=True
                ),
            ),
            Chart(
                "profits",
                "Change in profit, by firm",
                lambda: changed(firms["firm"].tolist(), numbers(firms, "profit_change"), "change"),
            ),
            listing("Firms", by_firm, largest_first(np.abs(numbers(firms, "profit_change")))),
            listing("Operators whose rent changes", by_operator, largest_first(moved, moved > 0)),
        ]
        return Section("Who gains and loses", parts)
