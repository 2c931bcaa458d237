"""How the studies deliver their tables."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from eqrun.cli import common
from eqrun.cli.reader import warn_about
from eqrun.results.files.destination import Destination, PathLike

if TYPE_CHECKING:
    from eqrun.case.case import Case
    from eqrun.results.result import Result


def study_folder(
    output: str | None, default: str, study: str, read: Sequence[PathLike] = (), tables: Iterable[str] = ()
) -> Destination:
    """Fails before the work starts if the folder may not be replaced.

    `read` has the files and result folders that the study reads, and `tables` those that it is known to write.
    """
    from eqrun.results.files.folder import check_folder
    from eqrun.results.files.formats import file_names

    folder = Destination(Path(output or Path("results", default)), study, read, common.is_forced())
    format = click.get_current_context().params.get("format", "csv")
    check_folder(folder, file_names(tables, format))
    return folder


def open_study(
    study: str, case: "Case", case_file: str, output: str | None, tables: Iterable[str], read: Sequence[PathLike] = ()
) -> Destination:
    """What precedes any study of a case: its folder is checked, and the case's warnings are printed."""
    folder = study_folder(output, f"{Path(case_file).stem}-{study}", study, [*case.locate.files, *read], tables)
    warn_about(case)
    return folder


def write(result: "Result", folder: Destination, format: str) -> None:
    from eqrun.results.result import made_from, write_result

    write_result(made_from(result, folder.read), folder.path, format, folder.force)


def deliver(
    result: "Result", folder: Destination, format: str, as_json: bool, show: Callable[["Result"], None] | None
) -> None:
    write(result, folder, format)
    announce(result, folder, as_json, show)


def announce(result: "Result", folder: Destination, as_json: bool, show: Callable[["Result"], None] | None) -> None:
    from eqrun.results.files.summary_file import to_json

    common.complain("warning", result.summary["warnings"])
    if as_json:
        click.echo(to_json(result.summary))
    elif show:
        from eqrun.cli.display import say

        show(result)
        say(f"\nThe tables are in {folder}")
