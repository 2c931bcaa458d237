"""The command line: the only code that prints."""

import io
import sys
from importlib import import_module
from pkgutil import iter_modules

import click

from eqrun._version import __version__
from eqrun.cli import commands
from eqrun.cli.common import debug_option

_COMMANDS = {module.name.rstrip("_"): module.name for module in iter_modules(commands.__path__)}


class _Commands(click.Group):
    """Imports a command only when it is run or listed."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"eqrun.cli.commands.{_COMMANDS[cmd_name]}").command if cmd_name in _COMMANDS else None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="eqrun", message="%(prog)s %(version)s")
@debug_option
def main() -> None:
    """Compute certified energy-market equilibria from YAML cases.

    Start with `eqrun init`, then `eqrun solve case.yaml`.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a pipe on Windows has a code page that lacks most letters
