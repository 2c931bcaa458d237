"""`eqrun report`."""

import click

from eqrun.cli import common


@click.command("report", cls=common.Command, short_help="Draw a result as one HTML page.")
@click.argument("folder", metavar="DIR")
@click.option("--output", "-o", metavar="FILE", default="report.html", show_default=True, help="Where the page goes.")
@common.force_option
@common.quiet_option
@common.json_option
def command(folder: str, output: str, quiet: bool, as_json: bool) -> None:
    """Draw the results of a solve or a study in DIR as one self-contained page that works offline."""
    from eqrun.reports.page import report
    from eqrun.results.files.summary_file import to_json

    summary = report(folder, output, force=common.is_forced()).summary
    if as_json:
        click.echo(to_json(summary))
    elif not quiet:
        click.echo(common.printable(f"Wrote {output}: {', '.join(summary['sections']).lower()}"))
