"""Readable tables in the terminal, and plain text when piped."""

import sys
from collections.abc import Iterable, Sequence

import click

from eqrun.cli.messages import printable
from eqrun.table import figure

MOST_ROWS = 12


def say(text: str, style: str = "") -> None:
    text = printable(text)
    if not sys.stdout.isatty():
        click.echo(text)
        return
    from rich.console import Console
    from rich.text import Text

    Console().print(Text(text, style), soft_wrap=True)


def with_unit(heading: str, unit: str) -> str:
    return f"{heading} ({unit})" if unit else heading


def show_table(
    title: str, headings: Sequence[str], rows: Iterable[Sequence[str | float]], most: int = MOST_ROWS
) -> None:
    if not (rows := list(rows)):
        return
    say("\n" + title + (f" ({most} of {len(rows):,})" if len(rows) > most else ""), "bold")
    is_name = [isinstance(cell, str) for cell in rows[0]]
    cells = [[printable(c) if isinstance(c, str) else figure(c) for c in row] for row in [headings, *rows[:most]]]
    (_show_rich if sys.stdout.isatty() else _show_plain)(cells, is_name)


def _show_plain(cells: list[list[str]], is_name: list[bool]) -> None:
    """Never wrapped or cut, so that grep finds a row whole."""
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        aligned = zip(row, widths, is_name, strict=True)
        say("  ".join(cell.ljust(width) if left else cell.rjust(width) for cell, width, left in aligned).rstrip())


def _show_rich(cells: list[list[str]], is_name: list[bool]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for heading, left in zip(cells[0], is_name, strict=True):
        table.add_column(Text(heading), justify="left" if left else "right", overflow="fold")
    for row in cells[1:]:
        table.add_row(*map(Text, row))
    Console().print(table)
