"""Swap a folder's files all at once, under a lock.

The summary is the first file to be set aside and the last to be put in place, so a folder never looks complete while
it is not. A lock ends with its process, so whoever gets it next can undo a swap that a kill cut short.
"""

import errno
import itertools
import json
import os
import shutil
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from eqrun.results.files.destination import file_checksum
from eqrun.results.files.summary_file import SUMMARY, summary_in, write_summary

STAGING = ".eqrun-writing"
_EARLIER = ".eqrun-earlier"
_LOCK = ".eqrun-lock"
_ARRIVING = "arriving.json"


@contextmanager
def locked(folder: Path, wait: bool = True) -> Iterator[None]:
    """Yields once no other writer is at work, and what a killed one left is tidied. Otherwise raises `OSError`."""
    from filelock import FileLock

    lock = FileLock(folder / _LOCK, timeout=-1 if wait else 0, fallback_to_soft=False)  # a soft lock outlives a kill
    try:
        lock.acquire()
    except OSError as error:
        # Some network drives have no locks. One run at a time is safe there.
        if not wait or error.errno not in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP):
            raise
    try:
        _recover(folder)
        for staged in list(folder.glob(f"{STAGING}*")):
            shutil.rmtree(staged, ignore_errors=True)
        yield
    finally:
        # Removed while held: whoever waits on it sees that it is gone and makes another. On Windows filelock does this.
        with suppress(OSError):
            (folder / _LOCK).unlink()
        lock.release()


def is_unsettled(folder: Path) -> bool:
    """Whether a writer is at work, or was killed."""
    return any(os.path.lexists(folder / name) for name in (_LOCK, _EARLIER, STAGING))


def swap(staged: Path, folder: Path, leaving: list[str]) -> None:
    """Call it with the lock held."""
    arriving = {name: file_checksum(staged / name) for name in sorted(os.listdir(staged), key=SUMMARY.__eq__)}
    earlier = folder / _EARLIER
    with _signals_deferred():
        earlier.mkdir()
        try:
            for name in sorted(leaving, key=SUMMARY.__ne__):
                os.replace(folder / name, earlier / name)
            (staged / _ARRIVING).write_text(json.dumps(arriving))
            os.replace(staged / _ARRIVING, earlier / _ARRIVING)
            for name in arriving:
                os.replace(staged / name, folder / name)
        finally:
            _recover(folder)


def _recover(folder: Path) -> None:
    """Finishes a swap whose summary has arrived, and undoes any other."""
    if not (earlier := folder / _EARLIER).is_dir():
        return
    if summary_in(folder) is None:
        if (journal := earlier / _ARRIVING).exists():
            for path in _arrived(folder, journal):
                path.unlink()
            journal.unlink()
        names = sorted(os.listdir(earlier), key=SUMMARY.__eq__)
        is_taken = any(os.path.lexists(folder / name) for name in names)
        if is_taken and (summary := summary_in(earlier)) and "checksums" not in summary:
            write_summary(earlier, summary)  # or it would claim the newcomer as its own
        for name in names:
            os.replace(earlier / name, _free(folder / name))
    shutil.rmtree(earlier)


def _arrived(folder: Path, journal: Path) -> list[Path]:
    """What the swap has put in place. Someone may have saved a file under one of its names since."""
    arriving = json.loads(journal.read_text())
    present = [path for name in arriving if (path := folder / Path(name).name).is_file()]
    if isinstance(arriving, list):  # version 0.1.0 kept no checksums
        return [path for path in present if path.stat().st_mtime <= journal.stat().st_mtime]
    return [path for path in present if file_checksum(path) == arriving.get(path.name)]


def _free(path: Path) -> Path:
    others = (path.with_stem(f"{path.stem}.earlier-{number}") for number in itertools.count(1))
    return next(place for place in itertools.chain([path], others) if not os.path.lexists(place))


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
