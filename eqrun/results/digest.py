"""Averages and shares of a result's tables."""

import numpy as np

from eqrun.results.result import Result, columns
from eqrun.results.units import units_of
from eqrun.table import Coded, Table, length, match, names, numbers

MARKET_KEYS = ("demand", "scenario", "period", "block")


def mean_prices(result: Result) -> Table:
    """Per demand, largest first: the price weighted by expected, discounted energy, its range, and the mean rate."""
    prices = columns(result, "prices")
    demand, price, weight = names(prices, "demand"), numbers(prices, "price"), numbers(prices, "weight")
    energy = weight * np.maximum(numbers(prices, "quantity"), 0.0)
    total, time = demand.sum(energy), demand.sum(weight)
    weight = np.where(total[demand.codes] > 0, energy, weight)
    table: Table = {
        "demand": demand.each(),
        "price": demand.sum(weight * price) / demand.sum(weight),
        **_range(demand, price),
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


def state_weights(table: Table, prices: Table) -> np.ndarray:
    """Per row of a table by state, a weight in proportion to its expected, discounted hours."""
    if not (length(prices) and length(table)):
        return np.ones(length(table))
    keys = [key for key in ("run", "scenario", "period") if key in table]
    first = match(prices, table, keys) + 1  # in a sweep, some runs may have no rows in the table
    return np.bincount(first, numbers(prices, "weight"), length(table) + 1)[match(table, table, keys) + 1]


def mean_resource_prices(result: Result) -> Table:
    """Per resource: its price weighted by expected, discounted time, and its range."""
    table = columns(result, "resource_prices")
    resource, price = names(table, "resource"), numbers(table, "price")
    weight = state_weights(table, columns(result, "prices"))
    mean = resource.sum(weight * price) / resource.sum(weight)
    return {"resource": resource.each(), "price": mean, **_range(resource, price)}


def built(result: Result) -> Table:
    """The rows of `asset_statistics` that have an investment or an addition, the dearest first."""
    assets, units = columns(result, "asset_statistics"), units_of(result.summary)
    investment = units.money.clean(numbers(assets, "investment"))
    chosen = np.flatnonzero((investment > 0) | (units.rate.clean(numbers(assets, "added")) > 0))
    return {name: column[chosen[np.argsort(-investment[chosen], kind="stable")]] for name, column in assets.items()}


def _range(group: Coded, values: np.ndarray) -> Table:
    lowest, highest = np.full(len(group.names), np.inf), np.full(len(group.names), -np.inf)
    np.minimum.at(lowest, group.codes, values)
    np.maximum.at(highest, group.codes, values)
    return {"lowest": lowest, "highest": highest}
