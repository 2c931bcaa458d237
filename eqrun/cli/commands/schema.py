"""`eqrun schema`."""

import json

import click

from eqrun.cli import common


@click.command("schema", cls=common.Command, short_help="Print the JSON Schema of case files.")
@click.option("--markdown", is_flag=True, help="Print the field reference instead.")
def command(markdown: bool) -> None:
    """Print the JSON Schema of case files, for completion and checks in an editor."""
    from eqrun.case.model.schema import field_reference, json_schema

    click.echo(field_reference() if markdown else json.dumps(json_schema(), indent=2))
