"""Replace eqrun's files in a folder all at once, and touch no others.

The summary lists the files that belong to it. It is the first to be set aside and the last to be put in place, so a
folder never looks complete while it is not, and whoever opens it next can undo a swap that a kill cut short.
"""

import json
import os
import shutil
import signal
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from eqrun.errors import ResultsError

SUMMARY = "summary.json"
_EARLIER = ".eqrun-earlier"
_WRITING = ".eqrun-writing-"
_ARRIVING = "arriving.json"


def read_summary(folder: Path) -> dict[str, Any] | None:
    """None if the folder has no summary of eqrun's."""
    with suppress(OSError), _locked(folder, wait=False):
        _recover_from_kill(folder)
    return _summary(folder)


def _summary(folder: Path) -> dict[str, Any] | None:
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
    except (OSError, ValueError):
        return None
    is_ours = (
        isinstance(summary, dict) and "format_version" in summary and isinstance(summary.get("files"), list | dict)
    )
    return summary if is_ours else None


def _own_files(folder: Path) -> list[str]:
    summary = read_summary(folder)
    listed = [SUMMARY, *summary["files"]] if summary else []
    return [name for name in listed if name == Path(str(name)).name and (folder / name).is_file()]


def beside(folder: Path, suffix: str) -> Path:
    """`folder.suffix`, also for a folder given as `.`."""
    named = folder if folder.name not in ("", "..") else folder.resolve()
    return named.with_name(f"{named.name}.{suffix}")


def check_writable(folder: Path, names: list[str]) -> None:
    """Raises what `replacing` would, so that a long run can fail at its start."""
    existing = next(path for path in (folder.absolute(), *folder.absolute().parents) if os.path.lexists(path))
    if not existing.is_dir():
        raise ResultsError(f"cannot write to {folder}: {existing} is not a folder")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise ResultsError(f"cannot write to {folder}: {existing} is read-only")
    own = _own_files(folder)
    if foreign := [name for name in names if name not in own and os.path.lexists(folder / name)]:
        raise ResultsError(
            f"cannot write to {folder}: it holds {', '.join(foreign)}, which no {SUMMARY} of eqrun's lists there. "
            "Move that away, or choose another folder with -o"
        )


@contextmanager
def replacing(folder: Path) -> Iterator[Path]:
    """Yields an empty folder to write into. If all goes well, its files then replace the earlier ones."""
    check_writable(folder, [SUMMARY])
    scratch = None
    try:
        is_new = not folder.exists()
        folder.absolute().parent.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=_WRITING, dir=folder.absolute().parent if is_new else folder))
        with _locked(scratch):
            (staged := scratch / "files").mkdir()
            yield staged
            if is_new and not folder.exists():
                staged.rename(folder)
            else:
                with _locked(folder):
                    _recover(folder)
                    _swap(staged, folder)
    except OSError as error:
        cause = error.strerror or str(error)
        raise ResultsError(f"cannot write to {folder}: {cause}. Earlier results there are unchanged") from error
    finally:
        if scratch:
            shutil.rmtree(scratch, ignore_errors=True)


def _swap(staged: Path, folder: Path) -> None:
    arriving = sorted(os.listdir(staged), key=lambda name: name == SUMMARY)
    check_writable(folder, arriving)
    leaving, earlier = _own_files(folder), folder / _EARLIER
    with _signals_deferred():
        earlier.mkdir()
        try:
            for name in leaving:
                os.replace(folder / name, earlier / name)
            (staged / _ARRIVING).write_text(json.dumps(arriving))
            os.replace(staged / _ARRIVING, earlier / _ARRIVING)
            for name in arriving:
                os.replace(staged / name, folder / name)
        finally:
            _recover(folder)


@contextmanager
def _locked(folder: Path, wait: bool = True) -> Iterator[None]:
    """Tells a writer at work from one that was killed, whose lock has ended with it. Not every system has locks."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    handle = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
        except OSError as error:
            if isinstance(error, BlockingIOError):
                raise
        yield
    finally:
        os.close(handle)


def _recover_from_kill(folder: Path) -> None:
    _recover(folder)
    for staged in list(folder.glob(f"{_WRITING}*/files")) if sys.platform != "win32" else ():
        with suppress(OSError), _locked(staged.parent, wait=False):
            shutil.rmtree(staged.parent)


def _recover(folder: Path) -> None:
    """Finishes a swap whose summary has arrived, and undoes any other."""
    if not (earlier := folder / _EARLIER).is_dir():
        return
    if not (folder / SUMMARY).exists():
        if (earlier / _ARRIVING).exists():
            for name in json.loads((earlier / _ARRIVING).read_text()):
                (folder / Path(name).name).unlink(missing_ok=True)
            (earlier / _ARRIVING).unlink()
        for name in sorted(os.listdir(earlier), key=lambda name: name == SUMMARY):
            os.replace(earlier / name, folder / name)
    shutil.rmtree(earlier)


@contextmanager
def _signals_deferred() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    usual = {kind: signal.signal(kind, lambda kind, _: caught.append(kind)) for kind in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for kind, handler in usual.items():
            signal.signal(kind, handler)
        if caught:
            signal.raise_signal(caught[0])
