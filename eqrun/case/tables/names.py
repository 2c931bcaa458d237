"""Match a table's headings and keys to the names that a case knows."""

import re
from collections.abc import Callable, Collection, Container, Iterable, Sequence
from functools import cached_property
from unicodedata import normalize

from eqrun.case.sheets.headings import as_in_r, heading_key
from eqrun.case.sheets.moments import (
    Moment,
    Span,
    comparable,
    every_moment,
    from_serial,
    is_moment,
    read_moments,
    start_of,
)
from eqrun.case.suggest import nearest

Names = dict[str, dict[str, None]]  # per section, in order
_COUNT = re.compile(r"\d{1,15}(\.0+|\.\d+e\+\d\d)?")
_SHOWN = 3


class Spellings:
    """Finds a name as typed or, where only one fits, in any letter case, with any unit, or as R rewrites it."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = dict.fromkeys(names)

    @cached_property
    def _loose(self) -> dict[str, str | None]:
        return self._by(heading_key)

    @cached_property
    def _from_r(self) -> dict[str, str | None]:
        return self._by(as_in_r)

    def _by(self, spelling: Callable[[str], str]) -> dict[str, str | None]:
        found: dict[str, str | None] = {}
        for name in self.names:
            key = spelling(name)
            found[key] = None if key in found else name
        return found

    def get(self, heading: str) -> str | None:
        if (name := whole(heading, self.names)) in self.names:
            return name
        may_be_rs = heading.startswith("X") or "." in heading
        return self._loose.get(heading_key(heading)) or (self._from_r.get(heading) if may_be_rs else None)


class Axis(Spellings):
    """A case's scenarios, periods or blocks. `needed` are those that the last variant names; none if it has no axis."""

    def __init__(self, names: Iterable[str], needed: Iterable[str], dates: str | None) -> None:
        super().__init__(names)
        self.needed, self._dates = list(needed), dates

    def is_covered_by(self, names: Collection[str]) -> bool:
        return bool(self.needed) and all(name in names for name in self.needed)

    def match(self, cells: Sequence[str], notes: list[str] | None = None) -> dict[str, str]:
        """The name that each cell stands for, if any. Numbers, dates and times go by value. Raises AmbiguousDate."""
        found = {cell: str(cell) for cell in cells if cell in self.names}
        if len(found) in (len(cells), len(self.names)):
            return found
        found = {cell: name for cell in cells if (name := self._counts.get(_count(cell)))} | found
        if (
            len(found) < len(cells)
            and (is_moment(cells[0]) or is_moment(cells[-1]) or from_serial(cells[0]))
            and self._moments
        ):
            found = self._by_moment(cells, [] if notes is None else notes) | found
        return found

    @cached_property
    def _counts(self) -> dict[str, str | None]:
        counts: dict[str, str | None] = {}
        for name in self.names:
            if count := _count(name):
                counts[count] = None if count in counts else name
        return counts

    @cached_property
    def _moments(self) -> list[Moment]:
        return every_moment(list(self.names), self._dates)

    def _by_moment(self, cells: Sequence[str], notes: list[str]) -> dict[str, str]:
        """A row stands for the day, month or year that holds it, where the case's names are as long as that."""
        span = min(moment.span for moment in self._moments)
        moments = zip(cells, read_moments(cells, self._dates), strict=True)
        read = ((cell, one or (from_serial(cell) if span < Span.YEAR else None)) for cell, one in moments)
        given = {cell: one for cell, one in read if one and (one.span > Span.TIME_OF_DAY) == (span > Span.TIME_OF_DAY)}
        both = [*self._moments, *given.values()]
        if span < Span.DAY and len({moment.start.tzinfo is None for moment in both}) > 1:
            notes.append("only some of the times have a time zone, so all were matched as the clock shows them")
        starts = [start_of(span, start) for start in comparable(both)]
        names = dict(zip(starts, self.names, strict=False))
        return {cell: names[at] for cell, at in zip(given, starts[len(self.names) :], strict=True) if at in names}


def _count(text: str) -> str:
    """`01`, `1.0` and `1.00e+00` give one spelling; anything but a number gives nothing."""
    return repr(float(text)) if _COUNT.fullmatch(text) else ""


def whole(cell: str, names: Container[str]) -> str:
    """A data frame writes the name 2030 as `2030.0` once its column has a gap, and macOS parts accents from letters."""
    if cell in names:
        return cell
    others = (cell.removesuffix(".0"), cell + ".0", normalize("NFC", cell), normalize("NFD", cell))
    return next((other for other in others if other in names), cell)


def is_slip(found: str, names: Iterable[str]) -> bool:
    """Whether it looks like one of the names mistyped. `bus7` beside `bus8` does not: it is another of the kind."""
    if not re.search(r"[^\W\d]{2}", found) or (name := nearest(found, names, 0.6)) is None:
        return False
    one, two = (re.sub(r"\d+", "", text) for text in (found, name))
    return one != two and (sorted(one.casefold()) == sorted(two.casefold()) or bool(nearest(found, [name], 0.85)))


def left_out(what: str, names: Sequence[str]) -> str:
    """Such as "left out 2 columns that the case does not use: 'a', 'b'"."""
    shown = [repr(name[:40]) for name in names[:_SHOWN]] + ["..."] * (len(names) > _SHOWN)
    return f"left out {len(names):,} {what}{'s' * (len(names) > 1)} that the case does not have: {', '.join(shown)}"
