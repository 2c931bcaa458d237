"""`eqrun init`."""

from pathlib import Path

import click

import eqrun
from eqrun.cli import common
from eqrun.errors import EqrunError


def examples() -> dict[str, Path]:
    package = Path(eqrun.__file__).parent
    # A wheel carries the checkout's cases/ inside the package.
    folder = package / "examples" if (package / "examples").is_dir() else package.parent / "cases"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


@click.command("init", cls=common.Command, short_help="Write a commented example case.")
@click.argument("example", default="duopoly")
@click.option("--output", "-o", metavar="FILE", default="case.yaml", show_default=True, help="The case to write.")
@common.force_option
@click.option("--list", "listing", is_flag=True, help="List the examples.")
def command(example: str, output: str, listing: bool) -> None:
    """Write a commented EXAMPLE case to start from (default: duopoly)."""
    from eqrun.case.suggest import unknown
    from eqrun.results.files.destination import Destination
    from eqrun.results.files.single_file import replace_file

    known = examples()
    if listing:
        width = max(map(len, known)) + 2
        for name, path in known.items():
            click.echo(f"{name:<{width}}{path.read_text(encoding='utf-8').partition(chr(10))[0].lstrip('# ')}")
    elif example not in known:
        raise EqrunError(f"{unknown('example', example, known)} See `eqrun init --list`")
    else:
        destination = Destination(Path(output), "init", [known[example]], common.is_forced())
        replace_file(destination, known[example].read_text(encoding="utf-8"), stamped=False)
        click.echo(f"Wrote {output}. Next: eqrun solve {output}")
