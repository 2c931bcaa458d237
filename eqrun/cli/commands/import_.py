"""`eqrun import`."""

import os
from pathlib import Path

import click

from eqrun.cli import common


@click.group("import", short_help="Write a case from another tool's file.")
def command() -> None:
    """Write a case from another tool's file."""


@command.command("matpower", cls=common.Command, short_help="Import a grid in MATPOWER's format.")
@click.argument("file", metavar="FILE.m")
@click.option("--output", "-o", metavar="FILE", default="case.yaml", show_default=True, help="The case to write.")
@click.option(
    "--susceptance",
    type=click.Choice(["matpower", "series"]),
    default="matpower",
    show_default=True,
    help="matpower: 1/(x * tap), with phase shifts. series: x/(r^2 + x^2), without, as PGLib publishes.",
)
@click.option("--owners", "--firms", metavar="TABLE|N", help="A table of gen and firm, or N firms of similar size.")
@click.option("--elasticity", type=float, metavar="E", help="Make loads elastic (E < 0); owners then play Cournot.")
@click.option("--price", type=float, metavar="P", help="The loads' reference price.  [default: by merit order]")
@common.force_option
@common.quiet_option
def matpower(
    file: str,
    output: str,
    susceptance: str,
    owners: str | None,
    elasticity: float | None,
    price: float | None,
    quiet: bool,
) -> None:
    """Write the DC model of a MATPOWER grid as a case. By default, one price-taking firm serves fixed loads."""
    if elasticity is not None and not -1e6 < elasticity < 0:
        raise click.BadParameter(f"must be negative, such as -0.3; found {elasticity:g}", param_hint="--elasticity")
    if price is not None and (elasticity is None or not 0 < price < 1e30):
        raise click.BadParameter("must be positive, and needs --elasticity", param_hint="--price")
    from eqrun.importers.matpower.convert import convert
    from eqrun.importers.matpower.source import read_source
    from eqrun.importers.matpower.writing import case_text
    from eqrun.results.destination import Destination
    from eqrun.results.single_file import replace_file

    source = read_source(file)
    firms = int(owners) if owners and owners.isdecimal() and len(owners) < 10 else owners
    data = convert(source, susceptance, firms, elasticity, price)
    path = Path(output, "case.yaml") if os.path.isdir(output) or output.endswith(("/", os.sep)) else Path(output)
    read = [file, *([firms] if isinstance(firms, str) else [])]
    comments = [f"From {Path(file).name}, with --susceptance {susceptance}. Names carry its bus and row numbers."]
    replace_file(Destination(path, "import", read, common.is_forced()), case_text(data, [*comments, *source.credits]))
    common.complain("warning", map(str, source.notes))
    if not quiet:
        sections = ("nodes", "lines", "arcs", "plants", "demands", "firms")
        size = ", ".join(f"{section} {len(data[section]):,}" for section in sections if section in data)
        click.echo(common.printable(f"Wrote {path} ({size}). Next: eqrun solve {path}"))
