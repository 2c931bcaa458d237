"""`eqrun verify`."""

from typing import TYPE_CHECKING

import click

from eqrun.cli import common
from eqrun.cli.progress import progress
from eqrun.cli.reader import load_case
from eqrun.cli.studies import deliver, open_study

if TYPE_CHECKING:
    from eqrun.results.result import Result


@click.command("verify", cls=common.Command, short_help="Check that stored results are an equilibrium.")
@common.case_argument
@click.argument("results", metavar="DIR")
@common.competition_option
@click.option("--tol", type=click.FloatRange(min=0, min_open=True), metavar="X", help="[default: that of the results]")
@click.option("--price-ranges", is_flag=True, help="Also give the range of each price that is not unique.")
@common.output_options("results/<case file's stem>-verify")
def command(
    case_file: str,
    assignments: tuple[str, ...],
    results: str,
    competition: str | None,
    tol: float | None,
    price_ranges: bool,
    output: str | None,
    format: str,
    quiet: bool,
    as_json: bool,
) -> None:
    """Check that the tables in DIR clear the markets of CASE, and that nobody gains by deviating from them.

    \b
    Exit codes:
      0  they are an equilibrium, within the tolerance
      1  they are not
      2  the command or the case is wrong, or DIR cannot be read
    """
    from eqrun.analysis.verification.verdict import verify

    with progress("verifying", quiet):
        case = load_case(case_file, assignments, competition)
        tables = ["checks", "gains", *["price_ranges"] * price_ranges]
        folder = open_study("verify", case, case_file, output, tables, [results])
        result = verify(case, results, tol=tol, price_ranges=price_ranges)
    deliver(result, folder, format, as_json, None if quiet else _show)
    if result.status != "verified":
        common.complain("error", result.summary["failures"])
        click.get_current_context().exit(1)


def _show(result: "Result") -> None:
    from eqrun.cli.display import figure, say, show_table
    from eqrun.results.result import columns
    from eqrun.table import rows

    summary = result.summary
    say(f"{summary['name']}: {result.status} at a tolerance of {summary['tolerance']:g}", "bold")
    checks = rows(columns(result, "checks"), "check", "outcome", "error")
    show_table("Checks", ["check", "outcome", "relative error"], [(*row[:2], f"{row[2]:.1e}") for row in checks])
    gains = sorted(rows(columns(result, "gains"), "agent", "kind", "gain", "allowed"), key=lambda row: -row[2])
    show_table("The most that each could gain by deviating", ["agent", "kind", "gain", "allowed"], gains)
    if "price_ranges" in result.table_names:
        fields = ["kind", "name", "scenario", "period", "block", "price", "lowest", "highest"]
        ranges = [
            (*row[:-2], *(str(end) if abs(end) == float("inf") else figure(end) for end in row[-2:]))
            for row in rows(columns(result, "price_ranges"), *fields)
        ]
        show_table("Prices that are not unique", fields, ranges)
        if not ranges:
            say("\nEvery price is unique.")
