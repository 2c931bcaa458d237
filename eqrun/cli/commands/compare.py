"""`eqrun compare`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING

import click

from eqrun.cli import common
from eqrun.cli.screens import show_units, without_noise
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

    name = f"{Path(a).resolve().name}-to-{Path(b).resolve().name}"
    tables = ["commodities", "demands", "firms", "operators", "prices", "sales", "risk_values"]
    folder = study_folder(output, name, "compare", [a, b], tables)
    deliver(compare(a, b), folder, format, as_json, None if quiet else _show)


def _show(result: "Result") -> None:
    from eqrun.cli.display import say, show_table
    from eqrun.reports.wording import party
    from eqrun.results.result import columns
    from eqrun.table import rows

    def largest_first(table: str, *fields: str) -> list[tuple]:
        return sorted(rows(columns(result, table), *fields), key=lambda row: -abs(row[-1]))

    def agents(table: str, *fields: str) -> list[tuple]:
        named = [(party(name, kind), kind, *money) for name, kind, *money in largest_first(table, *fields)]
        return without_noise(named, bill, 2)

    summary, payments = result.summary, rows(columns(result, "demands"), "payment_a", "payment_b")
    bill = max(
        (sum(abs(paid) for paid in side if math.isfinite(paid)) for side in zip(*payments, strict=True)), default=0.0
    )
    say(f"The change from {summary['a']} (A) to {summary['b']} (B)", "bold")
    show_units(result)
    say(_METHODS[summary["surplus_method"]])
    surplus = {
        "consumers": summary["consumer_surplus"],
        "producers": summary["producer_surplus"],
        "operators": summary["operator_surplus"] - summary["public_purse"],
        **({"public purse": summary["public_purse"]} if summary["public_purse"] else {}),
        "total": summary["total_surplus"],
    }
    if "risk_premium" in summary:
        surplus |= {
            "less risk premia": -summary["risk_premium"],
            "risk-adjusted total": summary["risk_adjusted_surplus"],
        }
    show_table("Surplus", ["", "change"], without_noise(surplus.items(), bill, 1))
    demands = largest_first("demands", "demand", "price_a", "price_b", "energy_a", "energy_b", "surplus_change")
    show_table(
        "Demands",
        ["demand", "price A", "price B", "energy A", "energy B", "surplus change"],
        without_noise(demands, bill, 5),
    )
    if rationed := [
        row
        for row in largest_first("demands", "demand", "rationed_a", "rationed_b")
        if any(energy > 1e-6 for energy in row[1:])
    ]:
        show_table("Rationed energy", ["demand", "A", "B"], rationed)
    firms = largest_first("firms", "firm", "energy_a", "energy_b", "profit_a", "profit_b", "profit_change")
    show_table(
        "Firms", ["firm", "energy A", "energy B", "profit A", "profit B", "change"], without_noise(firms, bill, 3)
    )
    operators = agents("operators", "operator", "kind", "rent_a", "rent_b", "rent_change")
    show_table("Operators", ["operator", "kind", "rent A", "rent B", "change"], operators)
    if "risk_values" in result.table_names:
        values = agents("risk_values", "agent", "kind", "value_a", "value_b", "value_change")
        show_table("Risk-adjusted values", ["agent", "kind", "value A", "value B", "change"], values)
