"""Dates and times by their value, however they are spelled."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone
from enum import IntEnum
from typing import NamedTuple

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2}
_YEAR = re.compile(r"(19|2[01])\d\d(\.0)?")
_CLOCK = re.compile(
    r"(?:^|(?<=\d)[ t_,]+)(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?(?:([ap])\.?m\.?)? ?"
    r"(?:\(?(z|utc|gmt|ces?t)\)?)?(?:([-+])(\d\d):?(\d\d)?)?$"
)
_EITHER_ORDER = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)")
_DATES = [
    re.compile(form)
    for form in (
        r"(?P<year>\d{4})[-/.](?P<month>\d{1,2}|[a-z]{3,9})(?:[-/.](?P<day>\d{1,2}))?",
        r"(?P<month>\d{1,2})[-/](?P<year>\d{4})",
        r"(?:(?P<day>\d{1,2})\.?[- ]?)?(?P<month>[a-z]{3,9})\.?[- ]?(?P<year>\d{4}|\d\d)",
        r"(?P<month>[a-z]{3,9})\.? (?P<day>\d{1,2}),? (?P<year>\d{4})",
        r"(?P<year>\d{4})[- ]?q(?P<quarter>[1-4])",
        r"q(?P<quarter>[1-4])[- ]?(?P<year>\d{4})",
    )
]


class Span(IntEnum):
    """How much time a spelling stands for."""

    TIME_OF_DAY = 0
    INSTANT = 1
    DAY = 2
    MONTH = 3
    QUARTER = 4
    YEAR = 5


class Moment(NamedTuple):
    start: datetime
    span: Span


class AmbiguousDate(ValueError):
    def __init__(self, text: str) -> None:
        super().__init__(
            f"{text!r} is ambiguous: the day or the month may come first. Write dates like 2030-01-31, or say which "
            "in the case, with `tables: {dates: day_first}` or `tables: {dates: month_first}`"
        )
        self.text = text


def read_moments(texts: Sequence[str], order: str | None = None) -> list[Moment | None]:
    """None for a text that is no date or time. One column has one order of day and month, or raises AmbiguousDate."""
    if all(map(is_year, texts)):
        return [Moment(datetime(int(text[:4]), 1, 1), Span.YEAR) for text in texts]
    moments = list(map(_iso, texts))
    # An interval, as transmission operators publish them, is known by its start.
    rest = {at: texts[at].partition(" - ")[0].lower() for at, moment in enumerate(moments) if not moment}
    day_first = _is_day_first([texts[at] for at in rest], order)
    for at, text in rest.items():
        with suppress(ValueError, OverflowError):
            moments[at] = _spelled(text, day_first)
    return moments


def is_year(text: str) -> bool:
    return bool(_YEAR.fullmatch(text))


def is_moment(text: str) -> bool:
    return bool(read_moments([text], "day_first")[0] or read_moments([text], "month_first")[0])


def every_moment(texts: Sequence[str], order: str | None = None) -> list[Moment]:
    """Nothing unless all the texts are dates or times."""
    if not texts or not is_moment(texts[0]):
        return []
    moments = read_moments(texts, order)
    return list(filter(None, moments)) if all(moments) else []


def month_number(text: str) -> int | None:
    """Of `Jan` or `January`."""
    return _MONTHS.index(short) + 1 if text.isalpha() and (short := text[:3].lower()) in _MONTHS else None


def from_serial(text: str) -> Moment | None:
    """A spreadsheet's date that has lost its format: the days since 1900, from 1982 to 2119."""
    if not re.fullmatch(r"[3-7]\d{4}([.,]\d+)?", text):
        return None
    minutes = round(float(text.replace(",", ".")) * 24 * 60)
    return Moment(datetime(1899, 12, 30) + timedelta(minutes=minutes), Span.INSTANT)


def comparable(moments: Sequence[Moment]) -> list[datetime]:
    """With their time zones if all have one, and otherwise as the clock shows them."""
    starts = [moment.start for moment in moments]
    zoned = sum(start.tzinfo is not None for start in starts)
    return starts if zoned in (0, len(starts)) else [start.replace(tzinfo=None) for start in starts]


def start_of(span: Span, at: datetime) -> datetime:
    """The start of the day, month, quarter or year that holds `at`."""
    if span < Span.DAY:
        return at
    month = {Span.YEAR: 1, Span.QUARTER: at.month - (at.month - 1) % 3}.get(span, at.month)
    return datetime(at.year, month, at.day if span is Span.DAY else 1)


def _iso(text: str) -> Moment | None:
    if len(text) >= 8 and text[:4].isdecimal() and text[-8:-5] != " - ":
        with suppress(ValueError, OverflowError):
            return Moment(to_second(datetime.fromisoformat(text)), Span.DAY if len(text) <= 10 else Span.INSTANT)
    return None


def to_second(at: datetime) -> datetime:
    """Hours that a spreadsheet has added up end a hair before or after the full second."""
    return (at + timedelta(seconds=0.5)).replace(microsecond=0) if at.microsecond else at


def _is_day_first(texts: list[str], order: str | None) -> bool:
    dates = [found for text in texts if (found := _EITHER_ORDER.match(text))]
    if order or not dates:
        return order == "day_first"
    day_first, month_first = (any(int(date[part]) > 12 for date in dates) for part in (1, 3))
    if day_first != month_first:
        return day_first
    # Nobody who writes dates with points puts the month first.
    if doubt := next((date for date in dates if int(date[1]) != int(date[3]) and date[2] != "."), None):
        raise AmbiguousDate(doubt.string)
    return True


def _spelled(text: str, day_first: bool) -> Moment | None:
    if not (clock := _CLOCK.search(text)):
        return _date(text, day_first)
    day = _date(text[: clock.start()], day_first) if clock.start() else Moment(datetime(1970, 1, 1), Span.TIME_OF_DAY)
    hour, minute, second, half, zone, sign, hours, minutes = clock.groups()
    if not day or int(hour) > 24 or int(minute) > 59:
        return None
    hour = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    start = day.start + timedelta(hours=hour, minutes=int(minute), seconds=round(float(second or 0)))
    if sign:
        start = start.replace(tzinfo=timezone(int(sign + "1") * timedelta(hours=int(hours), minutes=int(minutes or 0))))
    elif zone:
        start = start.replace(tzinfo=timezone(timedelta(hours=_ZONES[zone])) if _ZONES[zone] else UTC)
    return Moment(start, min(day.span, Span.INSTANT))


def _date(text: str, day_first: bool) -> Moment | None:
    if found := _EITHER_ORDER.fullmatch(text):
        parts = {"day": found[1 if day_first else 3], "month": found[3 if day_first else 1], "year": found[4]}
    elif found := next(filter(None, (form.fullmatch(text) for form in _DATES)), None):
        parts = found.groupdict()
    else:
        return None
    year = int(parts["year"])
    year += 0 if year >= 100 else 2000 if year < 70 else 1900
    if "quarter" in parts:
        return Moment(datetime(year, 3 * int(parts["quarter"]) - 2, 1), Span.QUARTER)
    month = int(parts["month"]) if parts["month"].isdecimal() else _MONTHS.index(parts["month"][:3]) + 1
    return Moment(datetime(year, month, int(parts.get("day") or 1)), Span.DAY if parts.get("day") else Span.MONTH)
