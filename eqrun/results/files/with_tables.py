"""Write a case together with its tables. Its comments list them with their checksums, which shows them as eqrun's."""

import os
import re
import tempfile
from contextlib import suppress
from pathlib import Path

from eqrun.errors import ResultsError
from eqrun.results.files.destination import Destination, Existing, checksum
from eqrun.results.files.single_file import check_file, replace_file

_LISTED = re.compile(r"^# Table ([\w-]+\.(?:csv|parquet)) \(checksum ([0-9a-f]{8})\)\.$", re.MULTILINE)


def replace_with_tables(destination: Destination, text: str, tables: dict[str, bytes]) -> None:
    """Tables that the earlier case listed, and this one does not need, go."""
    folder = destination.path.parent
    check_file(destination)
    earlier = {}
    with suppress(OSError):
        earlier = dict(_LISTED.findall(destination.path.read_text(encoding="utf-8", errors="replace")))
    present = [name for name in {**earlier, **tables} if os.path.lexists(folder / name)]
    destination.allow([_existing(folder / name, destination.kind, earlier.get(name)) for name in present])
    listing = "".join(f"# Table {name} (checksum {_checksum(name, table)}).\n" for name, table in tables.items())
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder, prefix=".eqrun-tables-") as staged:
            for name, table in tables.items():
                Path(staged, name).write_bytes(table)
            # Only renaming is left after this, which a full disk does not stop.
            replace_file(destination, text + ("\n" + listing if listing else ""))
            for name in tables:
                os.replace(Path(staged, name), folder / name)
        for name in set(present) - tables.keys():
            (folder / name).unlink()
    except OSError as error:
        raise ResultsError(f"cannot write to {folder}: {error.strerror}") from error


def _checksum(name: str, content: bytes) -> str:
    return checksum([content.replace(b"\r\n", b"\n") if name.endswith(".csv") else content])


def _existing(path: Path, kind: str, listed: str | None) -> Existing:
    found = None
    if listed and path.is_file():
        with suppress(OSError):
            found = _checksum(path.name, path.read_bytes())
    return Existing(path, kind if listed else None, found != listed)
