"""What several studies show alike: their units, figures by commodity, and the screens for market power."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from eqrun.results.result import Result

_NOISE = 1e-10  # of the bill; so little that a tiny market beside a huge one still shows


def show_units(result: "Result") -> None:
    """Said once, as a study's tables set prices, energy and money side by side."""
    from eqrun.cli.display import say
    from eqrun.results.units import units_of

    units = units_of(result.summary)
    kinds = {"prices": units.price, "quantities": units.rate, "energy": units.energy, "money": units.money}
    if known := [f"{kind} in {unit.label}" for kind, unit in kinds.items() if unit.label]:
        say(f"Units: {', '.join(known).replace(' in per ', ' per ')}.")


def without_noise(rows: Iterable[tuple[Any, ...]], bill: float, first: int) -> list[tuple[Any, ...]]:
    """From column `first` on, money that is mere rounding in a market of this size is 0."""
    return [(*row[:first], *(0.0 if abs(money) < _NOISE * bill else money for money in row[first:])) for row in rows]


def overview(
    result: "Result", sides: Mapping[str, Mapping[str, Any]], lines: Mapping[str, str], bill: float
) -> list[tuple[Any, ...]]:
    """A row per figure and a column per side. Where several commodities are bought, each has its own price."""
    from eqrun.results.result import columns
    from eqrun.table import rows

    table, shown = columns(result, "commodities"), []
    for key, label in lines.items():
        each: dict[str, list[float]] = {}
        for commodity, value in rows(table, "commodity", key) if key in table else ():
            each.setdefault(commodity, []).append(value)
        together = [(label, *(found[key] for found in sides.values()))]
        if len(each) > 1:
            shown += [(f"{label}, {commodity}", *values) for commodity, values in each.items()]
        else:
            shown += without_noise(together, bill, 1) if key.endswith(("_surplus", "_loss")) else together
    return shown


def show_pivotal(result: "Result", column: str, label: str, title: str) -> None:
    """The firms that are pivotal somewhere, in the rows whose `column` is `label`."""
    from eqrun.cli.display import show_table
    from eqrun.results.result import columns
    from eqrun.table import rows

    found = rows(columns(result, "pivotal"), column, "firm", "commodity", "level", "area", "rsi", "pivotal_share")
    found.sort(key=lambda row: (-round(row[-1], 6), row[-2]))
    pivotal = [(*where, index, 100 * share) for stage, *where, index, share in found if stage == label and share > 0]
    headings = ["firm", "commodity", "level", "area", "lowest residual supply index", "pivotal (% of hours)"]
    show_table(title, headings, pivotal)
