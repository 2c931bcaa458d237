"""Sampled paths of several series, read from a table."""

import os
from dataclasses import dataclass

import numpy as np

from eqrun.case.tables.sheet import Sheet, read_sheet
from eqrun.errors import CaseError, Fault

_SAMPLE = ("sample", "path", "scenario", "run", "draw", "id")
_PERIOD = ("period", "stage", "time", "t", "year", "month", "date")


@dataclass(frozen=True)
class Samples:
    names: list[str]
    periods: list[str]
    series: list[str]
    values: np.ndarray  # samples x periods x series


def read_samples(path: str | os.PathLike[str]) -> Samples:
    """`sample,period` and a column per series, `sample,series` and one per period, or all three and a value."""
    sheet = read_sheet(path, [*_SAMPLE, *_PERIOD, "series"])
    sample, period, series = (
        next((sheet.keys.index(key) for key in keys if key in sheet.keys), None)
        for keys in (_SAMPLE, _PERIOD, ("series",))
    )
    data = [column for column in range(len(sheet.header)) if column not in (sample, period, series)]
    if sample is None or not data or not sheet.rows or (None not in (period, series) and len(data) > 1):
        raise CaseError([sheet.fault((), "needs rows, and the columns sample and period with one more per series")])
    cells: dict[tuple[str, str, str], float] = {}
    faults = []
    for row, line in zip(sheet.rows, sheet.lines, strict=True):
        for column in data:
            heading = sheet.header[column]
            name = row[series] if series is not None else "value" if period is None else heading
            key = row[sample], heading if period is None else row[period], name
            try:
                if key in cells:
                    raise ValueError("sample {}, period {}, series {} is given twice".format(*key))
                if not np.isfinite(value := sheet.number(row[column])):
                    raise ValueError(f"must be finite; found {row[column]}")
                cells[key] = value
            except ValueError as error:
                faults.append(sheet.fault((heading,), str(error), line))
    if faults:
        raise CaseError(faults)
    return _as_array(sheet, cells)


def _as_array(sheet: Sheet, cells: dict[tuple[str, str, str], float]) -> Samples:
    names, periods, series = (list(dict.fromkeys(axis)) for axis in zip(*cells, strict=True))
    if all(period.isdecimal() for period in periods):
        periods.sort(key=int)
    try:
        values = [[[cells[name, period, one] for one in series] for period in periods] for name in names]
    except KeyError as missing:
        message = "has no value for sample {}, period {}, series {}".format(*missing.args[0])
        raise CaseError([Fault((), message, sheet.file)]) from None
    return Samples(names, periods, series, np.array(values))
