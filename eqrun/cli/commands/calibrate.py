"""`eqrun calibrate`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from eqrun.cli import common
from eqrun.cli.progress import progress
from eqrun.cli.reader import load_case
from eqrun.cli.studies import deliver, open_study
from eqrun.errors import NotConverged

if TYPE_CHECKING:
    from eqrun.results.result import Result


@click.command("calibrate", cls=common.Command, short_help="Fit conduct to observed prices and sales.")
@common.case_argument
@click.option(
    "--observed", multiple=True, required=True, metavar="FILE", help="Prices or sales, or a result folder. Repeatable."
)
@click.option("--demand-levels", is_flag=True, help="Also fit each demand's level.")
@click.option(
    "--output", "-o", metavar="FITTED.yaml", help="The fitted case.  [default: <case file's stem>-fitted.yaml]"
)
@click.option("--tables", metavar="DIR", help="Where the tables go.  [default: results/<case file's stem>-calibrate]")
@click.option("--format", type=click.Choice(["csv", "parquet", "xlsx"]), default="csv", show_default=True)
@common.force_option
@common.quiet_option
@common.json_option
def command(
    case_file: str,
    assignments: tuple[str, ...],
    observed: tuple[str, ...],
    demand_levels: bool,
    output: str | None,
    tables: str | None,
    format: str,
    quiet: bool,
    as_json: bool,
) -> None:
    """Fit each firm's conduct in CASE to observed prices and sales, and write the fitted case.

    Exits with 4 if the fit was still improving at the limit on solves; the best case so far is written.
    """
    from eqrun.analysis.calibration.fitted_case import inputs
    from eqrun.analysis.calibration.fitting import calibrate

    output = output or f"{Path(case_file).stem}-fitted.yaml"
    with progress("fitting", quiet):
        case = load_case(case_file, assignments)
        names = ["parameters", "fit", "iterations"]
        folder = open_study("calibrate", case, case_file, tables, names, inputs(case, observed))
        result = calibrate(case, observed, demand_levels=demand_levels, output=output, force=folder.force)
    deliver(result, folder, format, as_json, None if quiet else _show)
    if result.status != "fitted":
        raise NotConverged(f"the fit was still improving. To go on, calibrate {output}", result)


def _show(result: "Result") -> None:
    from eqrun.cli.display import say, show_table
    from eqrun.results.result import columns
    from eqrun.table import rows

    summary = result.summary
    say(f"{summary['name']}: {summary['observations']:,} observations fitted in {summary['solves']} solves", "bold")
    fields = ["parameter", "initial", "fitted", "standard_error", "identified"]
    show_table("Parameters", fields, rows(columns(result, "parameters"), *fields), most=40)
    errors = [(kind, *found.values()) for kind, found in summary["fit"].items()]
    show_table("Fit", ["observed", "count", "RMS error before", "RMS error after", "largest error"], errors)
    say("")
    for group in summary["indistinguishable"]:
        say(f"The data cannot tell apart: {', '.join(group)}")
    if summary["without_effect"]:
        say(f"No effect on what was observed: {', '.join(summary['without_effect'])}")
    say(f"The fitted case is in {summary['output']}")
