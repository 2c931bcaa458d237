"""Take columns such as `Year,Month,Day,Hour` or `Date,Time` as one key."""

from dataclasses import replace
from datetime import datetime, timedelta

from eqrun.case.sheets.moments import AmbiguousDate, Span, every_moment, month_number
from eqrun.case.sheets.sheet import Column, Sheet
from eqrun.errors import CaseError

JOINED = "timestamp"
_DATE_PARTS = (("year", "jahr"), ("month", "monat"), ("day", "tag"), ("date", "datum"))
_WITHIN_A_DAY = ("hour", "hour_ending", "period", "time", "stunde", "uhrzeit")
_PERIODS_A_DAY = (24, 48, 96, 288)


def with_one_time_key(sheet: Sheet, clock: bool = True) -> Sheet:
    """The sheet itself if it has no such columns. Without `clock`, only the parts of the date are joined."""
    year, month, day, date = (sheet.find(*keys) for keys in _DATE_PARTS)
    within = sheet.find(*_WITHIN_A_DAY)
    if year is not None and month is not None and _are_whole(sheet, used := [year, month, *_some(day)]):
        days = _days(sheet, used)
    elif date is not None and within is not None and clock:
        used, days = [date], _dates(sheet, date)
    else:
        return sheet
    has_days = len(used) != 2
    if days and has_days and within is not None and clock and (times := _times(sheet, within)):
        used += [within, *_some(sheet.find("minute"))]
        texts = [str(start + time) for start, time in zip(days, times, strict=True)]
    elif len(used) > 1:
        texts = [str(start)[: 10 if has_days else 7] for start in days]
    else:
        return sheet
    header, columns, first = list(sheet.header), list(sheet.columns), min(used)
    if not clock and within is not None and sheet.keys[within] == "period":
        header[within] = "hour"  # it counts within the day, whatever the case's periods are
    header[first], columns[first] = JOINED, Column(texts, letter=columns[first].letter)
    return replace(sheet, header=header, columns=columns).without(set(used) - {first})


def _some(column: int | None) -> list[int]:
    return [] if column is None else [column]


def _whole(sheet: Sheet, column: int) -> list[int]:
    """Nothing unless every cell is a whole number, or a month's name."""
    digits = [cell.removesuffix(".0") for cell in sheet.texts(column)]
    if sheet.keys[column] == "month":
        digits = [str(month_number(cell) or cell) for cell in digits]
    return list(map(int, digits)) if all(cell.isdecimal() and len(cell) < 5 for cell in digits) else []


def _are_whole(sheet: Sheet, columns: list[int]) -> bool:
    return all(_whole(sheet, column) for column in columns)


def _days(sheet: Sheet, columns: list[int]) -> list[datetime]:
    days = []
    for line, year, month, *day in zip(sheet.lines, *(_whole(sheet, column) for column in columns), strict=True):
        try:
            days.append(datetime(year, month, day[0] if day else 1))
        except ValueError:
            shown = "-".join(map(str, (year, month, *day)))
            raise CaseError([sheet.fault((), f"there is no date {shown}", line, columns[-1])]) from None
    return days


def _dates(sheet: Sheet, column: int) -> list[datetime]:
    try:
        return [moment.start for moment in every_moment(sheet.texts(column), sheet.options.dates)]
    except AmbiguousDate as error:
        line = sheet.line_of(error.text, column)
        raise CaseError([sheet.fault((), str(error), line, column)]) from None


def _times(sheet: Sheet, column: int) -> list[timedelta]:
    """Per row, when in the day its step starts. Periods count from 1, and so do hours that end at 24."""
    if not (counts := _whole(sheet, column)):
        moments = every_moment(sheet.texts(column), "day_first")
        is_clock = all(moment.span is Span.TIME_OF_DAY for moment in moments)
        midnight = datetime(1970, 1, 1, int(sheet.keys[column] == "hour_ending"))
        return [moment.start.replace(tzinfo=None) - midnight for moment in moments] if is_clock else []
    key, last = sheet.keys[column], max(counts)
    first = int(min(counts) > 0 and (key in ("period", "hour_ending") or last >= 24))
    # The day on which daylight saving ends is an hour longer.
    per_day = next((count for count in _PERIODS_A_DAY if last - first < count * 25 / 24), None)
    if per_day is None or (key != "period" and per_day != 24):
        return []
    minute = sheet.find("minute")
    minutes = (_whole(sheet, minute) if minute is not None else None) or [0] * len(counts)
    step = timedelta(days=1) / per_day
    return [(count - first) * step + timedelta(minutes=extra) for count, extra in zip(counts, minutes, strict=True)]
