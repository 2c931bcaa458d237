"""The command line: one file per command, and the only code that prints."""

from importlib import import_module

import click

from eqrun._version import __version__
from eqrun.cli.common import debug_option

_COMMANDS = ("solve", "validate", "init", "schema")


class _Commands(click.Group):
    """Imports a command only when it is run or listed."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        module = "import_" if cmd_name == "import" else cmd_name
        return import_module(f"eqrun.cli.{module}").command if cmd_name in _COMMANDS else None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="eqrun", message="%(prog)s %(version)s")
@debug_option
def main() -> None:
    """Compute certified energy-market equilibria from YAML cases.

    Start with `eqrun init`, then `eqrun solve case.yaml`.
    """
