"""The one rule for replacing a file, whichever command or function does it.

eqrun replaces only what it wrote and nobody has changed since, never a file that this run read, and never another kind
of result. `force` overrides all but the second.
"""

import os
import zlib
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, NoReturn

from eqrun.errors import ResultsError

PathLike = str | os.PathLike[str]
_NAMED = 5


class Existing(NamedTuple):
    """A file that is in the way."""

    path: Path
    kind: str | None  # the command that wrote it, or None if it is not eqrun's
    changed: bool = False


@dataclass(frozen=True)
class Destination:
    """A file or folder that a run is going to write."""

    path: Path
    kind: str  # the command that writes it
    read: Sequence[PathLike] = ()  # the run's inputs; a folder stands for the results in it
    force: bool = False

    def __str__(self) -> str:
        return str(self.path)

    def allow(self, existing: Sequence[Existing]) -> None:
        """Raises `ResultsError` unless all of these may be replaced."""
        inputs = {_identity(Path(path, "summary.json") if os.path.isdir(path) else Path(path)) for path in self.read}
        if read := [file for file in existing if (found := _identity(file.path)) and found in inputs]:
            self._refuse(f"this run reads {_names(read)}", can_force=False)
        if odd := [file for file in existing if file.path.exists() and not file.path.is_file()]:
            self._refuse(f"{_names(odd)} is not a regular file", can_force=False)
        if self.force:
            return
        if other := next((file.kind for file in existing if file.kind not in (None, self.kind)), None):
            self._refuse(f"it holds results that are not those of {self.kind}, but of {other}")
        if foreign := [file for file in existing if file.kind is None]:
            self._refuse(f"{_names(foreign)} exists already, and may be someone's work")
        if changed := [file for file in existing if file.changed]:
            self._refuse(f"{_names(changed)} has been edited since eqrun wrote it")

    def _refuse(self, cause: str, can_force: bool = True) -> NoReturn:
        advice = ", or add --force to replace it" if can_force else ""
        raise ResultsError(f"cannot write to {self.path}: {cause}. Choose another place{advice}")

    def check_access(self, folder: Path) -> None:
        """That `folder` can be made, and files in it."""
        existing = next(path for path in (folder.absolute(), *folder.absolute().parents) if os.path.lexists(path))
        if not existing.is_dir():
            raise ResultsError(f"cannot write to {self.path}: {existing} is not a folder")
        if not os.access(existing, os.W_OK | os.X_OK):
            raise ResultsError(f"cannot write to {self.path}: {existing} is read-only")


def checksum(chunks: Iterable[bytes]) -> str:
    """It tells an edit; it is no defence against forgery."""
    total = 0
    for chunk in chunks:
        total = zlib.crc32(chunk, total)
    return f"{total:08x}"


def file_checksum(path: Path) -> str | None:
    """None if there is no such file to read."""
    if path.is_file():
        with suppress(OSError), path.open("rb") as file:
            return checksum(iter(lambda: file.read(2**20), b""))
    return None


def _identity(path: Path) -> tuple[int, int] | str | None:
    """The same for every spelling of a path, and through links."""
    try:
        found = path.stat()
    except (OSError, ValueError):
        return None
    return (found.st_dev, found.st_ino) if found.st_ino else os.path.normcase(os.path.realpath(path))


def _names(files: Sequence[Existing]) -> str:
    others = [file.path.name for file in files[1:_NAMED]] + ["..."] * (len(files) > _NAMED)
    return files[0].path.name + (f" (as well as {', '.join(others)})" if others else "")
