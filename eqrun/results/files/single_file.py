"""Write one file whole, or not at all. A comment in it says which command wrote it, with a checksum of the rest."""

import os
import re
import uuid
from collections.abc import Callable
from contextlib import suppress

from eqrun.errors import ResultsError
from eqrun.results.files.destination import Destination, Existing, checksum

_STAMP = re.compile(rb"^(?:#|<!--) Written by eqrun (\w+) \(checksum ([0-9a-f]{8})\)\.(?: -->)?\n", re.MULTILINE)
Recogniser = Callable[[bytes], bool]


def check_file(destination: Destination, is_released: Recogniser | None = None) -> None:
    """Raises what `replace_file` would, so that a long run can fail at its start.

    `is_released` tells this command's output from version 0.1.0, which has no stamp.
    """
    destination.check_access(destination.path.parent)
    if os.path.lexists(destination.path):
        destination.allow([_existing(destination, is_released)])


def replace_file(
    destination: Destination, text: str, is_released: Recogniser | None = None, *, stamped: bool = True
) -> None:
    """`text` is HTML, or has comments that start with `#`. Without its stamp it is the user's own from the start."""
    path = destination.path
    check_file(destination, is_released)
    if stamped:
        stamp = f"Written by eqrun {destination.kind} (checksum {checksum([text.encode()])})."
        text = f"{text}<!-- {stamp} -->\n" if text.startswith("<!doctype") else f"# {stamp}\n{text}"
    scratch = path.parent / f".eqrun-file-{uuid.uuid4().hex}"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        scratch.write_text(text, encoding="utf-8", newline="\n")
        os.replace(scratch, path)
    except OSError as error:
        raise ResultsError(f"cannot write {path}: {error.strerror}") from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def _existing(destination: Destination, is_released: Recogniser | None) -> Existing:
    path, content = destination.path, b""
    if path.is_file():
        with suppress(OSError):
            content = path.read_bytes().replace(b"\r\n", b"\n")  # as Git may check it out on Windows
    if stamp := _STAMP.search(content):
        rest = content[: stamp.start()], content[stamp.end() :]
        return Existing(path, stamp[1].decode(), checksum(rest) != stamp[2].decode())
    return Existing(path, destination.kind if is_released and is_released(content) else None)
