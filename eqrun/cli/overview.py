"""The short summary that an analyst reads after a solve."""

from pathlib import Path

import numpy as np

from eqrun.cli.display import figure, say, show_table, with_unit
from eqrun.results.digest import binding_limits, mean_prices, sales_by_firm
from eqrun.results.result import Result, columns
from eqrun.table import names, numbers, rows


def show_overview(result: Result, folder: Path) -> None:
    summary, units = result.summary, result.summary["units"]
    say(f"{summary['name']}: {summary['status']}", "bold green")
    say(
        f"{summary['method']} ({summary['variant']}, {summary['solver']}), {summary['variables']:,} variables, "
        f"{summary['iterations']} iterations, {sum(summary['seconds'].values()):.2f} s; "
        f"residual {summary['residual']:.1e} within {summary['tolerance']:g}"
    )
    prices = mean_prices(result)
    varies = bool(np.any(prices["lowest"] != prices["highest"]))
    shown = ["demand", "price", *(["lowest", "highest"] if varies else []), "quantity"]
    headings = [with_unit(name, units.get(name, "")) for name in shown]
    show_table("Mean prices" if varies else "Prices", headings, rows(prices, *shown))

    markets = columns(result, "prices")
    demand = names(markets, "demand")
    rationed = demand.sum(numbers(markets, "weight") * numbers(markets, "rationed"))
    short = [(name, float(energy)) for name, energy in zip(demand.names, rationed, strict=True) if energy > 0]
    short.sort(key=lambda row: -row[1])
    show_table("Rationed at the price cap", ["demand", "energy"], short)

    commodities, sales = sales_by_firm(result)
    shares = 100 * sales / np.maximum(sales.sum(axis=0), 1e-300)
    headings = [f"{name} share (%)" if len(commodities) > 1 else "share (%)" for name in commodities]
    accounts = sorted(zip(rows(columns(result, "firms")), shares.tolist(), strict=True), key=lambda row: -row[0][1])
    firms = [(firm, *share, *money) for (firm, *money), share in accounts]
    show_table("Firms", ["firm", *headings, "revenue", "cost", "profit"], firms)

    purse = columns(result, "public_purse")
    show_table("The public purse", list(purse), rows(purse))

    headings = ["limit", "name", "binds in (% of cases)", with_unit("highest rent", units["price"])]
    show_table("Binding constraints", headings, binding_limits(result), most=8)
    say(f"\nTotal cost {figure(summary['total_cost'])}. The tables are in {folder}")
