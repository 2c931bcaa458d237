"""Progress on standard error, for work that takes a while: live in a terminal, and a line now and then in a pipe."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

_DELAY = 0.5  # seconds; shorter work shows nothing
_FIRST_LINE, _LONGEST_SILENCE = 5.0, 60.0  # seconds; the pauses grow, so that a night's run leaves a short log


class Progress:
    def __init__(self, text: str) -> None:
        self._text, self._done = text, 0
        self._total: int | None = None
        self._display: Any = None
        self.finished = threading.Event()

    def say(self, text: str, done: int = 0, total: int | None = None) -> None:
        self._text, self._done, self._total = text, done, total
        if self._display:
            self._display.update(self._display.task_ids[0], description=text, completed=done, total=total)

    def iteration(self, record: dict[str, float]) -> None:
        figures = (f"{name} {value:.3g}" for name, value in record.items() if name not in ("iteration", "seconds"))
        self.say(f"iteration {record['iteration']}: {', '.join(list(figures)[:3])}")

    def print_lines(self) -> None:
        """By the clock, since one step of a solver can take minutes."""
        began, pause = time.monotonic(), _FIRST_LINE
        with suppress(OSError):  # whoever read the lines has left
            while not self.finished.wait(pause):
                print(f"[{time.monotonic() - began:.0f} s] {self._text}", file=sys.stderr, flush=True)
                pause = min(1.25 * pause, _LONGEST_SILENCE)

    def show_live(self) -> None:
        from rich import progress
        from rich.console import Console

        if self.finished.wait(_DELAY):
            return
        text = progress.TextColumn("{task.description}", markup=False)
        columns = progress.SpinnerColumn(), text, progress.BarColumn(20), progress.TimeElapsedColumn()
        display = progress.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
        display.add_task(self._text, completed=self._done, total=self._total)
        with display:
            self._display = display
            self.finished.wait()


@contextmanager
def progress(text: str, quiet: bool) -> Iterator[Progress]:
    shown = Progress(text)
    if quiet or not sys.stderr:
        yield shown
        return
    if is_terminal := sys.stderr.isatty():
        import rich.progress  # noqa: F401  Here, since a fork during another thread's import could hang.

    thread = threading.Thread(target=shown.show_live if is_terminal else shown.print_lines)
    thread.start()
    try:
        yield shown
    finally:
        shown.finished.set()
        thread.join()
