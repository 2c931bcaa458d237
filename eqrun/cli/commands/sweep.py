"""`eqrun sweep`."""

from typing import TYPE_CHECKING, Any

import click

from eqrun.cli import common
from eqrun.cli.banners import without_banners
from eqrun.cli.progress import progress
from eqrun.cli.reader import load_case
from eqrun.cli.studies import announce, open_study

if TYPE_CHECKING:
    from eqrun.results.result import Result


@click.command("sweep", cls=common.Command, short_help="Solve a case for many values of its fields.")
@common.case_argument
@click.option("--vary", multiple=True, metavar="PATH=V1,V2,...", help="Values, or ranges FIRST:LAST:STEP. Repeatable.")
@click.option("--runs", metavar="FILE", help="A table with a row per run and a column per path.")
@common.competition_option
@common.method_options
@common.output_options("results/<case file's stem>-sweep")
def command(
    case_file: str,
    assignments: tuple[str, ...],
    vary: tuple[str, ...],
    competition: str | None,
    output: str | None,
    quiet: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Solve CASE for every combination of the varied values, in parallel.

    A failed run does not stop the rest: the tables are written, and the exit code is the highest of the runs'.
    After an interruption, the same command goes on where it stopped.
    """
    from eqrun.analysis.sweep.plan import parse_variation
    from eqrun.analysis.sweep.runs import sweep

    case, varied = load_case(case_file, assignments, competition), dict(map(parse_variation, vary))
    if len(varied) < len(vary):
        raise click.UsageError("a path is varied twice; list all its values in one --vary")
    folder = open_study("sweep", case, case_file, output, ["runs"])
    with progress("starting", quiet) as shown, without_banners(options["solver"]):

        def advance(done: int, total: int) -> None:
            shown.say(f"{done} of {total} runs", done, total)

        result = sweep(case, varied, output=folder.path, force=folder.force, on_progress=advance, **options)
    announce(result, folder, as_json, None if quiet else _show)
    if failed := result.summary["failed"]:
        common.complain("error", [f"{failed} of {result.summary['runs']} runs failed; the table `runs` says why"])
        raise click.exceptions.Exit(result.summary["exit_code"])


def _show(result: "Result") -> None:
    import numpy as np

    from eqrun.analysis.sweep.outcomes import prices_by_run
    from eqrun.cli.display import say, show_table, with_unit
    from eqrun.results.result import columns
    from eqrun.results.units import units_of
    from eqrun.table import Coded, figure, numbers, rows

    summary, runs = result.summary, columns(result, "runs")
    resumed = f", {summary['resumed']} of them resumed" if summary["resumed"] else ""
    say(f"{summary['name']}: {summary['runs'] - summary['failed']} of {summary['runs']} runs solved{resumed}", "bold")
    units = units_of(summary, np.nanmax(np.abs([*numbers(runs, "total_cost"), *numbers(runs, "profits"), 0.0])))
    shown = {name: runs[name] for name in ("run", *summary["varied"], "status")}
    for path in summary["varied"]:
        if isinstance(values := runs[path], np.ndarray) and np.isinf(values).any():
            shown[path] = Coded.of(
                [str(value).replace("inf", ".inf") if np.isinf(value) else figure(value) for value in values]
            )
    prices = prices_by_run(result)
    for commodity, price in prices.items():
        shown[with_unit(f"{commodity} price" if len(prices) > 1 else "price", units.price.label)] = price
    shown |= {name: units.money.clean(numbers(runs, name)) for name in ("total_cost", "profits", "welfare_change")}
    show_table(
        f"Runs, with money in {units.money.label}" if units.money.label else "Runs", list(shown), rows(shown), 20
    )
    show_table("Failures", ["run", "cause"], [row for row in rows(runs, "run", "message") if row[1]])
