"""How the studies deliver their tables."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from eqrun.cli import common
from eqrun.errors import ResultsError

if TYPE_CHECKING:
    from eqrun.results.result import Result


def study_folder(output: str | None, default: str, study: str) -> Path:
    """Fails before the work starts, and never lets a study replace the results that it may be reading."""
    from eqrun.results.folder import SUMMARY, check_writable, read_summary

    folder = Path(output or Path("results", default))
    if (earlier := read_summary(folder)) and earlier.get("study") != study:
        raise ResultsError(f"cannot write to {folder}: it holds results that are not those of {study}; choose another")
    check_writable(folder, [SUMMARY])
    return folder


def deliver(
    result: "Result", folder: Path, format: str, as_json: bool, show: Callable[["Result"], None] | None
) -> None:
    result.write(folder, format)
    announce(result, folder, as_json, show)


def announce(result: "Result", folder: Path, as_json: bool, show: Callable[["Result"], None] | None) -> None:
    from eqrun.results.result import to_json

    common.complain("warning", result.summary["warnings"])
    if as_json:
        click.echo(to_json(result.summary))
    elif show:
        from eqrun.cli.display import say

        show(result)
        say(f"\nThe tables are in {folder}")
