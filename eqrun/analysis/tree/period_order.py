"""The order in time of the periods that samples name."""

from itertools import pairwise

from eqrun.case.sheets.moments import AmbiguousDate, Span, comparable, every_moment

_LONGEST_CYCLE = 366  # months, weeks and days of the year start again; larger numbers do not


def in_time_order(periods: list[str], is_one_order: bool) -> tuple[list[int], str]:
    """The positions of the periods from first to last, and a warning if the file's order left room for doubt.

    Years and dates go by their value. So do other numbers, unless they pass the turn of a year, as 11, 12, 1 do.
    """
    given = list(range(len(periods)))
    try:
        moments = every_moment(periods)
    except AmbiguousDate as error:
        return given, f"the day or the month may come first in {error.text!r}, so the periods keep the file's order"
    digits = [period.removesuffix(".0") for period in periods]
    if moments and moments[0].span > Span.TIME_OF_DAY:
        order = sorted(given, key=comparable(moments).__getitem__)
    elif all(text.isdecimal() and len(text) < 20 for text in digits):
        numbers = list(map(int, digits))
        if is_one_order and _starts_again(numbers):
            return given, f"the periods keep the file's order, from {periods[0]} to {periods[-1]}, as in a gas year"
        order = sorted(given, key=numbers.__getitem__)
    else:
        order = given
    first, last = periods[order[0]], periods[order[-1]]
    return order, "" if order == given else f"the periods are not in time order, and were sorted from {first} to {last}"


def _starts_again(numbers: list[int]) -> bool:
    falls = [one - two for one, two in pairwise(numbers) if two < one]
    return len(falls) == 1 and falls[0] > 1 and numbers[-1] < numbers[0] and max(numbers) <= _LONGEST_CYCLE
