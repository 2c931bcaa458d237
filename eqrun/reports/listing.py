"""A table as a reader sees it: rounded, in units of a sensible size, and without columns that say nothing."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from eqrun.results.units import PLAIN, Unit, decimals
from eqrun.table import Coded

MOST_ROWS = 1000


class Column(NamedTuple):
    """Without a unit it holds text. An `optional` one is left out if it has only zeros, or one text throughout."""

    heading: str
    values: Coded | np.ndarray | Sequence[str] | Sequence[float]
    unit: Unit | None = None
    optional: bool = False
    signed: bool = False
    right: bool = False  # for figures that are text already


class Heading(NamedTuple):
    text: str
    unit: str
    right: bool


@dataclass(frozen=True)
class Listing:
    title: str
    headings: list[Heading]
    rows: list[tuple[str, ...]]
    count: int  # of which `rows` may be only the first
    note: str = ""


def listing(title: str, columns: Sequence[Column], order: np.ndarray | None = None, note: str = "") -> Listing | None:
    """`order` picks and sorts the rows. Columns with one unit share its scale."""
    order = np.arange(len(columns[0].values)) if order is None else order
    if not len(order):
        return None
    kept = [(column, values) for column in columns if _says_something(column, values := _picked(column, order))]
    headings, cells = [], []
    for column, values in kept:
        name, texts = "", [str(text) for text in values[:MOST_ROWS]]
        if unit := column.unit:
            alike = [(kin, other) for kin, other in kept if kin.unit == unit and (unit is not PLAIN or kin is column)]
            factor, name = unit.scale(np.concatenate([other for _, other in alike]))
            peers = np.concatenate([other for kin, other in alike if kin.signed == column.signed]) * factor
            finest = _places(np.concatenate([other for _, other in alike]) * factor) + 2
            places = min(_places(peers), finest) if unit.places is None else unit.places
            texts = digits(values[:MOST_ROWS] * factor, column.signed, places)
        headings.append(Heading(column.heading, name, column.right or column.unit is not None))
        cells.append(texts)
    return Listing(title, headings, list(zip(*cells, strict=True)), len(order), note)


def turned(title: str, labels: Sequence[str], lines: Sequence[Column]) -> Listing:
    """A few things side by side, with a row for each of their figures."""
    upright = listing(title, lines)
    assert upright
    names = [f"{heading.text} ({heading.unit})" if heading.unit else heading.text for heading in upright.headings]
    headings = [Heading("", "", False), *(Heading(label, "", True) for label in labels)]
    return Listing(title, headings, list(zip(names, *upright.rows, strict=True)), len(names))


def facts(title: str, entries: dict[str, object]) -> Listing:
    rows = [(name, str(value)) for name, value in entries.items() if value not in (None, "")]
    return Listing(title, [], list(rows), len(rows))


def _places(values: np.ndarray) -> int:
    """Four digits of the largest, and up to two more for the typical one; but no zeros that all would end in."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    places = min(max(decimals(sizes), decimals([np.median(sizes)], 3)), decimals(sizes) + 2) if len(sizes) else 0
    while places and np.array_equal(np.round(sizes, places), np.round(sizes, places - 1)):
        places -= 1
    return places


def digits(values: np.ndarray, signed: bool = False, places: int | None = None) -> list[str]:
    """With the same decimals throughout."""
    places = _places(values) if places is None else places

    def text(value: float) -> str:
        if not math.isfinite(value):
            return "unlimited" if value == math.inf else "\N{EN DASH}"
        return f"{value:{'+' * signed},.{places}f}".replace("-", "\N{MINUS SIGN}") if round(value, places) else "0"

    return [text(value) for value in values.tolist()]


def largest_first(values: ArrayLike, where: ArrayLike = True) -> np.ndarray:
    """Rows that agree but for rounding keep their order."""
    order = np.argsort(-np.nan_to_num(np.asarray(values, float)).clip(-1e38, 1e38).astype(np.float32), kind="stable")
    return order[np.broadcast_to(np.asarray(where, bool), order.shape)[order]]


def _picked(column: Column, order: np.ndarray) -> np.ndarray:
    values = column.values
    if column.unit and not isinstance(values, Coded):
        return column.unit.clean(np.asarray(values, dtype=float)[order])
    return np.array(values.tolist() if isinstance(values, Coded) else values, dtype=object)[order]


def _says_something(column: Column, values: np.ndarray) -> bool:
    if not column.optional:
        return True
    return bool(np.any(np.isfinite(values) & (values != 0))) if column.unit else len(set(values)) > 1
