"""`eqrun solve`."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from eqrun.cli import common
from eqrun.cli.banners import without_banners
from eqrun.cli.progress import progress
from eqrun.cli.reader import load_case
from eqrun.cli.studies import study_folder, write
from eqrun.errors import NoEquilibrium, NotConverged, ResultsError


@click.command("solve", cls=common.Command, short_help="Compute the equilibrium of a case.")
@common.case_argument
@common.competition_option
@common.method_options
@click.option("--price-path", is_flag=True, help="Write an auction's prices in every round.")
@click.option(
    "--starts",
    type=click.IntRange(1),
    metavar="N",
    help="Under risk aversion, look for equilibria from N seeded starts.",
)
@click.option(
    "--equilibrium",
    type=click.IntRange(1),
    default=1,
    metavar="K",
    help="Write the K-th of those in full (default: 1).",
)
@common.output_options("results/<case file's stem>")
def command(
    case_file: str,
    assignments: tuple[str, ...],
    competition: str | None,
    output: str | None,
    format: str,
    quiet: bool,
    as_json: bool,
    **method: Any,
) -> None:
    """Compute the equilibrium of CASE, certify it and write its tables.

    \b
    Exit codes:
      0  the certificate holds; only then is DIR changed
      2  the command or the case is wrong, or the method does not apply
      3  the case is infeasible or unbounded
      4  not converged; the best point is in DIR.unconverged
    """
    from eqrun.market.risk.attitudes import mentions_risk
    from eqrun.results.files.folder import beside
    from eqrun.results.result import SOLVE_TABLES
    from eqrun.solving import solve

    try:
        with progress("reading", quiet) as shown, without_banners(method["solver"]):
            case = load_case(case_file, assignments, competition)
            tables = [*SOLVE_TABLES, "iterations", *["price_path"] * method["price_path"]]
            if mentions_risk(case):
                from eqrun.results.risk_tables import risk_table_names

                tables += risk_table_names(method["starts"])
            folder = study_folder(output, Path(case_file).stem, "solve", case.locate.files, tables)
            shown.say("solving")
            result = solve(
                case, on_iteration=shown.iteration, on_warnings=partial(common.complain, "warning"), **method
            )
            shown.say("writing")
            write(result, folder, format)
    except NoEquilibrium as error:
        _tell(error.summary, as_json)
        raise
    except NotConverged as error:
        aside = replace(folder, path=beside(folder.path, "unconverged"))
        where = f"The best point is in {aside}"
        try:
            write(error.result, aside, format)
        except ResultsError as refusal:
            where = f"The best point was not kept: {refusal}"
        _tell(error.result.summary, as_json)
        raise NotConverged(f"{error.reason}. {where}", error.result) from None
    _tell(result.summary, as_json)
    if not (quiet or as_json):
        from eqrun.cli.overview import show_overview

        show_overview(result, folder.path)


def _tell(summary: dict[str, Any], as_json: bool) -> None:
    from eqrun.results.files.summary_file import to_json

    common.complain("warning", summary["warnings"])
    if as_json:
        click.echo(to_json(summary))
