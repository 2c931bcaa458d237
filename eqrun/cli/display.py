"""Readable tables in the terminal, and plain text when piped."""

import math
import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from eqrun.cli.common import printable

MOST_ROWS = 12


def console() -> Console:
    # Piped text is never wrapped or cut, so that grep finds it whole.
    width = None if sys.stdout.isatty() else 10_000
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    return Console(markup=False, emoji=False, highlight=False, width=width)


def say(text: str, style: str = "") -> None:
    console().print(Text(printable(text), style), soft_wrap=True)


def figure(value: float) -> str:
    if not math.isfinite(value):
        return "-"
    if abs(value) >= 1e3:
        return f"{value:,.0f}"
    return f"{round(value, 6) + 0.0:.4g}"


def with_unit(heading: str, unit: str) -> str:
    return f"{heading} ({unit})" if unit else heading


def show_table(
    title: str, headings: Sequence[str], rows: Iterable[Sequence[str | float]], most: int = MOST_ROWS
) -> None:
    if not (rows := list(rows)):
        return
    out = console()
    table = Table(box=box.SIMPLE_HEAD if out.is_terminal else None, pad_edge=False, show_edge=False)
    for heading, cell in zip(headings, rows[0], strict=True):
        is_name = isinstance(cell, str)
        table.add_column(Text(printable(heading)), justify="left" if is_name else "right", overflow="fold")
    for row in rows[:most]:
        table.add_row(*(Text(printable(cell) if isinstance(cell, str) else figure(cell)) for cell in row))
    out.print()
    say(title + (f" ({most} of {len(rows):,})" if len(rows) > most else ""), "bold")
    out.print(table)
