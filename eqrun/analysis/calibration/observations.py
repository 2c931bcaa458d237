"""Observed prices and sales, read from tables like the results' and placed in a case's markets."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from eqrun.case.suggest import unknown
from eqrun.case.tables.sheet import Sheet, read_sheet
from eqrun.errors import CaseError, Fault
from eqrun.market.market import Market
from eqrun.problem.program import Point
from eqrun.table import Coded, Table, length, match, names

KINDS = ("price", "quantity", "sales")
_PLACE = ("demand", "node", "commodity", "scenario", "period", "block")
_MOST_FAULTS = 20
Source = str | os.PathLike[str]


@dataclass(frozen=True)
class Observations:
    kind: np.ndarray  # a position in KINDS
    market: np.ndarray
    firm: np.ndarray  # -1 but for sales
    value: np.ndarray
    labels: Table
    notes: list[str]


def read_observations(sources: Sequence[Source], market: Market) -> Observations:
    program, firms = market.problem.program, market.builder.places.firms
    with np.errstate(all="ignore"):
        prices = market.sales.tables(market.read(Point(program.start(), np.zeros(len(program.rhs)))))["prices"]
    markets = {key: prices[key] for key in _PLACE}
    sheets = [read_sheet(file, [*_PLACE, "firm", *KINDS]) for source in sources for file in _files(source)]
    parts = [part for sheet in sheets for part in _read(sheet, markets, firms)]
    if not sum(len(part[0]) for part in parts):
        raise CaseError([Fault((), "there is no observed price or quantity", ", ".join(map(str, sources)) or None)])
    kind, where, firm, value = map(np.concatenate, zip(*parts, strict=True))
    labels: Table = {"kind": Coded(kind, KINDS), "firm": Coded(firm + 1, ["", *firms])}
    labels |= {key: markets[key][where] for key in ("demand", "scenario", "period", "block")}
    return Observations(kind, where, firm, value, labels, [str(note) for sheet in sheets for note in sheet.notes])


def _files(source: Source) -> list[Path]:
    if not (path := Path(source)).is_dir():
        return [path]
    found = [path / f"{name}.{ending}" for name in ("prices", "sales") for ending in ("csv", "parquet")]
    if not (found := [file for file in found if file.is_file()]):
        raise CaseError([Fault((), "holds no table called prices or sales", str(path))])
    return found


def _read(sheet: Sheet, markets: Table, firms: list[str]) -> list[tuple[np.ndarray, ...]]:
    """A quantity is a firm's sales where the row names a firm, and otherwise the demand's own."""
    cells = {key: [row[at] for row in sheet.rows] for at, key in enumerate(sheet.keys)}
    if not (figures := [kind for kind in KINDS if kind in cells]):
        raise CaseError([sheet.fault((), f"needs a column price or quantity; found {', '.join(sheet.header)}")])
    faults: list[Fault] = []
    known = {key: list(names(markets, key).names) for key in _PLACE} | {"firm": ["", *firms]}
    given: Table = {key: Coded.of(cells[key]) for key in known if key in cells}
    for key in given:
        for name in sorted(set(cells[key]) - set(known[key]))[:_MOST_FAULTS]:
            message = unknown(key, name, filter(None, known[key])) if name else "is blank"
            faults.append(sheet.fault((key,), message, sheet.lines[cells[key].index(name)]))
    values = np.array([[_number(sheet, kind, *cell, faults) for cell in enumerate(cells[kind])] for kind in figures])
    if faults:
        raise CaseError(faults[:_MOST_FAULTS])
    where = _markets(sheet, given, markets)
    firm = match(given, {"firm": Coded.of(firms)}, ["firm"]) if "firm" in given else np.full(len(where), -1)
    parts: list[tuple[np.ndarray, ...]] = []
    for figure, value in zip(figures, values, strict=True):
        seen = ~np.isnan(value)
        kind, seller = (np.zeros_like(firm), np.full_like(firm, -1)) if figure == "price" else (1 + (firm >= 0), firm)
        parts.append((kind[seen], where[seen], seller[seen], value[seen]))
    return parts


def _number(sheet: Sheet, column: str, row: int, text: str, faults: list[Fault]) -> float:
    """NaN for a blank cell, which is no observation."""
    try:
        if np.isinf(value := sheet.number(text) if text else np.nan):
            raise ValueError(f"must be finite; found {text}")
    except ValueError as error:
        faults.append(sheet.fault((column,), str(error), sheet.lines[row]))
        return np.nan
    return value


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
