"""Where several commodities are bought, a study's page gives each its own mean price."""

from collections.abc import Iterator

import numpy as np

from eqrun.reports.contents import KeyFigure
from eqrun.reports.listing import Column
from eqrun.reports.wording import moves
from eqrun.results.result import Result, columns
from eqrun.results.units import Unit, Units
from eqrun.table import rows

Each = dict[str, list[float]]  # per commodity, a figure on each side
_MOST_KEY_FIGURES = 3


def by_commodity(result: Result, figure: str) -> Each:
    """Empty where there is only one commodity, and for the folders of version 0.1.0."""
    if "commodities" not in result.table_names:
        return {}
    table = columns(result, "commodities")
    each: Each = {}
    for commodity, *values in rows(
        table, "commodity", *([figure] if figure in table else [f"{figure}_a", f"{figure}_b"])
    ):
        each.setdefault(commodity, []).extend(values)
    return each if len(each) > 1 else {}


def commodity_moves(result: Result, units: Units) -> Iterator[str]:
    """From the first side to the last."""
    energies = by_commodity(result, "energy")
    for commodity, price in by_commodity(result, "price").items():
        energy = energies[commodity]
        yield (
            f"the mean price of {commodity} {moves(price[0], price[-1], units.price)}. "
            f"The amount bought {moves(energy[0], energy[-1], units.energy)}."
        )


def price_changes(result: Result, unit: Unit) -> list[KeyFigure]:
    return [
        KeyFigure(
            f"Price of {commodity}", unit.text(round(price[-1] - price[0], 6), True), f"to {unit.text(price[-1])}"
        )
        for commodity, price in by_commodity(result, "price").items()
    ][:_MOST_KEY_FIGURES]


def columns_of(result: Result, heading: str, figure: str, unit: Unit) -> list[Column]:
    """For a figure that the table of commodities has; otherwise none."""
    each = by_commodity(result, figure) if figure in ("price", "energy", "hhi") else {}
    return [Column(f"{heading}, {commodity}", np.array(values), unit) for commodity, values in each.items()]
