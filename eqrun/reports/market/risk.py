"""What risk aversion changes, and the several equilibria that it can bring."""

from collections.abc import Iterator

import numpy as np

from eqrun.reports import figures
from eqrun.reports.contents import Chart, Figure, Section
from eqrun.reports.listing import Column, largest_first, listing
from eqrun.reports.market.outcome import Outcome
from eqrun.results.cells import positions, states_of
from eqrun.results.units import PERCENT, PLAIN
from eqrun.table import Table, length, names, numbers


def risk_findings(outcome: Outcome) -> Iterator[str]:
    summary, values, money = outcome.summary, outcome.table("risk_values"), outcome.units.money
    if length(values) and money.clean(premium := numbers(values, "risk_premium")).any():
        who = names(values, "agent").at(int(np.argmax(premium)))
        largest = f" The largest is that of {who}." * bool(np.count_nonzero(money.clean(premium)) > 1)
        yield (
            f"Risk {'can' if summary.get('risk') == 'traded' else 'cannot'} be traded. The risk premia, or the "
            f"expected profit that agents would give up for certainty, come to {money.text(premium.sum())}.{largest}"
        )


def equilibria_findings(outcome: Outcome) -> Iterator[str]:
    money = outcome.units.money
    if length(found := outcome.table("equilibria")) > 1:
        paid = numbers(found, "payments")
        yield (
            f"The market has at least {length(found)} equilibria, in which consumers pay from {money.text(paid.min())} "
            f"to {money.text(paid.max())}. The rest of this page shows number {_shown(outcome)}."
        )


def _shown(outcome: Outcome) -> int:
    found, summary = outcome.table("equilibria"), outcome.summary
    gaps = np.abs(numbers(found, "total_cost") - summary["total_cost"])
    return int(np.argmin(gaps + np.abs(numbers(found, "payments") - summary["accounts"]["payments"]))) + 1


def risk_section(outcome: Outcome) -> Section:
    values, profits, money = outcome.table("risk_values"), outcome.table("scenario_profits"), outcome.units.money
    if not length(values):
        return Section("Risk", [])
    order = largest_first(numbers(values, "risk_premium"), money.clean(numbers(values, "expected_profit")) != 0)
    agents = {f"{names(values, 'agent').at(row)}": row for row in order[::-1]}

    def rows_of(agent: str) -> np.ndarray:
        own = np.flatnonzero(
            (positions(profits, "agent", [agent]) == 0)
            & (positions(profits, "kind", [names(values, "kind").at(agents[agent])]) == 0)
        )
        return own[np.argsort(numbers(profits, "profit")[own], kind="stable")]

    def draw_profits(agent: str) -> Figure | None:
        own = rows_of(agent)
        profit = numbers(profits, "profit")[own]
        if len(own) <= figures.MOST_BARS:
            return figures.bars(profits["scenario"][own].tolist(), {"profit": profit}, "profit", money)
        series = {agent: (np.cumsum(numbers(profits, "probability")[own]), profit)}
        return figures.curves(series, ("probability of no more", PERCENT), ("profit", money), "lines", "vh")

    def draw_odds(agent: str) -> Figure | None:
        own = rows_of(agent)
        odds = {
            "probability": numbers(profits, "probability")[own],
            "as the agent weighs it": numbers(profits, "adjusted_probability")[own],
        }
        return figures.bars(
            profits["scenario"][own].tolist(), odds, "probability", PERCENT, colours=[figures.GREY, figures.BLUE]
        )

    headings = {"expected_profit": "expected profit", "value": "value under risk", "risk_premium": "risk premium"}
    columns = [Column("agent", values["agent"]), Column("kind", values["kind"], optional=True)]
    columns += [Column("weight on the tail", values["weight"], PERCENT), Column("tail", values["tail"], PERCENT)]
    columns += [Column(heading, values[key], money) for key, heading in headings.items()]
    picks = {"agent": list(dict.fromkeys(values["agent"][order].tolist()))}
    charts = [
        Chart("scenario_profits", "Profit by scenario", draw_profits, {**picks}, "The worst comes first."),
        Chart(
            "risk_weights",
            "How much each scenario counts",
            draw_odds,
            {**picks},
            "A risk-averse agent weighs its bad scenarios more.",
        ),
    ]
    return Section("Risk", [*(charts if agents else ()), listing("Attitudes and premia", columns, order)])


def equilibria_section(outcome: Outcome) -> Section:
    found, units = outcome.table("equilibria"), outcome.units
    if length(found) < 2:
        return Section("Equilibria", [])
    labels = [f"equilibrium {number}" for number in range(1, length(found) + 1)]
    prices, built = outcome.table("equilibria_prices"), outcome.table("equilibria_expansions")

    def side_by_side(
        table: Table, key: str, top: np.ndarray, bottom: np.ndarray | None = None
    ) -> tuple[list[str], figures.Series]:
        group, series = names(table, key), {}
        for number, label in enumerate(labels[:6], 1):
            own = numbers(table, "equilibrium") == number
            series[label] = group.sum(top * own) / (
                1.0 if bottom is None else np.maximum(group.sum(bottom * own), 1e-300)
            )
        values = np.array(list(series.values()))
        order = largest_first(
            np.ptp(values, axis=0), np.abs(values).max(axis=0) > 1e-6 * np.abs(values).max(initial=0.0)
        )[:8]
        return [group.names[row] for row in order], dict(zip(series, values[:, order], strict=True))

    def draw_prices() -> Figure | None:
        energy = numbers(prices, "weight") * np.maximum(numbers(prices, "quantity"), 0.0)
        return figures.bars(
            *side_by_side(prices, "scenario", energy * numbers(prices, "price"), energy), "mean price", units.price
        )

    def draw_built() -> Figure | None:
        added = numbers(built, "added") * outcome.timeline.probability[states_of(built, outcome.timeline)]
        return figures.bars(*side_by_side(built, "asset", added), "expected additions", units.rate)

    columns = [Column("", labels), Column("starts that led to it", found["starts"], PLAIN)]
    headings = {"payments": "consumers pay", "total_cost": "total cost", "profits": "firms' profits"}
    columns += [Column(heading, found[key], units.money) for key, heading in headings.items()]
    charts = [
        Chart("equilibria_prices", "Prices by scenario", draw_prices),
        Chart("equilibria_built", "What is built", draw_built),
    ]
    note = "Each passes the certificate. Others may exist that no start led to."
    return Section("Equilibria", [listing("The equilibria found", columns), *charts], note)
