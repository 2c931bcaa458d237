"""`eqrun import`."""

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from eqrun.cli import common

if TYPE_CHECKING:
    from eqrun.importers.pypsa.convert import Imported

_SHOWN = ("nodes", "lines", "arcs", "plants", "storages", "demands", "firms", "blocks")
_output_option = click.option(
    "--output", "-o", metavar="FILE", default="case.yaml", show_default=True, help="The case to write."
)
_study_options = common.together(
    click.option(
        "--owners", "--firms", metavar="TABLE|N", help="A table of units and firms, or N firms of similar size."
    ),
    click.option("--elasticity", type=float, metavar="E", help="Make loads elastic (E < 0); owners then play Cournot."),
    click.option("--price", type=float, metavar="P", help="The loads' reference price.  [default: a competitive one]"),
    common.force_option,
    common.quiet_option,
)


@click.group("import", short_help="Write a case from another tool's file.")
def command() -> None:
    """Write a case from another tool's file."""


@command.command("matpower", cls=common.Command, short_help="Import a grid in MATPOWER's format.")
@click.argument("file", metavar="FILE.m")
@_output_option
@click.option(
    "--susceptance",
    type=click.Choice(["matpower", "series"]),
    default="matpower",
    show_default=True,
    help="matpower: 1/(x * tap), with phase shifts. series: x/(r^2 + x^2), without, as PGLib publishes.",
)
@click.option("--gen-names", is_flag=True, help="Name plants by mpc.gen_name, and not by their rows.")
@_study_options
def matpower(
    file: str,
    output: str,
    susceptance: str,
    gen_names: bool,
    owners: str | None,
    elasticity: float | None,
    price: float | None,
    quiet: bool,
) -> None:
    """Write the DC model of a MATPOWER grid as a case. By default, one price-taking firm serves fixed loads."""
    firms, path = _study(owners, elasticity, price), _case_path(output)
    from eqrun.importers.matpower.convert import convert, out_of_service
    from eqrun.importers.matpower.source import read_source
    from eqrun.importers.writing import case_text
    from eqrun.results.files.destination import Destination
    from eqrun.results.files.single_file import replace_file

    source = read_source(file)
    data = convert(source, susceptance, firms, elasticity, price, gen_names)
    read = [file, *([firms] if isinstance(firms, str) else [])]
    idle = out_of_service(source)
    comments = [
        f"From {Path(file).name}, with --susceptance {susceptance}. Names carry its bus and row numbers.",
        *idle,
    ]
    replace_file(Destination(path, "import", read, common.is_forced()), case_text(data, [*comments, *source.credits]))
    common.complain("warning", map(str, source.notes))
    if not quiet:
        _say(path, {section: len(data[section]) for section in _SHOWN if section in data}, *idle)


@command.command("pypsa", cls=common.Command, short_help="Import a network that PyPSA has saved.")
@click.argument("source")
@_output_option
@click.option(
    "--without", multiple=True, metavar="FEATURE,...", help="Go on without what is refused by these names, or `all`."
)
@_study_options
def pypsa(
    source: str,
    output: str,
    without: tuple[str, ...],
    owners: str | None,
    elasticity: float | None,
    price: float | None,
    quiet: bool,
) -> None:
    """Write SOURCE, a CSV folder or a netCDF file from PyPSA, as a case with tables beside it.

    By default, one price-taking firm serves fixed loads, and total_cost is PyPSA's objective plus its constant.
    """
    firms, path = _study(owners, elasticity, price), _case_path(output)
    from eqrun.importers.pypsa.convert import convert
    from eqrun.importers.writing import case_text
    from eqrun.results.files.destination import Destination
    from eqrun.results.files.single_file import check_file
    from eqrun.results.files.with_tables import replace_with_tables

    waived = sorted({name.strip() for names in without for name in names.split(",")} - {""})
    destination = Destination(path, "import", force=common.is_forced())
    reference: float | dict[str, float] = price or 0.0
    if elasticity is not None and price is None:
        check_file(destination)
        reference = _competitive_prices(convert(Path(source), path.stem, waived))
    imported = convert(Path(source), path.stem, waived, firms, elasticity, reference)
    read = [*imported.read, *([firms] if isinstance(firms, str) else [])]
    origin = f"From the PyPSA network {Path(source).absolute().name}"
    text = case_text(imported.data, [f"{origin}, without {', '.join(waived)}." if waived else f"{origin}."])
    replace_with_tables(replace(destination, read=read), text, imported.tables)
    common.complain("warning", map(str, imported.notes))
    if not quiet:
        _say(path, {section: imported.sizes[section] for section in _SHOWN if section in imported.sizes})


def _competitive_prices(plain: "Imported") -> dict[str, float]:
    """A merit order would miss what capacity, storage and emission limits add to prices, so the network is solved."""
    import tempfile

    from eqrun import solve
    from eqrun.analysis.mean_prices import mean_prices
    from eqrun.errors import CaseError, Fault, NoEquilibrium, NotConverged
    from eqrun.importers.writing import case_text

    with tempfile.TemporaryDirectory() as folder:
        for name, content in (plain.tables | {"case.yaml": case_text(plain.data, []).encode()}).items():
            Path(folder, name).write_bytes(content)
        try:
            return mean_prices(solve(Path(folder, "case.yaml")))
        except (NoEquilibrium, NotConverged) as error:
            message = f"the network with fixed loads gives no reference prices, so give --price ({error})"
            raise CaseError([Fault((), message, "--elasticity")]) from error


def _study(owners: str | None, elasticity: float | None, price: float | None) -> str | int | None:
    """Checks the options, and returns the owners as a table or a number."""
    if elasticity is not None and not -1e6 < elasticity < 0:
        raise click.BadParameter(f"must be negative, such as -0.3; found {elasticity:g}", param_hint="--elasticity")
    if price is not None and (elasticity is None or not 0 < price < 1e30):
        raise click.BadParameter("must be positive, and needs --elasticity", param_hint="--price")
    return int(owners) if owners and owners.isdecimal() and len(owners) < 10 else owners


def _case_path(output: str) -> Path:
    return Path(output, "case.yaml") if os.path.isdir(output) or output.endswith(("/", os.sep)) else Path(output)


def _say(path: Path, sizes: dict[str, int], *remarks: str) -> None:
    size = ", ".join(f"{section} {count:,}" for section, count in sizes.items())
    click.echo(common.printable(" ".join([f"Wrote {path} ({size}).", *remarks, f"Next: eqrun solve {path}"])))
