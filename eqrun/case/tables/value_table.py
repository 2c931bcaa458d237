"""Numbers that vary, from a table in long or wide form."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from eqrun.case import limits
from eqrun.case.documents.sources import Cells
from eqrun.case.model import fields
from eqrun.case.model.field_lookup import entry_annotation, is_list, key_mark, mark_of, number_fields
from eqrun.case.model.fields import Number
from eqrun.case.model.top_level import SECTIONS, TIME_SECTIONS, Spec, singular
from eqrun.case.suggest import nearest, unknown
from eqrun.case.tables.headings import Names, Spellings, whole
from eqrun.case.tables.sheet import Sheet
from eqrun.errors import CaseError, Fault, FieldPath

_AXES = ("scenario", "period", "block", "slot")
_PARTNERS = {"firm", "resource", "commodity"}  # what fields such as `minimum_sales` and `uses` are keyed by
_PLAIN = {"scenarios": "scenario", "periods": "period", "blocks": "block", "slots": "slot", "values": "value"}


class ValueTable:
    """One table, as the components of one section read it.

    Key columns say when, or whose. Every other column holds numbers, and its heading is a component's name, a time's
    name, a field's name or `value`.
    """

    def __init__(self, sheet: Sheet, section: str, names: Names) -> None:
        self.sheet, self.section, self.names = sheet, section, names
        self.fields = number_fields(entry_annotation(entry_annotation(Spec, section), ""))
        self.components = Spellings(name for part in SECTIONS if part not in TIME_SECTIONS for name in names[part])
        self.own = Spellings(names[section])
        self.times = {singular(axis): Spellings(names[axis]) for axis in TIME_SECTIONS}
        self.keys: dict[str, int] = {}
        self.numbers: list[int] = []
        self._faults: list[Fault] = []
        for column, key in enumerate(sheet.keys):
            if role := self._role(column, _PLAIN.get(key, key)):
                if self.keys.setdefault(role, column) != column:
                    self._faults.append(sheet.fault((section,), f"two columns give the {role}"))
            else:
                self.numbers.append(column)
        self._times_of_rows: dict[tuple[str, ...], list[FieldPath]] = {}

    def _role(self, column: int, key: str) -> str | None:
        heading = self.sheet.header[column]
        if heading in self.own.names:
            return None
        if key in ("demand", "demands") and self._is_last_and_nameless(column):
            return None  # `period,demand` is a series of quantities
        if key in ("name", "component", self.section, singular(self.section)):
            return "name"
        if key in (*_AXES, *_PARTNERS):
            return key
        is_vacant = column == 0 and len(self.sheet.header) > 1 and key != "value" and key not in self.fields
        if not is_vacant or self.components.get(heading) or self._time(heading) or nearest(key, _AXES, 0.8):
            return None
        # A first column with a heading of its own, such as `year` or `unit`, is known by what it holds.
        cells = {row[0] for row in self.sheet.rows} - {"", "default"}
        choices = {"name": self.own, **self.times}
        shared = {role: len(cells & known.names.keys()) for role, known in choices.items()}
        role = max(shared, key=lambda role: shared[role])
        return role if shared[role] and 2 * shared[role] >= len(cells) else None

    def _is_last_and_nameless(self, column: int) -> bool:
        is_last = column == len(self.sheet.header) - 1
        return is_last and not any(row[column] in self.own.names for row in self.sheet.rows)

    def _time(self, heading: str) -> tuple[str, str] | None:
        """The axis and the name that a heading stands for, in a table that is wide in time."""
        for axis, spellings in self.times.items():
            if axis not in self.keys and list(spellings.names) != ["1"] and (name := spellings.get(heading)):
                return axis, name
        return None

    def read(self, path: FieldPath, annotation: Any, column: str | None) -> tuple[Any, Cells]:
        """The value of the field at `path`, as YAML would give it. `column` is the one that the case has named."""
        if self._faults:
            raise CaseError(self._faults)
        rows, outer = self._rows(path, annotation)
        faults: list[Fault] = []
        found: dict[FieldPath, float] = {}
        lines: list[int] = []
        cells, line_of, number = self.sheet.rows, self.sheet.lines, self.sheet.numerals.read
        for position, time in self._columns(path, column):
            axes = tuple(axis for axis in _AXES if axis in self.keys or axis in time)
            whens = self._whens(outer + axes, time)
            for row in rows:
                if not (text := cells[row][position]):
                    continue
                try:
                    if (when := whens[row]) in found:
                        first = lines[list(found).index(when)]
                        hint = ". An empty key means `default`, not the cell above" if "default" in when else ""
                        raise ValueError(f"is given twice; the first is on line {first}{hint}")
                    found[when] = number(text)
                    lines.append(line_of[row])
                except ValueError as error:
                    faults.append(self.sheet.fault((*path, *_shown(when)), str(error), line_of[row]))
                    if len(faults) >= limits.FAULTS_PER_VALUE:
                        raise CaseError(faults) from None
        if faults or not found:
            raise CaseError(faults or [self.sheet.fault(path, f"the table has no value for {path[1]!r}")])
        value = self._nested(found, path)
        return value, Cells(self.sheet.file, list(found), lines)

    def _rows(self, path: FieldPath, annotation: Any) -> tuple[list[int], tuple[str, ...]]:
        """The rows that belong to the component, and the key column that a field such as `uses` needs."""
        rows = self._by_name.get(str(path[1]), []) if "name" in self.keys else list(range(len(self.sheet.rows)))
        if isinstance(mark_of(annotation), Number) or is_list(annotation):
            for role in self.keys.keys() & _PARTNERS:
                if len(path) < 4:
                    raise CaseError([self.sheet.fault(path, f"does not vary by {role}, but the table has that column")])
                rows = [row for row in rows if self.sheet.rows[row][self.keys[role]] == path[3]]
            return rows, ()
        mark = key_mark(annotation)
        role = singular(mark.section) if isinstance(mark, fields.Names) else ""
        if role not in self.keys:
            message = f"needs a column `{role}`, or one table per {role}: `{path[-1]}: {{NAME: FILE}}`"
            raise CaseError([self.sheet.fault(path, message)])
        return rows, (role,)

    @cached_property
    def _by_name(self) -> dict[str, list[int]]:
        rows = defaultdict(list)
        for row, cells in enumerate(self.sheet.rows):
            rows[cells[self.keys["name"]]].append(row)
        known = self.own.names | self.components.names
        if strangers := [name for name in rows if name not in known][: limits.FAULTS_PER_VALUE]:
            kind, lines = singular(self.section), self.sheet.lines
            self._faults = [
                self.sheet.fault((self.section,), unknown(kind, name, self.own.names), lines[rows[name][0]])
                for name in strangers
            ]
            raise CaseError(self._faults)
        return rows

    @cached_property
    def _meanings(self) -> dict[tuple[str, str], int]:
        """Each column of numbers, by the kind of thing that its heading names and the name."""
        meanings: dict[tuple[str, str], int] = {}
        faults = []
        for column in self.numbers:
            heading, key = self.sheet.header[column], self.sheet.keys[column]
            name = None if "name" in self.keys else self.own.get(heading) or self.components.get(heading)
            field = key if key in self.fields else key.replace("_", ".", 1)
            if name and (name in self.own.names or field not in self.fields):
                meaning = "name", name
            elif field in self.fields or key in ("value", "values"):
                meaning = "field", field if field in self.fields else "value"
            elif time := self._time(heading) or (("", "default") if key == "default" else None):
                meaning = time
            elif "slot" not in self.keys and "block" in self.keys and key.isdecimal() and len(key) < 7:
                meaning = "slot", key
            elif len(self.numbers) == 1 and not nearest(key, self._headings(), 0.8):
                meaning = "field", "value"
            else:
                faults.append(self.sheet.fault((self.section,), unknown("column", heading, self._headings())))
                if len(faults) >= limits.FAULTS_PER_VALUE:
                    break
                continue
            if meanings.setdefault(meaning, column) != column:
                faults.append(self.sheet.fault((self.section,), f"two columns give {meaning[1]!r}"))
        if faults:
            self._faults = faults
            raise CaseError(faults)
        return meanings

    def _headings(self) -> Iterator[str]:
        yield from ("name", *_AXES, "value", *self.own.names, *self.fields)
        yield from (name for axis, times in self.times.items() if axis not in self.keys for name in times.names)

    def _columns(self, path: FieldPath, wanted: str | None) -> list[tuple[int, dict[str, str]]]:
        """The columns that hold the field's numbers, each with the time that its heading gives."""
        if wanted:
            headings = {self.sheet.header[column]: column for column in self.numbers}
            if not (heading := Spellings(headings).get(wanted.strip())):
                raise CaseError([self.sheet.fault(path, unknown("column", wanted, headings))])
            return [(headings[heading], {})]
        meanings = self._meanings
        name, field = str(path[1]), ".".join(map(str, path[2:4]))
        axes = {kind for kind, _ in meanings if kind not in ("name", "field", "")}
        if axes:
            if len(axes) > 1 or any(kind in ("name", "field") for kind, _ in meanings):
                other = [self.sheet.header[column] for (kind, _), column in meanings.items() if kind != min(axes)]
                message = f"some columns are {min(axes)}s and others are not ({', '.join(other[:5])}); keep one kind"
                raise CaseError([self.sheet.fault(path, message)])
            return [(column, {min(axes): time}) for (_, time), column in meanings.items()]
        for meaning in (("name", name), ("field", field), ("field", str(path[2])), ("field", "value")):
            if meaning in meanings:
                return [(meanings[meaning], {})]
        # One series under a field's name may serve another field: a fuel's `price` as a plant's cost.
        if len(meanings) == 1 and next(iter(meanings))[0] == "field":
            return [(self.numbers[0], {})]
        message = f"the table has no column {name!r}, {path[2]!r} or 'value'; to choose one, write FILE#COLUMN"
        raise CaseError([self.sheet.fault(path, message)])

    def _whens(self, axes: tuple[str, ...], time: dict[str, str]) -> list[FieldPath]:
        """Per row, its keys from the outermost to the slot, which counts from 0."""
        if (layout := (*axes, *time.values())) not in self._times_of_rows:
            columns = [self._keys(axis, time.get(axis)) for axis in axes]
            self._times_of_rows[layout] = list(zip(*columns, strict=True)) if columns else [()] * len(self.sheet.rows)
        return self._times_of_rows[layout]

    def _keys(self, axis: str, fixed: str | None) -> list[Any]:
        cells = [row[self.keys[axis]] if fixed is None else fixed for row in self.sheet.rows]
        faults: list[Fault] = []
        read: dict[str, str | int] = {}
        for cell, line in zip(cells, self.sheet.lines, strict=True):
            if cell in read:
                continue
            if axis == "slot":
                digits = cell.removesuffix(".0")
                is_slot = digits.isdecimal() and len(digits) < 9 and int(digits) > 0
                read[cell] = int(digits) - 1 if is_slot else "default"
                message = "" if is_slot or not cell else f"slots count from 1; found {cell!r}"
            else:
                known = self.times[axis].names if axis in self.times else {cell: None}
                read[cell] = whole(cell, known) or "default"
                message = "" if read[cell] == "default" or read[cell] in known else unknown(axis, cell, known)
            if message:
                faults.append(self.sheet.fault((self.section,), message, line))
            if len(faults) >= limits.FAULTS_PER_VALUE:
                break
        if faults:
            self._faults = faults
            raise CaseError(faults)
        return [read[cell] for cell in cells]

    def _nested(self, found: dict[FieldPath, float], path: FieldPath) -> Any:
        if () in found:
            return found[()]
        root: dict[Any, Any] = {}
        for when, value in found.items():
            here = root
            for key in when[:-1]:
                here = here.setdefault(key, {})
            here[when[-1]] = value
        depth = len(next(iter(found))) - 1
        has_slots = "slot" in self.keys or isinstance(next(iter(found))[-1], int)
        return self._listed(root, depth, path) if has_slots else root

    def _listed(self, here: dict[Any, Any], depth: int, path: FieldPath) -> Any:
        if depth:
            return {key: self._listed(inner, depth - 1, (*path, key)) for key, inner in here.items()}
        if here.keys() == {"default"}:
            return here["default"]
        if (gap := next((slot for slot in range(len(here)) if slot not in here), None)) is not None:
            raise CaseError([self.sheet.fault(path, f"has no value for slot {gap + 1}")])
        return [here[slot] for slot in range(len(here))]


def _shown(when: FieldPath) -> FieldPath:
    return tuple(f"slot {key + 1}" if isinstance(key, int) else key for key in when)
