"""What each column of numbers stands for, and which of them a field reads."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NoReturn

from eqrun.case import limits
from eqrun.case.model.field_lookup import field_names
from eqrun.case.model.top_level import Block, Period
from eqrun.case.sheets.headings import TIME_WORDS, heading_key
from eqrun.case.sheets.moments import AmbiguousDate
from eqrun.case.suggest import nearest, unknown
from eqrun.case.tables.key_columns import AXES, KeyColumns
from eqrun.case.tables.names import Spellings, is_slip, left_out
from eqrun.errors import CaseError, FieldPath

Meaning = dict[str, str]  # by kind (name, field or an axis), what a heading names
Timed = tuple[int, dict[str, str]]  # a column, with the time that its heading gives
_LEVELS = 4


class NumberColumns:
    """A heading is a component's name, a field's, a time's, `value`, or several of these, like `homes.price`."""

    def __init__(self, keys: KeyColumns) -> None:
        self.keys, self.sheet, self.known = keys, keys.sheet, keys.known
        self._strangers: list[int] = []

    def named(self, path: FieldPath, wanted: str) -> list[Timed]:
        self._refuse_unmatched_key()
        headings = {self.sheet.header[column]: column for column in self.keys.numbers}
        if not (heading := Spellings(headings).get(wanted)):
            raise CaseError([self.sheet.fault(path, unknown("column", wanted, headings))])
        return [(headings[heading], {})]

    def of(self, path: FieldPath) -> list[Timed]:
        """The columns that hold the numbers of the field at `path`."""
        owners, name, fields = self._owners, str(path[1]), (".".join(map(str, path[2:4])), str(path[2]), "value")
        chosen = next(((whose, field) for whose in (name, "") for field in fields if (whose, field) in owners), None)
        if not chosen or not chosen[0]:
            lacking = [name] * ("name" not in self.keys.roles) + [fields[1]] * (not chosen or chosen[1] == "value")
            for column in self._strangers:
                if is_slip(self.sheet.keys[column], lacking):
                    self._refuse(column, unknown("column", self.sheet.header[column], lacking))
        if chosen:
            return owners[chosen]
        # One series under a field's name may serve another field: a fuel's `price` as a plant's cost.
        if len(owners) == 1 and not next(iter(owners))[0] and not self._strangers:
            return next(iter(owners.values()))
        message = f"the table has no column {name!r}, {path[2]!r} or 'value'; to choose one, write FILE#COLUMN"
        raise CaseError([self.sheet.fault(path, message)])

    @cached_property
    def _owners(self) -> dict[tuple[str, str], list[Timed]]:
        """The columns by component (or none) and field."""
        self._refuse_unmatched_key()
        meanings = {column: self._meaning(self.sheet.header[column]) for column in self.keys.numbers}
        if strangers := [column for column, meaning in meanings.items() if not meaning]:
            meanings |= self._as_times(strangers)
        strangers = [column for column, meaning in meanings.items() if not meaning]
        # A table that also gives the periods or blocks may hold their fields.
        spare = {*field_names(Period), *field_names(Block)} if len(meanings) > 1 else set()
        series = [at for at in strangers if not self.keys.holds_text(at) and self.sheet.keys[at] not in spare]
        if len(meanings) == len(strangers) and len(series := series or strangers) == 1:
            if nearest(self.sheet.keys[series[0]], self._headings(), 0.8):
                self._refuse(series[0])
            meanings[series[0]] = {"field": "value"}
        found = {column: meaning for column, meaning in meanings.items() if meaning}
        self._leave([at for at in strangers if at not in found and self.sheet.keys[at] not in spare], found)
        owners: dict[tuple[str, str], list[Timed]] = defaultdict(list)
        seen: set[frozenset[tuple[str, str]]] = set()
        for column, meaning in found.items():
            if frozenset(meaning.items()) in seen:
                self._refuse(column, f"two columns give {'.'.join(meaning.values())!r}")
            seen.add(frozenset(meaning.items()))
            time = {axis: name for axis, name in meaning.items() if axis in AXES}
            owners[meaning.get("name", ""), meaning.get("field", "value")].append((column, time))
        self._refuse_mixed(found)
        return {owner: _with_defaults(columns) for owner, columns in owners.items()}

    def _meaning(self, heading: str, levels: int = _LEVELS) -> Meaning:
        known, roles, key = self.known, self.keys.roles, heading_key(heading)
        name = None if "name" in roles else known.own.get(heading) or known.components.get(heading)
        field = next((one for one in known.fields if key in (one, one.replace(".", "_"))), None)
        if name and (name in known.own.names or not field):
            return {"name": name}
        if field or key in ("value", "values"):
            return {"field": field or "value"}
        if time := self.keys.time_in(heading) or (("", "default") if key == "default" else None):
            return dict([time])
        if "slot" not in roles and "block" in roles and key.isdecimal() and len(key) < 7 and self._is_wide_in_slots:
            return {"slot": key}
        parts = heading.split(".", 2 * _LEVELS)
        for length in range(len(parts) - 1, 0, -1) if levels > 1 else ():
            if head := self._meaning(".".join(parts[:length]), 1):
                rest = self._meaning(".".join(parts[length:]), levels - 1)
                if rest and head.keys().isdisjoint(rest):
                    return head | rest
        return {}

    @cached_property
    def _is_wide_in_slots(self) -> bool:
        """Beside the case's years or numbered buses, another number is no slot."""
        numbered = (heading for heading in self.sheet.header if heading.isdecimal())
        return not any(one in self.known.own.names or (len(one) == 4 and self.keys.time_in(one)) for one in numbered)

    def _as_times(self, columns: list[int]) -> dict[int, Meaning]:
        """The headings that spell a time otherwise than the case does."""
        headings = [self.sheet.header[column] for column in columns]
        for axis, times in self.known.times.items():
            try:
                found = times.match(headings) if times.needed and axis not in self.keys.roles else {}
            except AmbiguousDate as error:
                self._refuse(columns[0], str(error))
            if found:
                return {at: {axis: found[one]} for at, one in zip(columns, headings, strict=True) if one in found}
        return {}

    def _leave(self, strangers: list[int], found: dict[int, Meaning]) -> None:
        """Columns that the case does not know are left out, unless they may be what it lacks."""
        if not strangers:
            return
        for axis, times in self.known.times.items():
            headed = {meaning[axis] for meaning in found.values() if axis in meaning}
            if headed and not times.is_covered_by(headed):
                self._refuse(strangers[0])
        self._strangers = strangers
        headings = [self.sheet.header[column] for column in strangers]
        self.sheet.notes.append(self.sheet.fault((self.known.section,), left_out("column", headings)))

    def _refuse_unmatched_key(self) -> None:
        """A key that fits nothing must not pass for one more series, or the rows would be taken by position."""
        for column in self.keys.numbers[: limits.FAULTS_PER_VALUE]:
            heading, key = self.sheet.header[column], self.sheet.keys[column]
            if heading and (self._meaning(heading) or len(self.sheet.header) == 1):
                continue
            if nearest(key, [axis for axis in AXES if axis not in self.keys.roles], 0.8):
                self._refuse(column, unknown("column", heading, AXES))
            is_first = not self.keys.roles and column == self.keys.numbers[0]
            if not heading or (is_first and (key in TIME_WORDS or self.keys.holds_text(column))):
                first = next(filter(None, self.sheet.texts(column)), "")
                periods = self.known.times["period"].needed
                example = f"; the first period is {periods[0]!r}" if periods else ""
                kinds = f"a scenario, period, block or one of the {self.known.section}"
                where = repr(heading) if heading else column + 1
                self._refuse(column, f"column {where} starts with {first!r}, and does not name {kinds}{example}")

    def _refuse_mixed(self, found: dict[int, Meaning]) -> None:
        kinds = {column: meaning.keys() - {""} for column, meaning in found.items()}
        axis = min((axis for one in kinds.values() if len(one) == 1 for axis in one if axis in AXES), default="")
        if axis and (others := [column for column, one in kinds.items() if one and axis not in one]):
            listed = ", ".join(self.sheet.header[column] for column in others[:5])
            self._refuse(others[0], f"some columns are {axis}s and others are not ({listed}); keep one kind")

    def _headings(self) -> Iterator[str]:
        yield from ("name", *AXES, "value", *self.known.own.names, *self.known.fields)
        yield from (
            name for axis, times in self.known.times.items() if axis not in self.keys.roles for name in times.names
        )

    def _refuse(self, column: int, message: str = "") -> NoReturn:
        message = message or unknown("column", self.sheet.header[column], self._headings())
        raise CaseError([self.sheet.fault((self.known.section,), message, column=column)])


def _with_defaults(columns: list[Timed]) -> list[Timed]:
    """Beside `cost.peak`, a plain `cost` is the default."""
    axes = dict.fromkeys((axis for _, time in columns for axis in time), "default")
    return [(column, axes | time) for column, time in columns]
