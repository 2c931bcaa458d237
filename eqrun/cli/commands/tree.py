"""`eqrun tree`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

import click

from eqrun.cli import common
from eqrun.cli.studies import deliver, study_folder

if TYPE_CHECKING:
    from eqrun.results.result import Result


@click.command("tree", cls=common.Command, short_help="Build a scenario tree from sampled paths.")
@click.argument("samples")
@click.option("--branching", metavar="N,N,...", help="Children per state, from the second period on.  [default: 2,2,2]")
@click.option("--seed", type=click.IntRange(min=0), default=0, show_default=True, help="The same seed, the same tree.")
@common.output_options("results/<samples' stem>-tree")
def command(
    samples: str, branching: str | None, seed: int, output: str | None, format: str, quiet: bool, as_json: bool
) -> None:
    """Build a scenario tree from SAMPLES, a table with the columns sample and period and one more per series.

    \b
    A case then uses it as:
      periods: DIR/periods.csv
      scenarios: DIR/scenarios.csv
      cost: DIR/values.csv#SERIES     (in place of any number)
    """
    from eqrun.analysis.tree.scenario_tree import tree
    from eqrun.case.documents.file_names import split_sheet

    counts = None if branching is None else re.split(r"\s*[,x]\s*", branching.strip())
    if counts and not all(count.isdecimal() for count in counts):
        raise click.BadParameter(f"expected whole numbers such as 3,2,2; found {branching!r}", param_hint="--branching")
    file = Path(split_sheet(samples)[0])
    folder = study_folder(
        output, f"{file.stem}-tree", "tree", [file], ["periods", "scenarios", "values", "samples", "errors"]
    )
    result = tree(samples, list(map(int, counts)) if counts else None, seed=seed)
    deliver(result, folder, format, as_json, None if quiet else _show)


def _show(result: "Result") -> None:
    from eqrun.cli.display import say, show_table
    from eqrun.results.result import columns
    from eqrun.table import rows

    summary = result.summary
    say(f"{summary['name']}: {summary['scenarios']} scenarios from {summary['samples']:,} samples", "bold")
    say(f"The approximation error is {summary['error']:.1%} of the samples' own spread.")
    show_table("Root mean square error", ["series", "error", "relative"], rows(columns(result, "errors")))
    show_table("Branches", ["scenario", "parent", "probability", "start"], rows(columns(result, "scenarios")))
