"""The cells of the key columns as the case's names, and the rows that the case has no use for."""

from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

from eqrun.case import limits
from eqrun.case.model.top_level import singular
from eqrun.case.sheets.moments import is_moment
from eqrun.case.sheets.numerals import MISSING
from eqrun.case.suggest import unknown
from eqrun.case.tables.key_columns import PARTNERS, KeyColumns
from eqrun.case.tables.names import is_slip, left_out, whole
from eqrun.errors import CaseError, FieldPath

_CHECKED = 100  # of the names that are left out, so many are searched for slips


class RowKeys:
    def __init__(self, keys: KeyColumns) -> None:
        self.keys, self.sheet, self.known = keys, keys.sheet, keys.known
        self._read: dict[str, tuple[np.ndarray, list[Any]]] = {}
        self._latest: dict[str, tuple[np.ndarray, list[Any]]] = {}

    def of(self, role: str) -> tuple[np.ndarray, list[Any]]:
        """Per row a place in the list of keys, or -1 if the row is left out. Raises CaseError.

        A key is a name, `default` or a slot from 0.
        """
        if role not in self._read:
            column = self.keys.roles[role]
            cells = self.keys.distinct(column)
            if role == "name":
                found: dict[str, Any] = self._components(column, cells)
            elif role == "slot":
                found = self._slots(column, cells)
            elif role in PARTNERS:
                found = {cell: whole(cell, self.known.names[PARTNERS[role]]) for cell in cells}
            else:
                found = self._times(column, cells, role)
            found = {"": "default", "default": "default"} | found
            places = {key: at for at, key in enumerate(dict.fromkeys(found.values()))}
            coded = self.sheet.columns[column].coded
            codes = np.array([places.get(found.get(cell), -1) for cell in coded.names], dtype=np.int32)
            self._read[role] = codes[coded.codes], list(places)
        return self._read[role]

    def at(self, role: str, rows: np.ndarray) -> list[Any]:
        """The rows' keys. In long form one component tends to have those of the one before, and shares their list."""
        codes, keys = self.of(role)
        if role not in self._latest or not np.array_equal(self._latest[role][0], codes[rows]):
            self._latest[role] = codes[rows], list(map(keys.__getitem__, codes[rows].tolist()))
        return self._latest[role][1]

    def tells_apart(self, role: str, rows: np.ndarray) -> bool:
        """Whether there are rows, and each has a name of its own."""
        counts = np.bincount(self.of(role)[0][rows], minlength=1)
        return counts.max() == 1 and not counts[0]  # the first key is `default`

    def heading(self, axis: str, name: str) -> str | int:
        """The key of a column in a table that is wide in time."""
        if axis != "slot" or name == "default":
            return name
        if (slot := _slot(name)) is None:
            raise CaseError([self.sheet.fault((self.known.section,), f"slots count from 1; found {name!r}")])
        return slot

    def hint(self, when: FieldPath) -> str:
        """Why a key may be there twice."""
        if "default" in when:
            return ". An empty key means `default`, not the cell above"
        if any(is_moment(str(key)) for key in when):
            return ". Average a series that is finer than the case, and give local times their offset from UTC"
        return ""

    def _components(self, column: int, cells: list[str]) -> dict[str, str]:
        own, others = self.known.own.names, self.known.components.names
        if "" in self.sheet.columns[column].coded.names:
            self._refuse(column, [""], lambda _: "this row has no name")
        found = {cell: name for cell in cells if (name := whole(cell, own)) in own or name in others}
        strangers, kind = [cell for cell in cells if cell not in found], singular(self.known.section)
        if slips := [cell for cell in strangers[:_CHECKED] if not found or is_slip(cell, own)]:
            self._refuse(column, slips, lambda cell: unknown(kind, cell, own))
        self._leave(column, kind, strangers)
        return found

    def _slots(self, column: int, cells: list[str]) -> dict[str, Any]:
        found = {cell: "default" if cell in MISSING else _slot(cell) for cell in cells}
        if wrong := [cell for cell, slot in found.items() if slot is None]:
            self._refuse(column, wrong, lambda cell: f"slots count from 1; found {cell!r}")
        return found

    def _times(self, column: int, cells: list[str], axis: str) -> dict[str, str]:
        """A series may be longer than the case, if it covers the case."""
        (found, notes), times = self.keys.matched(column, axis), self.known.times[axis]
        self.sheet.notes += [self.sheet.fault((), note, column=column) for note in notes]
        if strangers := [cell for cell in cells if cell not in found and cell not in MISSING]:
            if not times.is_covered_by(covered := set(found.values())):
                lacking = next((name for name in times.needed if name not in covered), None)
                hint = f" (a longer series must cover the case, and this one lacks {lacking!r})" if lacking else ""
                self._refuse(column, strangers, lambda cell: unknown(axis, cell, times.names) + hint)
            if slips := [cell for cell in strangers[:_CHECKED] if not is_moment(cell) and is_slip(cell, times.names)]:
                self._refuse(column, slips, lambda cell: unknown(axis, cell, times.names))
            self._leave(column, axis, strangers)
        return dict.fromkeys(MISSING, "default") | found

    def _leave(self, column: int, kind: str, strangers: list[str]) -> None:
        if strangers:
            line = self.sheet.line_of(strangers[0], column)
            self.sheet.notes.append(self.sheet.fault((), left_out(kind, strangers), line, column))

    def _refuse(self, column: int, cells: list[str], message: Callable[[str], str]) -> NoReturn:
        sheet, path = self.sheet, (self.known.section,)
        raise CaseError(
            sheet.fault(path, message(cell), sheet.line_of(cell, column), column)
            for cell in cells[: limits.FAULTS_PER_VALUE]
        )


def _slot(cell: str) -> int | None:
    digits = cell.removesuffix(".0")
    return int(digits) - 1 if digits.isdecimal() and len(digits) < 9 and int(digits) > 0 else None
