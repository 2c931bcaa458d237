"""What several studies show alike: their units, and the screens for market power."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from eqrun.results.result import Result


def show_units(result: "Result") -> None:
    """Said once, as a study's tables set prices, energy and money side by side."""
    from eqrun.cli.display import say
    from eqrun.results.units import units_of

    units = units_of(result.summary)
    kinds = {"prices": units.price, "quantities": units.rate, "energy": units.energy, "money": units.money}
    if known := [f"{kind} in {unit.label}" for kind, unit in kinds.items() if unit.label]:
        say(f"Units: {', '.join(known)}.")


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
