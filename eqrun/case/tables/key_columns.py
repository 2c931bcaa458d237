"""Tell the columns that say when, or whose, from those that hold numbers."""

from dataclasses import dataclass
from functools import cached_property

from eqrun.case.model.field_lookup import entry_annotation, number_fields
from eqrun.case.model.top_level import SECTIONS, TIME_SECTIONS, Spec, singular
from eqrun.case.sheets.calendar_columns import JOINED, with_one_time_key
from eqrun.case.sheets.headings import TIME_WORDS
from eqrun.case.sheets.moments import AmbiguousDate
from eqrun.case.sheets.numerals import looks_like_number
from eqrun.case.sheets.sheet import Sheet
from eqrun.case.suggest import nearest
from eqrun.case.tables.names import Axis, Names, Spellings, whole
from eqrun.errors import CaseError

AXES = ("scenario", "period", "block", "slot")
PARTNERS = {"firm": "firms", "resource": "resources", "commodity": "commodities"}  # keys of `minimum_sales`, `uses`
_PLAIN = {"scenarios": "scenario", "periods": "period", "blocks": "block", "slots": "slot", "values": "value"}


@dataclass
class Known:
    """What the headings and keys of a table may name, when the components of one section read it."""

    section: str
    names: Names
    times: dict[str, Axis]

    @cached_property
    def fields(self) -> list[str]:
        return number_fields(entry_annotation(entry_annotation(Spec, self.section), ""))

    @cached_property
    def own(self) -> Spellings:
        return Spellings(self.names[self.section])

    @cached_property
    def components(self) -> Spellings:
        return Spellings(name for part in SECTIONS if part not in TIME_SECTIONS for name in self.names[part])


class KeyColumns:
    """`roles` has the column of each key. `numbers` are the other columns, less a data frame's row numbers."""

    def __init__(self, sheet: Sheet, known: Known) -> None:
        self.sheet, self.known = sheet, known
        self.roles: dict[str, int] = {}
        self.numbers: list[int] = []
        self._matched: dict[tuple[int, str], tuple[dict[str, str], list[str]]] = {}
        self._first = sheet.header.count("")  # the first column with a heading
        others = []
        for column, key in enumerate(sheet.keys):
            if not (role := self._by_heading(column, _PLAIN.get(key, key))):
                others.append(column)
            elif self.roles.setdefault(role, column) != column:
                raise CaseError([sheet.fault((known.section,), f"two columns give the {role}", column=column)])
        # A headed column has the first claim to a role; an index may only be numbering the rows.
        for column in sorted(others, key=lambda column: not sheet.header[column]):
            if self._may_be_key(column) and (role := self._by_content(column)):
                self.roles[role] = column
            elif not sheet.counts_rows(column):
                self.numbers.append(column)
        self.numbers.sort()

    @staticmethod
    def of(sheet: Sheet, known: Known) -> "KeyColumns":
        """Calendar columns are joined, unless the case has a period or a block for each by itself."""
        keys = KeyColumns(with_one_time_key(sheet), known)
        if keys.sheet is not sheet and not keys._has_a_name_per_time():
            for apart in (sheet, with_one_time_key(sheet, clock=False)):
                other = KeyColumns(apart, known)
                if not any(apart.keys[column] in TIME_WORDS for column in other.numbers):
                    return other
        return keys

    def _has_a_name_per_time(self) -> bool:
        column = self.sheet.header.index(JOINED)
        found = [self.matched(column, axis)[0] for axis in self.known.times if self.roles.get(axis) == column]
        return bool(found) and len(set(found[0].values())) == len(found[0])

    def matched(self, column: int, axis: str) -> tuple[dict[str, str], list[str]]:
        """The scenario, period or block that each of the column's cells stands for, and warnings."""
        if (column, axis) not in self._matched:
            notes: list[str] = []
            try:
                self._matched[column, axis] = self.known.times[axis].match(self.distinct(column), notes), notes
            except AmbiguousDate as error:
                line = self.sheet.line_of(error.text, column)
                raise CaseError([self.sheet.fault((self.known.section,), str(error), line, column)]) from None
        return self._matched[column, axis]

    def distinct(self, column: int) -> list[str]:
        return [cell for cell in self.sheet.columns[column].coded.names if cell not in ("", "default")]

    def time_in(self, heading: str) -> tuple[str, str] | None:
        """The axis and the name that a heading stands for, in a table that is wide in time."""
        for axis, times in self.known.times.items():
            if axis not in self.roles and list(times.names) != ["1"] and (name := times.get(heading)):
                return axis, name
        return None

    def holds_text(self, column: int) -> bool:
        if self.sheet.columns[column].stored is not None:
            return False
        return bool(cells := self.distinct(column)) and not any(map(looks_like_number, cells))

    def _by_heading(self, column: int, key: str) -> str | None:
        sheet, known = self.sheet, self.known
        if sheet.header[column] in known.own.names:
            return None
        is_last = column == len(sheet.header) - 1
        if key in ("demand", "demands") and is_last and known.own.names.keys().isdisjoint(sheet.texts(column)):
            return None  # `period,demand` is a series of quantities
        if key in ("name", "component", known.section, singular(known.section)):
            return "name"
        return key if key in (*AXES, *PARTNERS) else None

    def _may_be_key(self, column: int) -> bool:
        """A column with a heading of its own, such as `year` or `unit`, is known by what it holds."""
        sheet, heading, key = self.sheet, self.sheet.header[column], self.sheet.keys[column]
        if not heading:
            return not self._numbers_the_rows(column)
        if column == self._first == len(sheet.header) - 1 or key in ("value", "values", *self.known.fields):
            return False
        if self.known.components.get(heading) or not (
            column == self._first or key in TIME_WORDS or self.holds_text(column)
        ):
            return False
        return not self.time_in(heading) and not nearest(key, AXES, 0.8)

    def _numbers_the_rows(self, column: int) -> bool:
        """Whole numbers tell nothing where the other keys single out each row."""
        if not self.sheet.counts_rows(column):
            return False
        keys = list(zip(*map(self.sheet.texts, self.roles.values()), strict=True))
        return len(self.sheet.lines) == 1 or len(set(keys)) == len(self.sheet.lines)

    def _by_content(self, column: int) -> str | None:
        cells, known = self.distinct(column), self.known
        # Rows counted from 0 are not periods that count from 1.
        counts = self.sheet.counts_rows(column) and cells[:2] in (["0", "1"], ["1", "2"])
        lists = {"name": known.own.names} | {role: known.names[section] for role, section in PARTNERS.items()}
        shares: dict[str, float] = {}
        for role in ("name", *known.times, *PARTNERS):
            if role in self.roles or (role in PARTNERS and (shares or counts)):
                continue
            if role in known.times:
                found = self.matched(column, role)[0]
                is_whole = known.times[role].is_covered_by(set(found.values()))
                is_shifted = counts and (cells[0] not in found or ("0" in known.times[role].names and cells[0] != "0"))
            else:
                found = {cell: cell for cell in cells if whole(cell, lists[role]) in lists[role]}
                is_whole, is_shifted = role == "name" and self.holds_text(column), counts and len(found) < len(cells)
            if found and not is_shifted and (is_whole or 2 * len(found) >= len(cells)):
                shares[role] = len(found)
        return max(shares, key=shares.__getitem__, default=None)
