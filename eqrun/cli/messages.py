"""Errors and warnings, on standard error."""

import re
import sys
from collections import Counter
from collections.abc import Iterable, Iterator

import click

_MANY, _SHOWN = 10, 3  # of more than ten warnings of a kind, three are printed
# What differs between warnings of one kind: the file and line, the component in a path, quoted names, and figures.
_PLACE = re.compile(r"(?:^|(?<=: ))([^\s:.]+)\.[^:]*(?::\d+)?: ")
_PARTICULARS = re.compile(r"'[^']*'|\"[^\"]*\"|\S*[\d_]\S*")


def complain(kind: str, messages: Iterable[str]) -> None:
    """A command gives each warning once, and many of a kind as a count unless it runs with --debug."""
    if kind == "warning":
        meta = click.get_current_context().meta
        said = meta.setdefault("warnings", set())
        new = [message for message in dict.fromkeys(messages) if message not in said]
        said.update(new)
        messages = new if meta.get("debug") else _grouped(new)
    for message in messages:
        label = click.style(f"{kind}:", fg="red" if kind == "error" else "yellow", bold=True)
        # A live display replaces sys.stderr, to print above itself; click's own choice would go round it.
        click.echo(f"{label} {printable(message)}", file=sys.stderr, err=True)


def _grouped(warnings: list[str]) -> Iterator[str]:
    kinds = [_PARTICULARS.sub("", _PLACE.sub(r"\1: ", warning)) for warning in warnings]
    total, seen = Counter(kinds), Counter[str]()
    for kind, warning in zip(kinds, warnings, strict=True):
        seen[kind] += 1
        if total[kind] <= _MANY or seen[kind] <= _SHOWN:
            yield warning
        if total[kind] > _MANY and seen[kind] == _SHOWN:
            yield f"and {total[kind] - _SHOWN:,} more like the last; --debug lists them"


def printable(text: str) -> str:
    """Names may hold control characters, which a terminal would obey."""
    return "".join(letter if letter.isprintable() or letter == "\n" else repr(letter)[1:-1] for letter in text)
