"""What a page is made of, apart from how it is shown."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from eqrun.reports.listing import Listing

Figure = dict[str, Any]  # as plotly reads it
Options = Sequence[str | None]  # the first is the default; None stands for all together


@dataclass(frozen=True)
class Chart:
    """`draw` takes one option of each of the `picks`, and returns None if there is nothing to show for them."""

    name: str  # in `result.plot`
    title: str
    draw: Callable[..., Figure | None]
    picks: dict[str, Options] = field(default_factory=dict)
    note: str = ""

    def figure(self, **chosen: str | None) -> Figure | None:
        return self.draw(**{pick: options[0] for pick, options in self.picks.items()} | chosen)

    def drawable(self) -> "Chart | None":
        """With defaults that show something, if there are any. A commodity with a lone bar gives way to the next."""
        pick, options = next(iter(self.picks.items()), ("", [None]))
        for skipped, option in enumerate(options[:8] if options[0] else options[:1]):
            if self.figure(**{pick: option} if pick else {}):
                return replace(self, picks=self.picks | {pick: options[skipped:]}) if skipped else self
        return None


class Section(NamedTuple):
    title: str
    parts: Sequence[Chart | Listing | None]
    note: str = ""


class KeyFigure(NamedTuple):
    label: str
    value: str
    note: str = ""


@dataclass
class Page:
    kind: str  # what the heading calls it
    findings: list[str]
    figures: list[KeyFigure]
    sections: Callable[[], Iterable[Section]]  # put off, since a notebook's summary needs only the first
    description: str = ""
    alert: str = ""  # why the figures must not be relied on
    basis: str = ""  # how the figures are summed
