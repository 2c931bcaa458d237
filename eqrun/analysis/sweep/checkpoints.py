"""Finished runs of a sweep, kept on disk until all are done. Loading one runs no code, unlike a pickle."""

import json
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from eqrun.errors import ResultsError
from eqrun.table import Coded, Table

_SUFFIX = ".eqrun-run"
_YOUNG = 2.0  # seconds of work that a kill may cost; a shorter sweep is spared its checkpoints


@dataclass(frozen=True)
class Finished:
    report: dict[str, Any]
    tables: dict[str, Table]


class Checkpoints:
    """A file is a line of JSON and then the columns' bytes. Its name is a hash of all that decides the run."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    @contextmanager
    def saving(self) -> Iterator[Callable[[str, Finished], None]]:
        """Yields a function that takes each finished run. Runs wait unsaved while the sweep is young and goes well."""
        began = time.monotonic()
        waiting: dict[str, Finished] = {}

        def flush() -> None:
            while waiting:
                self._save(*waiting.popitem())

        def add(key: str, run: Finished) -> None:
            waiting[key] = run
            if time.monotonic() - began > _YOUNG:
                flush()

        try:
            yield add
        except BaseException:
            flush()
            raise

    def _save(self, key: str, run: Finished) -> None:
        layout: dict[str, list[Any]] = {name: [] for name in run.tables}
        chunks = []
        for name, table in run.tables.items():
            for heading, column in table.items():
                values, names = (column.codes, list(column.names)) if isinstance(column, Coded) else (column, None)
                layout[name].append([heading, values.dtype.str, len(values), names])
                chunks.append(values.tobytes())
        scratch = self.folder / f"writing{_SUFFIX}"
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            scratch.write_bytes(b"".join([json.dumps([run.report, layout]).encode(), b"\n", *chunks]))
            os.replace(scratch, self.folder / (key + _SUFFIX))
        except OSError as error:
            raise ResultsError(f"cannot write to {self.folder}: {error.strerror}. Finished runs are kept") from error

    def load(self, key: str) -> Finished | None:
        """None if there is no such run, or its file is damaged."""
        try:
            head, _, body = (self.folder / (key + _SUFFIX)).read_bytes().partition(b"\n")
            (report, layout), offset = json.loads(head), 0
            tables: dict[str, Table] = {name: {} for name in layout}
            for name, columns in layout.items():
                for heading, kind, count, names in columns:
                    values = np.frombuffer(body, kind, count, offset)
                    tables[name][heading] = values if names is None else Coded(values, names)
                    offset += values.nbytes
        except (OSError, ValueError):
            return None
        # The first release kept no hash of the run's case, so its runs may be stale.
        return Finished(report, tables) if "case_hash" in report else None

    def clear(self) -> None:
        with suppress(OSError):
            for path in self.folder.glob(f"*{_SUFFIX}"):
                path.unlink()
            self.folder.rmdir()
