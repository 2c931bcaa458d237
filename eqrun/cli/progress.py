"""Live progress on standard error, for work that takes a while."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_DELAY = 0.5  # seconds; shorter work shows nothing
_PLAIN_EVERY = 5.0  # seconds between lines when standard error is no terminal


class Progress:
    def __init__(self, quiet: bool) -> None:
        self._quiet, self._text, self._done = quiet, "", 0
        self._total: int | None = None
        self._display: Any = None
        self._printed = time.monotonic()

    def say(self, text: str, done: int = 0, total: int | None = None) -> None:
        self._text, self._done, self._total = text, done, total
        if self._display:
            self._display.update(self._display.task_ids[0], description=text, completed=done, total=total)
        elif not self._quiet and not sys.stderr.isatty() and time.monotonic() - self._printed > _PLAIN_EVERY:
            self._printed = time.monotonic()
            print(text, file=sys.stderr)

    def iteration(self, record: dict[str, float]) -> None:
        figures = (f"{name} {value:.3g}" for name, value in record.items() if name not in ("iteration", "seconds"))
        self.say(f"iteration {record['iteration']}: {', '.join(list(figures)[:3])}")

    def show(self) -> None:
        from rich import progress
        from rich.console import Console

        text = progress.TextColumn("{task.description}", markup=False)
        columns = progress.SpinnerColumn(), text, progress.BarColumn(20), progress.TimeElapsedColumn()
        display = progress.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
        display.add_task(self._text, completed=self._done, total=self._total)
        display.start()
        self._display = display

    def hide(self) -> None:
        if self._display:
            self._display.stop()


@contextmanager
def progress(text: str, quiet: bool) -> Iterator[Progress]:
    shown = Progress(quiet)
    shown.say(text)
    if quiet or not sys.stderr.isatty():
        yield shown
        return
    import rich.progress  # noqa: F401  Here, since a fork during another thread's import could hang.

    timer = threading.Timer(_DELAY, shown.show)
    timer.start()
    try:
        yield shown
    finally:
        timer.cancel()
        timer.join()
        shown.hide()
