"""What a solve shows in the terminal where agents are risk averse."""

import numpy as np

from eqrun.cli.display import show_table
from eqrun.results.result import Result, columns
from eqrun.table import numbers, rows

_MOST_EQUILIBRIA, _MOST_PRICES = 6, 8


def show_risk(result: Result) -> None:
    if result.summary.get("risk", "neutral") != "neutral":
        values = rows(columns(result, "risk_values"), "agent", "kind", "expected_profit", "risk_premium", "value")
        values.sort(key=lambda row: -abs(row[3]))
        headings = ["agent", "kind", "expected profit", "risk premium", "value"]
        show_table(f"Risk-adjusted values, with risk {result.summary['risk']}", headings, values)
    if result.summary.get("equilibria", 1) > 1:
        totals = rows(columns(result, "equilibria"), "equilibrium", "starts", "total_cost", "profits")
        show_table("Equilibria", ["number", "starts", "total cost", "profits"], totals)
        _differing_prices(result)


def _differing_prices(result: Result) -> None:
    table, count = columns(result, "equilibria_prices"), result.summary["equilibria"]
    prices = numbers(table, "price").reshape(count, -1)
    gap = np.ptp(prices, axis=0)
    differing = [at for at in np.argsort(-gap, kind="stable") if gap[at] > 1e-4 * gap.max()]
    places = {key: table[key].tolist() for key in ("demand", "scenario", "period", "block")}
    keys = [key for key, names in places.items() if key == "demand" or len({names[at] for at in differing}) > 1]
    shown = prices[:_MOST_EQUILIBRIA]
    # Equilibria can lie close together, so these have more digits than usual.
    lines = [(*(places[key][at] for key in keys), *(f"{price:.6g}" for price in shown[:, at])) for at in differing]
    headings = [*keys, *(f"number {number + 1}" for number in range(len(shown)))]
    show_table("The prices that differ most between them", headings, lines, _MOST_PRICES)
