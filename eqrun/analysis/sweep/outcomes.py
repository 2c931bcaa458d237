"""What a sweep says of each run beside its cost: the mean price, and welfare."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from eqrun.analysis.comparison.changes import welfare_change
from eqrun.analysis.comparison.welfare import Consumers, surplus_changes
from eqrun.analysis.study import ratio, tabulated
from eqrun.results.result import Result, columns
from eqrun.table import Table, length, match, names, numbers

_LEVELS = ("price", "consumer_surplus", "profits", "welfare")


def outcome(side: Consumers) -> dict[str, float]:
    """Welfare is consumer surplus, profits, operators' rents and the public purse. It is NaN where the first is."""
    accounts, energy = side.result.summary["accounts"], side.weight * side.quantity
    surplus = float(side.surplus.sum())
    return {
        "price": float(ratio(energy @ side.price, energy.sum())),
        "consumer_surplus": surplus,
        "profits": accounts["profits"],
        "welfare": surplus + accounts["profits"] + accounts["operator_rents"] + accounts["resource_rents"],
    }


def outcomes(reports: Sequence[dict[str, Any]], solved: Sequence[int], side_of: Callable[[int], Consumers]) -> Table:
    """With the change from the first run that was solved, which is defined even where the level is not."""
    records, first = [dict(report) for report in reports], None
    for run in solved:
        change = reports[run].get("welfare", math.nan) - reports[solved[0]].get("welfare", math.nan)
        if np.isnan(change):
            first, side = first or side_of(solved[0]), side_of(run)
            change = welfare_change(first, side, surplus_changes(first, side))["total_surplus"]
        records[run]["welfare_change"] = change
    return tabulated(records, [], [*_LEVELS, "welfare_change"])


def by_run(sweep: Result, table: Table, key: str, values: np.ndarray) -> dict[str, np.ndarray]:
    """For each name in the column `key`, the sum of `values` in each run. It is NaN in a run that failed."""
    runs, group = columns(sweep, "runs"), names(table, key)
    sums = np.zeros((len(group.names), length(runs)))
    np.add.at(sums, (group.codes, match(table, runs, ["run"])), values)
    sums[:, np.isnan(numbers(runs, "total_cost"))] = np.nan
    return {group.names[code]: sums[code] for code in np.unique(group.codes)}


def prices_by_run(sweep: Result) -> dict[str, np.ndarray]:
    """Per commodity, the mean of what consumers pay in each run."""
    if "prices" not in sweep.table_names:
        return {}
    table = columns(sweep, "prices")
    energy = numbers(table, "weight") * numbers(table, "quantity")
    bought, paid = (by_run(sweep, table, "commodity", part) for part in (energy, energy * numbers(table, "price")))
    return {commodity: ratio(paid[commodity], bought[commodity]) for commodity in bought}
