"""The short summary that an analyst reads after a solve."""

from pathlib import Path

import numpy as np

from eqrun.cli.display import figure, say, show_table, with_unit
from eqrun.cli.risk import show_risk
from eqrun.results.digest import built, mean_prices, mean_resource_prices, sales_by_firm
from eqrun.results.result import Result, columns
from eqrun.results.statistics.roster import LINKS
from eqrun.results.units import Unit, Units, units_of
from eqrun.table import Table, names, numbers, rows


def show_overview(result: Result, folder: Path) -> None:
    summary, units = result.summary, units_of(result.summary)
    say(f"{summary['name']}: {summary['status']}", "bold green")
    say(
        f"{summary['method']} ({summary['variant']}, {summary['solver']}), {summary['variables']:,} variables, "
        f"{summary['iterations']} iterations, {sum(summary['seconds'].values()):.2f} s; "
        f"residual {summary['residual']:.1e} within {summary['tolerance']:g}"
    )
    if "choice" in summary:
        say(summary["choice"])
    for show in (_prices, _firms, _technologies, _built, _resources, _limits):
        show(result, units)
    show_risk(result)
    total = f"{figure(summary['total_cost'])} {units.money.label}".strip()
    say(f"\nTotal cost {total}. The tables are in {folder}")


def _show(title: str, table: Table, shown: dict[str, Unit | None], **headings: str) -> None:
    """`shown` has each column's unit, or None for names."""
    cleaned = {name: unit.clean(numbers(table, name)) if unit else table[name] for name, unit in shown.items()}
    labels = [headings.get(name, name.replace("_", " ")) for name in shown]
    labels = [with_unit(label, unit.label if unit else "") for label, unit in zip(labels, shown.values(), strict=True)]
    show_table(title, labels, rows(cleaned))


def _prices(result: Result, units: Units) -> None:
    prices = mean_prices(result)
    varies = bool(np.any(prices["lowest"] != prices["highest"]))
    spread = dict.fromkeys(["lowest", "highest"] * varies, Unit(noise=units.price.noise))
    shown = {"demand": None, "price": units.price, **spread, "quantity": units.rate}
    _show("Mean prices" if varies else "Prices", prices, shown)

    markets = columns(result, "prices")
    demand = names(markets, "demand")
    rationed = demand.sum(numbers(markets, "weight") * units.rate.clean(numbers(markets, "rationed")))
    short = [(name, float(energy)) for name, energy in zip(demand.names, rationed, strict=True) if energy > 0]
    short.sort(key=lambda row: -row[1])
    show_table("Rationed at the price cap", ["demand", with_unit("energy", units.energy.label)], short)


def _firms(result: Result, units: Units) -> None:
    (commodities, sales), firms = sales_by_firm(result), columns(result, "firms")
    shares = np.round(100 * sales / np.maximum(sales.sum(axis=0), 1e-300), 4)
    headings = [f"{name} share (%)" if len(commodities) > 1 else "share (%)" for name in commodities]
    money = units.money.clean([numbers(firms, name) for name in ("revenue", "cost", "profit")]).T
    lines = [(firm, *share, *own) for firm, share, own in zip(firms["firm"].tolist(), shares, money, strict=True)]
    lines.sort(key=lambda row: -float(row[-3]))
    title = with_unit("Firms", units.money.label)
    show_table(title, ["firm", *headings, "revenue", "cost", "profit"], lines)


def _technologies(result: Result, units: Units) -> None:
    table = columns(result, "technology_statistics")
    order = np.lexsort((-numbers(table, "energy"), np.isin(table["kind"].tolist(), LINKS)))
    labelled = order[np.array([bool(name) for name in table["technology"].tolist()], dtype=bool)[order]]
    table = {name: column[labelled] for name, column in table.items()}
    table["capacity_factor"] = 100 * numbers(table, "capacity_factor")
    keys = ["technology", *(key for key in ("kind", "commodity") if len(set(table[key].tolist())) > 1)]
    figures = {"installed": units.rate, "energy": units.energy, "capacity_factor": Unit("%", noise=1e-4)}
    _show("Technologies", table, {**dict.fromkeys(keys), **figures, "market_value": units.price})


def _built(result: Result, units: Units) -> None:
    table, several = built(result), len(names(columns(result, "expansions"), "period").names) > 1
    shown: dict[str, Unit | None] = {"asset": None, "added": units.rate, "installed": units.rate}
    if numbers(table, "volume").any():
        shown["volume"] = units.energy
    _show(
        "Built",
        table,
        shown | {"investment": units.money},
        added="added in all periods" if several else "added",
        installed="at the end",
    )


def _resources(result: Result, units: Units) -> None:
    prices, plain = mean_resource_prices(result), Unit(noise=units.price.noise)
    varies = bool(np.any(prices["lowest"] != prices["highest"]))
    shown = {"resource": None, **dict.fromkeys(["price", *["lowest", "highest"] * varies], plain)}
    _show("Mean resource prices" if varies else "Resource prices", prices, shown)
    purse = columns(result, "public_purse")
    shown = {name: None if name == "resource" else Unit(noise=units.money.noise) for name in purse}
    _show(with_unit("The public purse", units.money.label), purse, shown)


def _limits(result: Result, units: Units) -> None:
    limits = columns(result, "binding_limits")
    lines = [(kind, name, 100 * share, rent) for kind, name, share, _, rent in rows(limits)]
    per_energy = "resource" not in limits["kind"].tolist()  # a resource has a unit of its own
    headings = ["limit", "name", "binds (% of hours)", with_unit("highest rent", units.price.label * per_energy)]
    show_table("Binding constraints", headings, lines, most=8)
