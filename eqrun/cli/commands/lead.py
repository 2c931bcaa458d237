"""`eqrun lead`."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from eqrun.cli import common
from eqrun.cli.banners import without_banners
from eqrun.cli.flags import as_flags
from eqrun.cli.progress import progress
from eqrun.cli.reader import load_case
from eqrun.cli.screens import show_units
from eqrun.cli.studies import deliver, open_study
from eqrun.errors import NotConverged

if TYPE_CHECKING:
    from eqrun.results.result import Result

_TABLES = ("iterations", "choices", "agents", "rounds", "search")
_FLAGS = {name: f"--{name}" for name in ("leader", "choose", "damage", "objective", "starts")}


@click.command("lead", cls=common.Command, short_help="Let leaders or a regulator choose before the market does.")
@common.case_argument
@click.option("--leader", multiple=True, metavar="FIRM", help="Commits its sales in every market. Repeatable.")
@click.option(
    "--choose", multiple=True, metavar="AGENT:PATH=LOW:HIGH", help="A firm or `regulator` sets a number. Repeatable."
)
@click.option("--damage", multiple=True, metavar="RESOURCE=X", help="What the regulator counts per unit used.")
@click.option(
    "--objective",
    type=click.Choice(["total", "consumers"]),
    default="total",
    show_default=True,
    help="Whose surplus the regulator seeks.",
)
@click.option(
    "--starts",
    type=click.IntRange(min=1),
    default=8,
    show_default=True,
    metavar="N",
    help="Climb from up to N peaks of the scan, which grows finer with N.",
)
@common.competition_option
@common.method_options
@common.output_options("results/<case file's stem>-lead")
def command(
    case_file: str,
    assignments: tuple[str, ...],
    damage: tuple[str, ...],
    competition: str | None,
    output: str | None,
    format: str,
    quiet: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Let some agents of CASE choose first, knowing how the market will answer, and write the equilibrium that follows.

    Firms seek profit, and the agent `regulator` seeks surplus. Several agents choose at the same time. The search is
    global but proves nothing. If it cycles or meets a limit, it exits with 4 and the last point is in DIR.unconverged.
    """
    from eqrun.analysis.lead.leadership import lead
    from eqrun.results.files.folder import beside
    from eqrun.results.result import SOLVE_TABLES

    damages = dict(map(_damage, damage))
    case = load_case(case_file, assignments, competition)
    folder = open_study("lead", case, case_file, output, [*SOLVE_TABLES, *_TABLES])
    try:
        with progress("searching", quiet) as shown, without_banners(options["solver"]), as_flags(**_FLAGS):
            result = lead(case, damage=damages, on_progress=shown.say, **options)
    except NotConverged as error:
        aside = replace(folder, path=beside(folder.path, "unconverged"))
        deliver(error.result, aside, format, as_json, None)
        raise NotConverged(f"{error.reason}. The last point is in {aside}", error.result) from None
    deliver(result, folder, format, as_json, None if quiet else _show)


def _damage(text: str) -> tuple[str, float]:
    resource, _, cost = text.rpartition("=")
    try:
        return resource.strip(), float(cost if resource else "")
    except ValueError:
        raise click.BadParameter(
            f"expected RESOURCE=X with a number X; found {text!r}", param_hint="--damage"
        ) from None


def _show(result: "Result") -> None:
    from eqrun.cli.display import say, show_table
    from eqrun.results.digest import mean_prices
    from eqrun.results.result import columns
    from eqrun.table import rows

    summary, choices = result.summary, columns(result, "choices")
    say(f"{summary['name']}: {' and '.join(summary['agents'])} choosing first", "bold")
    show_units(result)
    fields = ["agent", "choice", "value", "start", "low", "high"]
    show_table("Choices", fields, [row for row in rows(choices, *fields) if row[1] != "sales"], most=40)
    varying = [key for key in ("scenario", "period", "block") if len(set(choices[key].tolist()) - {""}) > 1]
    fields = ["agent", "demand", *varying, "value", "start"]
    sales = [row for row in rows(choices, *fields) if row[1]]
    show_table("Committed sales", [*fields[:-2], "sales", "without leading"], sales)
    payoffs = rows(columns(result, "agents"), "agent", "objective", "payoff", "payoff_at_start")
    show_table("Payoffs", ["agent", "objective", "payoff", "at the start"], payoffs)
    fields = ["demand", "price", "quantity"]
    show_table("Mean prices", fields, rows(mean_prices(result), *fields))
    fields = ["firm", "revenue", "cost", "profit"]
    show_table("Firms", fields, rows(columns(result, "firms"), *fields))
    say("\n" + summary["search"]["statement"])
