"""Sampled paths of several series, read from a table."""

from dataclasses import dataclass, replace

import numpy as np

from eqrun.analysis.tree.period_order import in_time_order
from eqrun.case import limits
from eqrun.case.sheets.calendar_columns import JOINED, with_one_time_key
from eqrun.case.sheets.read import TableLike, read_sheet
from eqrun.case.sheets.sheet import Sheet
from eqrun.errors import CaseError, Fault
from eqrun.table import Coded

_SAMPLE = ("sample", "path", "scenario", "run", "draw", "id")
_PERIOD = ("period", "stage", JOINED, "time", "t", "year", "month", "date", "datetime", "snapshot", "timestep", "week")
_WEIGHT = ("probability", "prob", "weight")


@dataclass(frozen=True)
class Samples:
    file: str
    names: list[str]
    periods: list[str]
    series: list[str]
    values: np.ndarray  # samples x periods x series
    weights: np.ndarray  # per sample, above 0; all 1 if the table gives none
    notes: list[Fault]


def read_samples(source: TableLike) -> Samples:
    """`sample,period` and a column per series, `sample,series` and one per period, or all three and a value."""
    sheet = _with_keys(read_sheet(source, [*_SAMPLE, *_PERIOD, *_WEIGHT, "series"], likely=["samples"]))
    sample, period, series = sheet.find(*_SAMPLE), sheet.find(*_PERIOD), sheet.find("series")
    data = [column for column in range(len(sheet.header)) if column not in (sample, period, series)]
    message = "needs rows, and the columns sample and period with one more per series"
    if sample is None or not data or not sheet.lines:
        raise CaseError([sheet.fault((), message)])
    for column in (column for column in (sample, period, series) if column is not None and "" in sheet.texts(column)):
        line = sheet.line_of("", column)
        raise CaseError([sheet.fault((sheet.header[column],), "is blank", line, column)])
    samples, numbers = Coded.of(sheet.texts(sample)), _finite(sheet, data)
    weights, weighted = _weights(sheet, samples, numbers, data)
    data, numbers = (
        [column for at, column in enumerate(data) if at != weighted],
        np.delete(numbers, [weighted] * (weighted >= 0), 1),
    )
    if not data or (None not in (period, series) and len(data) > 1):
        raise CaseError([sheet.fault((), message)])

    def by_row(column: int) -> Coded:
        coded = Coded.of(sheet.texts(column))
        return Coded(coded.codes[:, None], coded.names)

    by_column = Coded(np.arange(len(data))[None], [sheet.header[column] for column in data])
    periods = by_column if period is None else by_row(period)
    kinds = by_row(series) if series is not None else Coded.of(["value"]) if period is None else by_column
    values = _as_array(sheet, [by_row(sample), periods, kinds], numbers)
    order, remark = in_time_order(list(periods.names), _is_one_order(samples, periods))
    notes = [*sheet.notes, *([sheet.fault((), remark)] if remark else [])]
    if not (kept := weights > 0).all():
        notes.append(sheet.fault((), f"left out {np.count_nonzero(~kept):,} samples whose probability is 0"))
    names = [name for name, is_kept in zip(samples.names, kept, strict=True) if is_kept]
    ordered = [periods.names[at] for at in order]
    return Samples(sheet.file, names, ordered, list(kinds.names), values[kept][:, order], weights[kept], notes)


def _with_keys(sheet: Sheet) -> Sheet:
    """An index without a heading is the sample or the period if no column is, and otherwise numbers the rows."""
    joined = with_one_time_key(sheet)
    sheet = joined if joined.find("period", "stage") is None else sheet
    index = [at for at, heading in enumerate(sheet.header) if not heading]
    lacking = [keys[0] for keys in (_SAMPLE, _PERIOD) if sheet.find(*keys) is None]
    # With a column per period, each sample has one row per series.
    if "period" in lacking and index:
        keys = [sheet.texts(at) for at in (sheet.find(*_SAMPLE), sheet.find("series")) if at is not None]
        is_wide = len(index) == 1 if "sample" in lacking else len(set(zip(*keys, strict=True))) == len(sheet.lines)
        lacking = lacking[:-1] if is_wide else lacking
    named = dict(zip(reversed(index), reversed(lacking), strict=False))
    return replace(sheet, header=[named.get(at, heading) for at, heading in enumerate(sheet.header)]).without_index()


def _finite(sheet: Sheet, columns: list[int]) -> np.ndarray:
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


def _weights(sheet: Sheet, samples: Coded, numbers: np.ndarray, data: list[int]) -> tuple[np.ndarray, int]:
    """Per sample; and the place in `data` of the column that gives them, or -1."""
    equal = np.ones(len(samples.names)), -1
    if (column := sheet.find(*_WEIGHT)) is None:
        return equal
    given, is_probability = numbers[:, data.index(column)], sheet.keys[column] != "weight"
    weights = given[np.unique(samples.codes, return_index=True)[1]]
    wrong = np.flatnonzero((given != weights[samples.codes]) | (given < 0) | ~weights.any())
    if len(wrong) and not is_probability:
        sheet.notes.append(
            sheet.fault((), f"{sheet.header[column]!r} was taken for a series, not the samples' weights")
        )
        return equal
    if len(wrong):
        message = "must be the same in all of a sample's rows, 0 or more, and above 0 for some sample"
        raise CaseError([sheet.fault((sheet.header[column],), message, sheet.lines[wrong[0]], column)])
    if is_probability and abs(weights.sum() - 1) > 1e-3:
        sheet.notes.append(sheet.fault((), f"the probabilities sum to {weights.sum():.6g}, and were rescaled"))
    return weights / weights.max(), data.index(column)


def _as_array(sheet: Sheet, axes: list[Coded], numbers: np.ndarray) -> np.ndarray:
    """`axes` give each number's sample, period and series."""
    shape = tuple(len(axis.names) for axis in axes)
    cells = np.ravel_multi_index(tuple(axis.codes for axis in axes), shape).ravel()

    def place(cell: int) -> str:
        names = (axis.names[int(at)] for axis, at in zip(axes, np.unravel_index(cell, shape), strict=True))
        return "sample {}, period {}, series {}".format(*names)

    given, first = np.unique(cells, return_index=True)
    if len(given) < len(cells):
        again = np.setdiff1d(np.arange(len(cells)), first)[0]
        raise CaseError(
            [sheet.fault((), f"{place(cells[again])} is given twice", sheet.lines[again // numbers.shape[1]])]
        )
    if len(given) < np.prod(shape, dtype=float):
        gap = int(np.argmax(np.append(given, -1) != np.arange(len(given) + 1)))
        raise CaseError([Fault((), f"has no value for {place(gap)}", sheet.file)])
    return numbers.ravel()[first].reshape(shape)


def _is_one_order(samples: Coded, periods: Coded) -> bool:
    """Whether every sample meets its periods in the same order."""
    if periods.codes.shape[0] != len(samples):
        return True
    _, first = np.unique(samples.codes.astype(int) * len(periods.names) + periods.codes[:, 0], return_index=True)
    return bool((np.diff(first.reshape(len(samples.names), -1)) > 0).all())
