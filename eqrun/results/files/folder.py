"""Replace eqrun's files in a folder all at once, and touch no others."""

import os
import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from eqrun.errors import ResultsError
from eqrun.results.files.destination import Destination, Existing
from eqrun.results.files.summary_file import SUMMARY, Summary, is_changed, kind_of, listed_files, summary_in
from eqrun.results.files.swap import STAGING, is_unsettled, locked, swap


def read_summary(folder: Path) -> Summary | None:
    """None if the folder has no summary of eqrun's. Waits for a swap that is under way."""
    summary = summary_in(folder)
    if folder.is_dir() and (summary is None or is_unsettled(folder)):
        with suppress(OSError), locked(folder, wait=summary is None):
            return summary_in(folder)
    return summary


def beside(folder: Path, suffix: str) -> Path:
    """`folder.suffix`, also for a folder given as `.`."""
    named = folder if folder.name not in ("", "..") else folder.resolve()
    return named.with_name(f"{named.name}.{suffix}")


def check_folder(destination: Destination, names: Collection[str] = ()) -> None:
    """Raises what `replacing` would for files of these names, so that a long run can fail at its start."""
    destination.check_access(folder := destination.path)
    # Without the lock where that will do: its file changes the folder's time, and `make` would take that for success.
    summary, existing = read_summary(folder), _in_the_way(folder, names)
    if is_unsettled(folder) or read_summary(folder) != summary:
        with _as_results_error(destination), locked(folder):
            existing = _in_the_way(folder, names)
    destination.allow(existing)


@contextmanager
def replacing(destination: Destination) -> Iterator[Path]:
    """Yields an empty folder to write files and their summary into. If all goes well, they replace the earlier ones."""
    destination.check_access(folder := destination.path)
    is_new = not folder.exists()
    try:
        with _as_results_error(destination):
            folder.mkdir(parents=True, exist_ok=True)
            with locked(folder):
                (staged := folder / STAGING).mkdir()
                try:
                    yield staged
                    destination.allow(leaving := _in_the_way(folder, os.listdir(staged)))
                    swap(staged, folder, [file.path.name for file in leaving])
                finally:
                    shutil.rmtree(staged, ignore_errors=True)
    except BaseException:
        if is_new:
            with suppress(OSError):
                folder.rmdir()
        raise


def _in_the_way(folder: Path, arriving: Iterable[str]) -> list[Existing]:
    """The earlier result's files, and any other that has an arriving name."""
    found = {name: Existing(folder / name, None) for name in (*arriving, SUMMARY) if os.path.lexists(folder / name)}
    if summary := summary_in(folder):
        for name in (SUMMARY, *listed_files(summary)):
            if (folder / name).is_file():
                found[name] = Existing(folder / name, kind_of(summary), is_changed(folder, summary, name))
    return list(found.values())


@contextmanager
def _as_results_error(destination: Destination) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = error.strerror or str(error)
        raise ResultsError(f"cannot write to {destination}: {cause}. Earlier results there are unchanged") from error
