"""`eqrun compare`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from eqrun.cli import common
from eqrun.cli.studies import deliver, study_folder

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
    from eqrun.analysis.comparison.changes import compare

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
