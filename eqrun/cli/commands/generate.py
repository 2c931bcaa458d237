"""`eqrun generate`."""

import inspect
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from eqrun.cli import common

_COUNT = click.IntRange(min=1)


@click.command("generate", cls=common.Command, short_help="Write a synthetic case of any size.")
@click.argument("family", type=click.Choice(["gas", "investment", "hydro", "grid"]))
@click.option("--output", "-o", metavar="FILE", help="The case to write.  [default: standard output]")
@common.force_option
@click.option("--nodes", type=_COUNT, metavar="N", help="gas (13), investment (2), grid (66).")
@click.option("--firms", type=_COUNT, metavar="N", help="gas (one less than nodes, at most 30), hydro (6), grid (2).")
@click.option("--scenarios", type=_COUNT, metavar="N", help="investment (512), hydro (4; a power of two).")
@click.option("--periods", type=_COUNT, metavar="N", help="hydro (12), grid (1).")
@click.option("--plants", type=_COUNT, metavar="N", help="hydro (78).")
@click.option("--uncongested", "congested", flag_value=False, default=None, help="gas: no pipeline is ever full.")
@click.option("--hourly", flag_value=True, default=None, help="grid: each period is one independent hour.")
@click.option(
    "--seed", type=click.IntRange(min=0), metavar="N", help="The same seed gives the same case.  [default: 0]"
)
def command(family: str, output: str | None, **sizes: Any) -> None:
    """Write a seeded, synthetic case of a FAMILY. Each option lists the families that take it, with its default.

    \b
      gas         Cournot suppliers on a network of pipelines
      investment  gas and power, with expansions decided before demand is known
      hydro       a hydrothermal market on a tree of fuel prices
      grid        time-of-use prices on a DC grid
    """
    from eqrun.results.files.destination import Destination
    from eqrun.results.files.single_file import replace_file
    from eqrun.results.files.yaml_out import to_yaml

    generator = getattr(import_module(f"eqrun.synthetic.{family}"), family)
    given = {name: value for name, value in sizes.items() if value is not None}
    if foreign := sorted(given.keys() - inspect.signature(generator).parameters.keys()):
        option = next(option.opts[0] for option in command.params if option.name == foreign[0])
        raise click.UsageError(f"the {family} family has no {option}")
    text = to_yaml({"version": 1} | generator(**given))
    if output:
        replace_file(Destination(Path(output), "generate", force=common.is_forced()), text, stamped=False)
    else:
        click.echo(text, nl=False)
