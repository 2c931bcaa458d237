"""Write one file whole, or not at all."""

import os
from contextlib import suppress
from pathlib import Path

from eqrun.errors import ResultsError


def write_file(path: Path, text: str, overwrite: bool = True) -> None:
    if not overwrite and os.path.lexists(path):
        raise ResultsError(f"{path} exists already; remove it, or choose another file with -o")
    scratch = path.parent / f".{path.name}.{os.getpid()}.eqrun-writing"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        scratch.write_text(text, encoding="utf-8", newline="\n")
        os.replace(scratch, path)
    except OSError as error:
        raise ResultsError(f"cannot write {path}: {error.strerror}") from error
    finally:
        with suppress(OSError):
            scratch.unlink()
