"""Which limits bind, and for how much of the time."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from eqrun.case.case import Case
from eqrun.results.cells import expected_hours
from eqrun.table import Coded, Table, length, names, numbers


def least_rent(summary: Mapping[str, Any]) -> float:
    """Anything less is within the tolerance of 0."""
    return 10 * summary["tolerance"] * min(scale["price"] for scale in summary["scales"].values())


def binding_limits(
    case: Case, tables: Mapping[str, Table], summary: Mapping[str, Any], hidden: Mapping[str, Table] | None = None
) -> Table:
    """`share` is of the expected hours, and `mean_rent` is over those in which the limit binds.

    `hidden` has the rents that `tables` lack. In a folder from the first release, the stock tariffs stand in for them.
    """
    stocks = [("storage volume", tables["storage"], "storage", "stock_tariff")]
    rents = [
        ("resource", tables["resource_prices"], "resource", "rent"),
        ("link", tables["flows"], "link", "rent"),
        *(stocks if hidden is None else ((kind, table, "name", "rent") for kind, table in hidden.items())),
        ("take or pay", tables["contracts"], "contract", "take_value"),
        ("plant", tables["production"], "plant", "rent"),
    ]
    kinds, bound, figures = [], [], [np.zeros((3, 0))]
    for kind, table, key, field in rents:
        if not length(table):
            continue
        name, rent = names(table, key), numbers(table, field)
        binds = rent > least_rent(summary)
        if kind == "plant":  # the sun's limit at night is no news
            quantity = np.abs(numbers(table, "quantity"))
            binds &= quantity > 1e-9 * quantity.max(initial=0.0)
        if not binds.any():
            continue
        hours, held, highest = expected_hours(table, case), name[binds], np.zeros(len(name.names))
        np.maximum.at(highest, held.codes, rent[binds])
        order = np.argsort(-highest, kind="stable")[: np.count_nonzero(highest)]
        time, paid = held.sum(hours[binds])[order], held.sum((hours * rent)[binds])[order]
        figures.append(np.array([time / name.sum(hours)[order], paid / time, highest[order]]))
        kinds += [kind] * len(order)
        bound += [name.names[number] for number in order]
    values = dict(zip(("share", "mean_rent", "highest_rent"), np.hstack(figures), strict=True))
    return {"kind": Coded.of(kinds), "name": Coded.of(bound), **values}
