"""Averages and shares of a result's tables."""

import numpy as np

from eqrun.results.result import Result, columns
from eqrun.table import Table, match, names, numbers

MARKET_KEYS = ("demand", "scenario", "period", "block")


def mean_prices(result: Result) -> Table:
    """Per demand, largest first: the price weighted by expected, discounted energy, its range, and the mean rate."""
    prices = columns(result, "prices")
    demand, price, weight = names(prices, "demand"), numbers(prices, "price"), numbers(prices, "weight")
    energy = weight * np.maximum(numbers(prices, "quantity"), 0.0)
    total, time = demand.sum(energy), demand.sum(weight)
    weight = np.where(total[demand.codes] > 0, energy, weight)
    lowest, highest = np.full(len(total), np.inf), np.full(len(total), -np.inf)
    np.minimum.at(lowest, demand.codes, price)
    np.maximum.at(highest, demand.codes, price)
    table: Table = {
        "demand": demand.each(),
        "price": demand.sum(weight * price) / demand.sum(weight),
        "lowest": lowest,
        "highest": highest,
        "quantity": total / time,
    }
    order = np.argsort(-total.astype(np.float32), kind="stable")
    return {name: column[order] for name, column in table.items()}


def sales_by_firm(result: Result) -> tuple[list[str], np.ndarray]:
    """The commodities sold, and firms x commodities: expected, discounted energy. Firms are in their table's order."""
    prices, sales, firms = (columns(result, name) for name in ("prices", "sales", "firms"))
    market, firm = match(sales, prices, MARKET_KEYS), match(sales, firms, ["firm"])
    commodity = names(prices, "commodity")
    shape = len(firms["firm"]), len(commodity.names)
    energy = numbers(sales, "quantity") * numbers(prices, "weight")[market]
    sold = np.bincount(firm * shape[1] + commodity.codes[market], energy, shape[0] * shape[1]).reshape(shape)
    demanded = np.flatnonzero(np.bincount(commodity.codes, minlength=shape[1]))
    return [commodity.names[code] for code in demanded.tolist()], sold[:, demanded]


def binding_limits(result: Result) -> list[tuple[str, str, float, float]]:
    """Kind, name, the percentage of its rows in which it binds, and its highest rent. Shared limits come first."""
    smallest = min(scale["price"] for scale in result.summary["scales"].values())
    noise = 10 * result.summary["tolerance"] * smallest
    limits = []
    for kind, table_name, key, field in (
        ("resource", "resource_prices", "resource", "rent"),
        ("link", "flows", "link", "rent"),
        ("storage volume", "storage", "storage", "stock_tariff"),
        ("take or pay", "contracts", "contract", "take_value"),
        ("plant", "production", "plant", "rent"),
    ):
        table = columns(result, table_name)
        name, rent = names(table, key), numbers(table, field)
        binds = rent > noise
        if table_name == "production":
            binds &= numbers(table, "quantity") != 0
        highest = np.zeros(len(name.names))
        np.maximum.at(highest, name.codes[binds], rent[binds])
        share = 100 * name.sum(binds) / np.maximum(name.sum(np.ones(len(rent))), 1)
        limits += [(kind, name.names[i], share[i], highest[i]) for i in np.argsort(-highest) if highest[i]]
    return limits
