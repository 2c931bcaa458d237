"""Where each number goes: into the case's text, or into a table beside it.

Fields at their defaults are left out. A series goes to a table with a column per component, unless a default and a
few exceptions say the same. A long section is a table too, so that the case's text stays a page or two.
"""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

import numpy as np

from eqrun.case.model.base import Fields as Model
from eqrun.case.model.field_lookup import entry_annotation
from eqrun.case.model.top_level import Spec
from eqrun.case.sheets.formulas import escaped
from eqrun.importers.pypsa.draft import Fields
from eqrun.importers.pypsa.times import Times
from eqrun.importers.writing import flow

_LONG_SECTION = 60  # entries
_EXCEPTIONS = 3
_MANY_CELLS = 500_000  # more go to Parquet, which is many times faster to write and to read
_MOST_CELLS = 8_000_000  # per file, which keeps it within the limits on tables
_KEYED = re.compile(r"byproducts|(\w+_)?(uses|earns)|initial")
_PLAN = {"minimum": 0.0, "limit": np.inf, "volume": 0.0, "charge_capacity": 0.0}
_KEPT = ("minimum", "minimum_stock", "market_power")  # a 0 that is given overrules a negative share


@cache
def _defaults(section: str) -> dict[str, Any]:
    model: type[Model] = entry_annotation(entry_annotation(Spec, section), "")
    return {field: about.default for field, about in model.model_fields.items() if field not in _KEPT}


class Layout:
    def __init__(self, times: Times, stem: str) -> None:
        self._times, self._keys = times, times.keys()
        self._stem = re.sub(r"[^\w-]", "_", stem)
        self._sections: dict[str, bytes] = {}
        self._series: defaultdict[str, dict[str, np.ndarray]] = defaultdict(dict)
        self._parts: defaultdict[str, int] = defaultdict(int)  # per kind of series, the tables that are full
        self._endings: dict[str, str] = {}

    def section(self, section: str, entries: dict[str, Fields]) -> Any:
        """As the case has it: a mapping, a list of names, or the name of a table."""
        defaults = _defaults(section)
        entries = {name: self._brief(fields, defaults, (section,), name) for name, fields in entries.items()}
        self._name_files(entries)
        if len(entries) <= _LONG_SECTION:
            return entries if any(entries.values()) else list(entries)
        self._sections[file := f"{self._stem}-{section}.csv"] = _section_table(entries)
        return file

    def files(self) -> dict[str, bytes]:
        series = {name + self._endings[name]: self._series_table(name) for name in self._series}
        return self._sections | series

    def _brief(self, fields: Fields, defaults: dict[str, Any], path: tuple[str, ...], name: str) -> Fields:
        brief = {}
        for field, value in fields.items():
            if isinstance(value, np.ndarray):
                value = self._compact(value, (*path, field), name)
            elif isinstance(value, dict) and _KEYED.fullmatch(field):
                value = {
                    key: self._compact(np.asarray(one), (*path, field, *([str(at + 1)] if at else [])), name)
                    for at, (key, one) in enumerate(value.items())
                }
            elif isinstance(value, dict) and field.endswith("expansion"):
                value = self._brief(value, _PLAN, (*path, field), name)
            if value is not None and value != defaults.get(field):
                brief[field] = value
        return brief

    def _compact(self, array: np.ndarray, path: tuple[str, ...], name: str) -> Any:
        array = np.atleast_2d(array).astype(float, copy=False)
        array = array[:1] if (array == array[0]).all() else array
        if (array == array[:, :1]).all():
            return self._by_state(array[:, 0].tolist())
        usual = [np.partition(row, len(row) // 2)[len(row) // 2] for row in array]
        odd = [np.flatnonzero(row != common) for row, common in zip(array, usual, strict=True)]
        if sum(map(len, odd)) <= min(_EXCEPTIONS, array.size // 4):
            blocks = self._times.blocks
            return self._by_state(
                [
                    {"default": common} | {blocks[at]: row[at] for at in some} if len(some) else common
                    for row, common, some in zip(array, usual, odd, strict=True)
                ]
            )
        kind = "-".join((self._stem, *path))
        full = len(self._series.get(self._part(kind), ())) * self._times.hours.size >= _MOST_CELLS
        self._parts[kind] += full
        self._series[self._part(kind)][name] = array
        return _Pending(self._part(kind))

    def _part(self, kind: str) -> str:
        return f"{kind}-part{self._parts[kind] + 1}" if self._parts[kind] else kind

    def _by_state(self, values: list[Any]) -> Any:
        if len(values) == 1:
            return values[0]
        nested: dict[str, Any] = {}
        for *outer, last, value in zip(*self._keys.values(), values, strict=True):
            (nested.setdefault(outer[0], {}) if outer else nested)[last] = value
        return nested

    def _name_files(self, entries: dict[str, Any]) -> None:
        """A table's format follows from its size, which is known once its section is done."""
        for name, columns in self._series.items():
            self._endings[name] = ".parquet" if len(columns) * self._times.hours.size > _MANY_CELLS else ".csv"
        pending = list(entries.values())
        while pending:
            for key, value in (fields := pending.pop()).items():
                if isinstance(value, _Pending):
                    fields[key] = value + self._endings[value]
                elif isinstance(value, dict):
                    pending.append(value)

    def _series_table(self, name: str) -> bytes:
        series, blocks = self._series[name], self._times.blocks
        states = max(map(len, series.values()))
        keys = {axis: np.repeat(names, len(blocks)).tolist() for axis, names in self._keys.items() if states > 1}
        keys["block"] = blocks * states
        columns = {owner: np.broadcast_to(array, (states, len(blocks))).ravel() for owner, array in series.items()}
        if self._endings[name] == ".csv":
            texts = [map(escaped, names) for names in keys.values()]
            texts += [map(_number, column.tolist()) for column in columns.values()]
            return _csv([*keys, *columns], zip(*texts, strict=True))
        import pyarrow as pa
        import pyarrow.parquet as pq

        pq.write_table(pa.table(keys | columns), buffer := io.BytesIO(), use_dictionary=False)
        return buffer.getvalue()


class _Pending(str):
    """A table's name without its ending."""


def _csv(header: Sequence[str], rows: Iterable[Sequence[str]]) -> bytes:
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows([list(map(escaped, header)), *rows])
    return text.getvalue().encode()


def _section_table(entries: dict[str, Fields]) -> bytes:
    """A field's parts get columns of their own where they are few and plainly named."""
    parts: defaultdict[str, set[str]] = defaultdict(set)
    for fields in entries.values():
        for field, value in fields.items():
            if isinstance(value, dict) and field.endswith(("expansion", "uses", "earns")):
                parts[field] |= value.keys()
    split = {field for field, keys in parts.items() if len(keys) <= 8 and all(map(str.isidentifier, keys))}
    rows = []
    for name, fields in entries.items():
        cells = {"name": name}
        for field, value in fields.items():
            cells |= {f"{field}.{key}": one for key, one in value.items()} if field in split else {field: value}
        rows.append(cells)
    header = list(dict.fromkeys(heading for cells in rows for heading in cells))
    return _csv(header, ([_cell(cells.get(heading, "")) for heading in header] for cells in rows))


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return escaped(value)
    return _number(value) if isinstance(value, float) else flow(value)


def _number(value: float) -> str:
    return f"{value + 0:.15g}"
