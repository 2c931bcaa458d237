"""Sampled paths of several series, read from a table."""

import re
from dataclasses import dataclass

import numpy as np

from eqrun.analysis.tree.layouts import PERIOD, SAMPLE, SERIES, WEIGHT, as_records, finite, series_column, with_keys
from eqrun.analysis.tree.period_order import in_time_order
from eqrun.case.sheets.read import TableLike, read_sheet
from eqrun.case.sheets.sheet import Sheet
from eqrun.errors import CaseError, Fault
from eqrun.table import Coded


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
    if isinstance(source, np.ndarray) and source.ndim in (2, 3) and source.size:
        source = as_records(source)
    sheet = with_keys(read_sheet(source, [*SAMPLE, *PERIOD, *WEIGHT, *SERIES], likely=["samples"]))
    sample, period, series = sheet.find(*SAMPLE), sheet.find(*PERIOD), series_column(sheet)
    data = [column for column in range(len(sheet.header)) if column not in (sample, period, series)]
    message = "needs rows, and the columns sample and period with one more per series"
    if sample is None or not data or not sheet.lines:
        raise CaseError([sheet.fault((), message)])
    for column in (column for column in (sample, period, series) if column is not None and "" in sheet.texts(column)):
        line = sheet.line_of("", column)
        raise CaseError([sheet.fault((sheet.header[column],), "is blank", line, column)])
    samples, numbers = Coded.of(sheet.texts(sample)), finite(sheet, data)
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

    headings = [sheet.header[column] for column in data]
    if period is None and all(re.fullmatch(r"X\d+", heading) for heading in headings):
        headings = [heading[1:] for heading in headings]  # R's way to write a number as a heading
    by_column = Coded(np.arange(len(data))[None], headings)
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


def _weights(sheet: Sheet, samples: Coded, numbers: np.ndarray, data: list[int]) -> tuple[np.ndarray, int]:
    """Per sample; and the place in `data` of the column that gives them, or -1."""
    equal = np.ones(len(samples.names)), -1
    if (column := sheet.find(*WEIGHT, "p")) is None:
        return equal
    given, is_probability = numbers[:, data.index(column)], not sheet.keys[column].startswith("weight")
    weights = given[np.unique(samples.codes, return_index=True)[1]]
    wrong = np.flatnonzero((given != weights[samples.codes]) | (given < 0) | ~weights.any())
    if sheet.keys[column] == "p" and (len(wrong) or abs(weights.sum() - 1) > 1e-3):
        return equal  # a price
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
