"""`eqrun compare`, and how it and the other studies deliver their tables."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from eqrun.cli import common
from eqrun.errors import ResultsError

if TYPE_CHECKING:
    from eqrun.results.result import Result

_METHODS = {
    "exact": "Consumer surplus is exact.",
    "harberger": "Consumer surplus is Harberger's approximation with a habit term, as no exact figure exists.",
    "undefined": "Consumer surplus is not defined for every demand.",
}


@click.command("compare", cls=common.Command, short_help="Show the change from one result to another.")
@click.argument("a")
@click.argument("b")
@common.output_options("results/<A>-to-<B>")
def command(a: str, b: str, output: str | None, format: str, quiet: bool, as_json: bool) -> None:
    """Show the change in prices, quantities and surplus from the result folder A to the result folder B."""
    from eqrun.analysis.comparison import compare

    folder = study_folder(output, f"{Path(a).resolve().name}-to-{Path(b).resolve().name}", "compare")
    deliver(compare(a, b), folder, format, as_json, None if quiet else _show)


def _show(result: "Result") -> None:
    from eqrun.cli.display import say, show_table
    from eqrun.results.result import columns
    from eqrun.table import rows

    def largest_first(table: str, *fields: str) -> list[tuple]:
        return sorted(rows(columns(result, table), *fields), key=lambda row: -abs(row[-1]))

    summary = result.summary
    say(f"{summary['name']}: the change from A to B", "bold")
    say(_METHODS[summary["surplus_method"]])
    sides = {"consumers": "consumer", "producers": "producer", "operators": "operator", "total": "total"}
    show_table("Surplus", ["", "change"], [(label, summary[f"{side}_surplus"]) for label, side in sides.items()])
    demands = largest_first("demands", "demand", "price_a", "price_b", "energy_a", "energy_b", "surplus_change")
    show_table("Demands", ["demand", "price A", "price B", "energy A", "energy B", "surplus change"], demands)
    firms = largest_first("firms", "firm", "energy_a", "energy_b", "profit_a", "profit_b", "profit_change")
    show_table("Firms", ["firm", "energy A", "energy B", "profit A", "profit B", "change"], firms)
    operators = largest_first("operators", "operator", "kind", "rent_a", "rent_b", "rent_change")
    show_table("Operators", ["operator", "kind", "rent A", "rent B", "change"], operators)


def study_folder(output: str | None, default: str, study: str) -> Path:
    """Fails before the work starts, and never lets a study replace the results that it may be reading."""
    from eqrun.results.folder import SUMMARY, check_writable, read_summary

    folder = Path(output or Path("results", default))
    if (earlier := read_summary(folder)) and earlier.get("study") != study:
        raise ResultsError(f"cannot write to {folder}: it holds results that are not those of {study}; choose another")
    check_writable(folder, [SUMMARY])
    return folder


def deliver(
    result: "Result", folder: Path, format: str, as_json: bool, show: Callable[["Result"], None] | None
) -> None:
    from eqrun.results.result import to_json

    result.write(folder, format)
    common.complain("warning", result.summary["warnings"])
    if as_json:
        click.echo(to_json(result.summary))
    elif show:
        from eqrun.cli.display import say

        show(result)
        say(f"\nThe tables are in {folder}")
