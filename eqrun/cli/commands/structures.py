"""`eqrun structures`."""

from typing import TYPE_CHECKING

import click

from eqrun.cli import common
from eqrun.cli.flags import as_flags
from eqrun.cli.progress import progress
from eqrun.cli.reader import load_case
from eqrun.cli.screens import overview, show_pivotal, show_units
from eqrun.cli.studies import deliver, open_study

if TYPE_CHECKING:
    from eqrun.results.result import Result

_TABLES = ("structures", "commodities", "markets", "blocks", "prices", "firms", "areas", "pivotal")
_LINES = {
    "price": "mean price",
    "energy": "energy",
    "margin": "price-cost margin",
    "hhi": "HHI",
    "hhi_capacity": "HHI by capacity",
    "rsi": "lowest residual supply index",
    "consumer_surplus": "change in consumer surplus",
    "producer_surplus": "change in producer surplus",
    "operator_surplus": "change in operators' rents",
    "deadweight_loss": "deadweight loss",
}


@click.command("structures", cls=common.Command, short_help="Set competition, Cournot and monopoly side by side.")
@common.case_argument
@click.option("--split", multiple=True, metavar="FIRM=N", help="Break a firm into N equal parts.")
@click.option("--merge", multiple=True, metavar="A,B", help="Join firms into one, named A+B, before any split.")
@common.output_options("results/<case file's stem>-structures")
def command(
    case_file: str,
    assignments: tuple[str, ...],
    split: tuple[str, ...],
    merge: tuple[str, ...],
    output: str | None,
    format: str,
    quiet: bool,
    as_json: bool,
) -> None:
    """Solve CASE under perfect competition, as written, as Cournot and as a monopoly, and measure market power.

    All uses of --split and --merge together make one more structure, `restructured`.
    """
    from eqrun.analysis.structures.market_structures import structures

    groups = [[name.strip() for name in group.split(",")] for group in merge]
    parts = dict(map(_parts, split))
    case = load_case(case_file, assignments)
    folder = open_study("structures", case, case_file, output, _TABLES)
    with progress("solving each structure", quiet), as_flags(split="--split", merge="--merge"):
        result = structures(case, split=parts, merge=groups)
    deliver(result, folder, format, as_json, None if quiet else _show)


def _parts(text: str) -> tuple[str, int]:
    firm, _, count = text.rpartition("=")
    if not firm or not count.strip().isdecimal():
        raise click.BadParameter(f"expected FIRM=N with a whole number N; found {text!r}", param_hint="--split")
    return firm.strip(), int(count)


def _show(result: "Result") -> None:
    from eqrun.cli.display import say, show_table
    from eqrun.results.result import columns
    from eqrun.table import rows

    solved = {name: found for name, found in result.summary["structures"].items() if found["status"] == "equilibrium"}
    say(f"{result.summary['name']}: market structures", "bold")
    show_units(result)
    if any(found["surplus_method"] == "harberger" for found in solved.values()):
        say("Demand is not integrable, so consumer surplus is Harberger's approximation with a habit term.")
    lines = overview(result, solved, _LINES, max(abs(found["bill"]) for found in solved.values()))
    show_table("Against perfect competition", ["", *solved], lines, most=len(lines))
    for figure, title in (("price", "Mean prices"), ("margin", "Price-cost margins")):
        by_block: dict[tuple[str, str], list[float]] = {}
        for commodity, block, value in rows(columns(result, "blocks"), "commodity", "block", figure):
            by_block.setdefault((commodity, block), []).append(value)
        if len(by_block) > 1:
            show_table(title, ["commodity", "block", *solved], [(*key, *values) for key, values in by_block.items()])
    shown = "restructured" if "restructured" in solved else "as_written"
    show_pivotal(result, "structure", shown, f"Pivotal firms ({shown})")
