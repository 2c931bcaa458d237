"""A series that was saved without a header, whose first value must not pass for one."""

from eqrun.case.sheets.moments import is_moment
from eqrun.case.sheets.numerals import looks_like_number
from eqrun.case.sheets.sheet import Sheet
from eqrun.case.tables.key_columns import Known


def with_header(sheet: Sheet, known: Known) -> Sheet:
    """The sheet itself, unless its first row is a number that names nothing, alone or after a time."""
    *keys, number = sheet.header
    if not sheet.header_line or len(keys) > 1 or not looks_like_number(number):
        return sheet
    if known.components.get(number) or (not keys and not sheet.lines):
        return sheet
    if keys:
        is_data = is_moment(keys[0]) or any(times.get(keys[0]) for times in known.times.values())
        # `2030,2035` above one row is wide in time.
        is_data = is_data and not (len(sheet.lines) == 1 and all(_is_time(one, known) for one in sheet.header))
    else:
        # pandas heads a nameless series with 0, and a column may be headed by its year.
        counts = {len(known.times[axis].needed) for axis in ("period", "block")}
        is_heading = number == "0" or is_moment(number) or _is_time(number, known)
        is_one_short = len(sheet.lines) + 1 in counts and len(sheet.lines) not in counts
        is_data = not is_heading or (is_one_short and (len(sheet.lines) > 1 or number == "0"))
    return sheet.with_header_as_a_row([""] * len(keys) + ["value"]) if is_data else sheet


def _is_time(heading: str, known: Known) -> bool:
    return any(times.needed and times.get(heading) for times in known.times.values())
