"""The ways in which a table can lay out samples, brought to one with headed keys."""

import re
from dataclasses import replace

import numpy as np

from eqrun.case import limits
from eqrun.case.sheets.calendar_columns import JOINED, with_one_time_key
from eqrun.case.sheets.moments import is_moment
from eqrun.case.sheets.sheet import Column, Sheet
from eqrun.errors import CaseError

SAMPLE = ("sample", "path", "scenario", "run", "draw", "id")
PERIOD = ("period", "stage", JOINED, "time", "t", "year", "month", "date", "datetime", "snapshot", "timestep", "week")
SERIES = ("series", "variable")
WEIGHT = ("probability", "probabilities", "prob", "weight", "weights")


def as_records(array: np.ndarray) -> np.ndarray:
    """Samples x periods, or samples x periods x series. All are numbered from 1."""
    samples, periods = np.indices(array.shape[:2]).reshape(2, -1) + 1
    values = array.reshape(len(samples), -1).T
    names = ["value"] if array.ndim == 2 else [f"series_{at + 1}" for at in range(len(values))]
    return np.rec.fromarrays([samples, periods, *values], [(name, float) for name in ("sample", "period", *names)])


def series_column(sheet: Sheet) -> int | None:
    """`variable` is what pandas and R call it in a melted frame, unless it holds numbers."""
    column = sheet.find(*SERIES)
    return None if column is None or (sheet.keys[column] != "series" and not sheet.parsed(column)[1]) else column


def _with_a_row_per_sample(sheet: Sheet) -> Sheet:
    """A row per period and numbered columns, as simulated paths are often kept, become the long form."""
    if sheet.find(*SAMPLE) is not None or len(sheet.header) < 3 or not sheet.lines:
        return sheet
    first, *others = sheet.header
    is_numbered = len({re.sub(r"\d+$", "#", heading) for heading in others}) == 1
    is_dated = not first and is_moment(sheet.texts(0)[0]) and not is_moment(others[0].removeprefix("X"))
    if not is_numbered or not (is_dated or sheet.keys[0] in PERIOD):
        return sheet
    message = "each column was taken for a sample; if the rows are the samples, head the first column `sample`"
    sheet.notes.append(sheet.fault((), message))
    numbers = finite(sheet, list(range(1, len(sheet.header)))).T.ravel()
    columns = [
        Column([heading for heading in others for _ in sheet.lines]),
        Column(sheet.texts(0) * len(others)),
        Column(lambda: list(map(str, numbers)), numbers),
    ]
    return replace(sheet, header=["sample", "period", "value"], columns=columns, lines=list(sheet.lines) * len(others))


def with_keys(sheet: Sheet) -> Sheet:
    """An index without a heading is the sample or the period if no column is, and otherwise numbers the rows."""
    joined = with_one_time_key(sheet)
    sheet = _with_a_row_per_sample(joined if joined.find("period", "stage") is None else sheet)
    ids = sheet.find("id")
    if ids is not None and ids != sheet.find(*SAMPLE) and len(set(sheet.texts(ids))) == len(sheet.lines):
        sheet = sheet.without([ids])
    index = [at for at, heading in enumerate(sheet.header) if not heading]
    lacking = [keys[0] for keys in (SAMPLE, PERIOD) if sheet.find(*keys) is None]
    # With a column per period, each sample has one row per series.
    if "period" in lacking and index:
        keys = [sheet.texts(at) for at in (sheet.find(*SAMPLE), series_column(sheet)) if at is not None]
        is_wide = len(index) == 1 if "sample" in lacking else len(set(zip(*keys, strict=True))) == len(sheet.lines)
        lacking = lacking[:-1] if is_wide else lacking
    named = dict(zip(reversed(index), reversed(lacking), strict=False))
    return replace(sheet, header=[named.get(at, heading) for at, heading in enumerate(sheet.header)]).without_index()


def finite(sheet: Sheet, columns: list[int]) -> np.ndarray:
    numbers = sheet.numbers(columns)
    wrong = [(row, columns[at]) for row, at in np.argwhere(~np.isfinite(numbers))[: limits.FAULTS_PER_VALUE]]
    if wrong:
        raise CaseError(
            sheet.fault(
                (sheet.header[at],), f"must be finite; found {sheet.texts(at)[row] or 'nothing'}", sheet.lines[row], at
            )
            for row, at in wrong
        )
    return numbers
