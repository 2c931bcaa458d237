"""Observed prices and sales, read from tables like the results' and placed in a case's markets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from eqrun.case.documents.file_names import table_file
from eqrun.case.sheets.calendar_columns import with_one_time_key
from eqrun.case.sheets.headings import TIME_WORDS
from eqrun.case.sheets.moments import AmbiguousDate, is_moment
from eqrun.case.sheets.numerals import MISSING
from eqrun.case.sheets.read import TableLike, read_sheet
from eqrun.case.sheets.sheet import Options, Sheet
from eqrun.case.suggest import unknown
from eqrun.case.tables.names import Axis, is_slip, left_out, whole
from eqrun.errors import CaseError, Fault
from eqrun.market.market import Market
from eqrun.problem.program import Point
from eqrun.results.files.workbook import WORKBOOK
from eqrun.table import Coded, Table, length, match, names

KINDS = ("price", "quantity", "sales")
_PLACE = ("demand", "node", "commodity", "scenario", "period", "block")
_MOST_FAULTS = 20
_TIMES = ("period", "block")


@dataclass(frozen=True)
class Observations:
    kind: np.ndarray  # a position in KINDS
    market: np.ndarray
    firm: np.ndarray  # -1 but for sales
    value: np.ndarray
    labels: Table
    notes: list[str]


def read_observations(sources: Sequence[TableLike], market: Market) -> Observations:
    program, firms = market.problem.program, market.builder.places.firms
    with np.errstate(all="ignore"):
        prices = market.sales.tables(market.read(Point(program.start(), np.zeros(len(program.rhs)))))["prices"]
    markets = {key: prices[key] for key in _PLACE}
    known = {key: list(names(markets, key).names) for key in _PLACE} | {"firm": ["", *firms]}
    expected = [*known, *KINDS, *known["demand"], *known["node"], *firms]
    options = Options(**market.case.spec.tables.model_dump())
    sheets = [read_sheet(table, expected, options, ["observed", "prices"]) for one in sources for table in _tables(one)]
    parts = [part for sheet in sheets for part in _read(_with_time(sheet, known), markets, known)]
    if not sum(len(part[0]) for part in parts):
        files = ", ".join(sheet.file for sheet in sheets)
        raise CaseError([Fault((), "there is no observed price or quantity", files or None)])
    kind, where, firm, value = map(np.concatenate, zip(*parts, strict=True))
    labels: Table = {"kind": Coded(kind, KINDS), "firm": Coded(firm + 1, ["", *firms])}
    labels |= {key: markets[key][where] for key in ("demand", "scenario", "period", "block")}
    return Observations(kind, where, firm, value, labels, [str(note) for sheet in sheets for note in sheet.notes])


def _tables(source: TableLike) -> list[TableLike]:
    if not (path := table_file(source)) or not path.is_dir():
        return [source]
    found: list[Path | str] = []
    for name in ("prices", "sales"):
        files = [file for ending in ("csv", "parquet") if (file := path / f"{name}.{ending}").is_file()]
        found += files or [f"{path / WORKBOOK}#{name}"] * (path / WORKBOOK).is_file()
    if not found:
        raise CaseError([Fault((), "holds no table called prices or sales", str(path))])
    return found


def _with_time(sheet: Sheet, known: dict[str, list[str]]) -> Sheet:
    """An index, or a column such as `timestamp` or `year`, gives the periods or blocks if it holds their names."""
    if any(is_moment(known[key][0]) and not known[key][0].isdecimal() for key in _TIMES):
        sheet = with_one_time_key(sheet)
    header = list(sheet.header)
    for column, key in enumerate(sheet.keys):
        if (
            key in known
            or not (key in TIME_WORDS or not key)
            or (not key and sheet.texts(column)[:1] in (["0"], ["1"]))
        ):
            continue
        vacant = (axis for axis in (*_TIMES, "demand") if axis not in sheet.keys and axis not in header)
        header[column] = next((axis for axis in vacant if _matched(sheet, column, known[axis])), header[column])
    return replace(sheet, header=header)


def _matched(sheet: Sheet, column: int, names: list[str]) -> dict[str, str]:
    notes: list[str] = []
    try:
        found = Axis(names, names, sheet.options.dates).match(list(dict.fromkeys(sheet.texts(column))), notes)
    except AmbiguousDate as error:
        line = sheet.line_of(error.text, column)
        raise CaseError([sheet.fault((), str(error), line, column)]) from None
    sheet.notes += [note for text in notes if (note := sheet.fault((), text)) not in sheet.notes]
    return found


def _read(sheet: Sheet, markets: Table, known: dict[str, list[str]]) -> list[tuple[np.ndarray, ...]]:
    """A quantity is a firm's sales where the row names a firm, and otherwise the demand's own."""
    if not (figures := {kind: column for kind in KINDS if (column := sheet.find(kind)) is not None}):
        raise CaseError([sheet.fault((), f"needs a column price or quantity; found {', '.join(sheet.header)}")])
    lacking = [key for key in (*known, *KINDS) if key not in sheet.keys]
    faults = [
        sheet.fault((), unknown("column", sheet.header[column], lacking), column=column)
        for column, key in enumerate(sheet.keys)
        if is_slip(key, lacking)
    ]
    cells = {key: _names(sheet, sheet.keys.index(key), known[key], faults) for key in known if key in sheet.keys}
    values = np.array([_numbers(sheet, column, faults) for column in figures.values()])
    if faults:
        raise CaseError(faults[:_MOST_FAULTS])
    rows = [row for row in range(len(sheet.lines)) if all(column[row] is not None for column in cells.values())]
    given: Table = {key: Coded.of([str(column[row]) for row in rows]) for key, column in cells.items()}
    where = _markets(sheet.only(rows), given, markets)
    firms: Table = {"firm": Coded.of(known["firm"][1:])}
    firm = match(given, firms, ["firm"]) if "firm" in given else np.full(len(where), -1)
    parts: list[tuple[np.ndarray, ...]] = []
    for figure, value in zip(figures, values[:, rows], strict=True):
        seen = ~np.isnan(value)
        kind, seller = (np.zeros_like(firm), np.full_like(firm, -1)) if figure == "price" else (1 + (firm >= 0), firm)
        parts.append((kind[seen], where[seen], seller[seen], value[seen]))
    return parts


def _names(sheet: Sheet, column: int, names: list[str], faults: list[Fault]) -> list[str | None]:
    """Per row the case's name, or None for a year or a date that lies outside the case."""
    key, cells = sheet.keys[column], sheet.texts(column)
    if key in _TIMES:
        found = _matched(sheet, column, names)
    else:
        valid = set(names)
        found = dict.fromkeys(MISSING if "" in valid else (), "")
        found |= {cell: name for cell in set(cells) if (name := whole(cell, valid)) in valid}
    strangers = [cell for cell in dict.fromkeys(cells) if cell not in found]
    if strangers and found and key in _TIMES and all(map(is_moment, strangers)):
        sheet.notes.append(sheet.fault((), left_out(key, strangers), sheet.line_of(strangers[0], column), column))
    else:
        for name in strangers[:_MOST_FAULTS]:
            message = unknown(key, name, filter(None, names)) if name else "is blank"
            faults.append(sheet.fault((key,), message, sheet.line_of(name, column), column))
    return list(map(found.get, cells))


def _numbers(sheet: Sheet, column: int, faults: list[Fault]) -> np.ndarray:
    """NaN for a blank cell, which is no observation."""
    numbers, wrong = sheet.parsed(column)
    wrong = wrong | {row: f"must be finite; found {numbers[row]}" for row in np.flatnonzero(np.isinf(numbers)).tolist()}
    faults += [sheet.fault((sheet.keys[column],), text, sheet.lines[row], column) for row, text in wrong.items()]
    return numbers


def _markets(sheet: Sheet, given: Table, markets: Table) -> np.ndarray:
    """A column may be left out wherever the others single out one market."""
    keys, count = [key for key in _PLACE if key in given], length(markets)
    rows = given | {"line": np.array(sheet.lines)}
    backwards = {key: column[np.arange(count)[::-1]] for key, column in markets.items()}
    first, last = match(rows, markets, keys), count - 1 - match(rows, backwards, keys)
    if len(lost := np.flatnonzero(first < 0)):
        place = ", ".join(f"{key} {names(given, key).at(lost[0])}" for key in keys)
        raise CaseError([sheet.fault((), f"the case has no market with {place}", sheet.lines[lost[0]])])
    if len(vague := np.flatnonzero(first != last)):
        one, two = first[vague[0]], last[vague[0]]
        varying = [key for key in _PLACE if names(markets, key).at(one) != names(markets, key).at(two)]
        needed = " and ".join(key for key in varying if key not in ("node", "commodity"))
        raise CaseError([sheet.fault((), f"fits several markets; add a column for {needed}", sheet.lines[vague[0]])])
    return first
