"""Put the contents of tables in place of their names, and of data frames in place of the frames."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from eqrun.case.documents import shorthand
from eqrun.case.documents.document import Document
from eqrun.case.documents.file_names import beside, is_frame, is_table, missing_file, table_name
from eqrun.case.documents.sources import Layer, Sources
from eqrun.case.model.field_lookup import (
    all_field_names,
    entry_annotation,
    field_names,
    holds_numbers,
    is_list,
    mark_of,
)
from eqrun.case.model.fields import UNREAD, Number
from eqrun.case.model.top_level import LISTED_SECTIONS, SECTIONS, Spec, singular
from eqrun.case.sheets.formats.frames import read_frame
from eqrun.case.sheets.headings import Vocabulary
from eqrun.case.sheets.read import TableFile
from eqrun.case.sheets.sheet import Options, Sheet
from eqrun.case.sheets.tidying import tidied
from eqrun.case.tables.by_position import by_position
from eqrun.case.tables.key_columns import Known
from eqrun.case.tables.names import Axis, Names
from eqrun.case.tables.section_table import SectionTable
from eqrun.case.tables.value_table import ValueTable
from eqrun.errors import CaseError, Fault, FieldPath

# A dotted heading may hold a name from an earlier section.
_ORDER = sorted(SECTIONS, key=lambda section: section not in ("periods", "blocks", "scenarios", "firms", "resources"))
_DEFAULTS = {"scenarios": "base", "periods": "1", "blocks": "all"}
_Made = TypeVar("_Made")


class Tables:
    """Reads each table once. What cannot be read is reported and left as UNREAD, so that other faults still show."""

    def __init__(self, datas: list[dict[str, Any]], sources: Sources, faults: list[Fault]) -> None:
        """`datas` are a case and those that it extends, in that order."""
        self._datas, self.sources, self.faults = datas, sources, faults
        self.names: Names = {section: {} for section in (*SECTIONS, "commodities")}
        options: dict[str, str] = {}
        for data in reversed(datas):
            for section, names in self.names.items():
                if section in (*LISTED_SECTIONS, "commodities") and _is_list_of_names(data.get(section), section):
                    data.update(shorthand.expand({section: self._listed(data[section])}, faults))
                if isinstance(entries := data.get(section), dict | list):
                    names.update(dict.fromkeys(str(name) for name in entries if not isinstance(name, dict | list)))
            if isinstance(given := data.get("tables"), dict):
                options |= {key: value for key, value in given.items() if isinstance(value, str)}
        decimal = options.get("decimal")
        self._options = Options(
            options.get("encoding"), decimal if decimal in (".", ",") else None, options.get("dates")
        )
        self._made: dict[tuple[Any, ...], Any] = {}
        self._unless_a_series: dict[Sheet, list[Fault]] = {}
        self._known: dict[str, Known] = {}
        self._folder = Path()

    def read(self, folders: list[Path]) -> list[list[Layer]]:
        """Changes the data in place, and returns the section tables that each has named."""
        datas, layers = self._datas, self._read_sections(folders)
        for at in reversed(range(len(datas))):
            if at < len(datas) - 1:
                self.sources.forget_cells(datas[at])
            self._folder = folders[at]
            datas[at] = self._within(datas[at], Spec, ())
        self.faults += [fault for faults in self._unless_a_series.values() for fault in faults]
        notes = [note for sheet in self._made.values() if isinstance(sheet, Sheet) for note in sheet.notes]
        self.sources.notes = list(dict.fromkeys([*self.sources.notes, *notes]))
        self.sources.times |= {name for section in _DEFAULTS for name in self.names[section]}
        return layers

    def _read_sections(self, folders: list[Path]) -> list[list[Layer]]:
        layers: list[list[Layer]] = [[] for _ in folders]
        for section in _ORDER:
            for data, folder, read in zip(self._datas, folders, layers, strict=True):
                self._folder = folder
                if is_table(source := data.get(section)):
                    data[section] = UNREAD
                    if table := self._section(source, section):
                        data.update(shorthand.expand({section: table.entries}, self.faults))
                        self.names[section].update(dict.fromkeys(table.entries))
                        root, header_line = {section: table.entries}, table.sheet.header_line or 0
                        places: dict[int, Any] = {id(root): {section: header_line}, id(table.entries): table.lines}
                        read.append(Layer(table.sheet.file, self._folder, Document(root, places, []), table.letters))
        return layers

    def _section(self, source: Any, section: str) -> SectionTable | None:
        sheet, column = self._sheet(source, (section,))
        if (name := table_name(source)) and name.scale != 1:
            self.faults.append(Fault((section,), "a whole section cannot be scaled"))
        if not sheet or not (table := self._tried(lambda: SectionTable(sheet, section, self.names, column))):
            return None
        self.faults += table.faults
        self._unless_a_series.setdefault(sheet, []).extend(table.unless_a_series)
        return table

    def _within(self, value: Any, annotation: Any, path: FieldPath) -> Any:
        if not isinstance(value, dict):
            if len(path) > 2 and path[0] in SECTIONS and holds_numbers(annotation) and is_table(value):
                return self._value(value, annotation, path)
            return self._listed(value) if is_list(annotation) and is_frame(value) else value
        if annotation is None:
            return value
        varies = isinstance(mark_of(annotation), Number)
        return {
            key: entry
            if type(entry) is float or (type(entry) is dict and not entry)
            else self._within(entry, annotation if varies else entry_annotation(annotation, key), (*path, str(key)))
            for key, entry in value.items()
        }

    def _value(self, source: Any, annotation: Any, path: FieldPath) -> Any:
        if isinstance(source, np.ndarray) and not source.dtype.names:
            return self._array(source, annotation, path)
        (sheet, column), section = self._sheet(source, path), str(path[0])
        if sheet:
            self._unless_a_series.pop(sheet, None)
        # Without the names of a section, its rows and columns would all look misspelt.
        if not sheet or self._lacks_a_section:
            return UNREAD
        known = self._known.setdefault(section, Known(section, self.names, self._times))
        scale = name.scale if (name := table_name(source)) else 1.0
        # A series serves any component, whatever it is called.
        headed = replace(sheet, header=[*sheet.header[:-1], "value"]) if _is_one_column(source) else sheet
        table = self._once((sheet, section), lambda: ValueTable(headed, known))
        if not table or not (found := self._tried(lambda: table.read(path, annotation, column, scale))):
            # What is wrong with the whole table would be found again for every component.
            if table and len(self.faults[-1].path) < 2:
                self._made[sheet, section] = None
            return UNREAD
        value, self.sources.cells[path] = found
        return value

    def _array(self, array: np.ndarray, annotation: Any, path: FieldPath) -> Any:
        try:
            numbers = np.ma.filled(array.astype(float), np.nan)
            return UNREAD if self._lacks_a_section else by_position(numbers, path, annotation, self._times)[0]
        except (TypeError, ValueError) as error:
            self.faults.append(Fault(path, str(error)))
            return UNREAD

    def _listed(self, source: Any) -> Any:
        """A series, an index or an array as a list of names."""
        sheet = self._tried(lambda: read_frame(source, Options()))
        return sheet.texts(-1) if sheet else UNREAD

    def _sheet(self, source: Any, path: FieldPath) -> tuple[Sheet | None, str]:
        """Also the column that the name chooses."""
        if not (name := table_name(source)):
            # The frame is kept, so that no other can take its id.
            self._made["frame", id(source)] = source
            return self._once((id(source),), lambda: tidied(read_frame(source, self._options), self._vocabulary())), ""
        place = beside(self._folder, name.file)
        if not (file := self._once((place,), lambda: self._file(place, path))):
            return None, ""
        likely = [str(key) for key in reversed(path)]
        book, part = file.book, name.part
        if not (chosen := self._tried(lambda: book.split(part, likely)) if book else ("", part)):
            return None, ""
        return self._once((place, chosen[0]), lambda: file.read(chosen[0], self._vocabulary(), self._options)), chosen[
            1
        ]

    def _file(self, place: Path, path: FieldPath) -> TableFile:
        if message := missing_file(place):
            raise CaseError([Fault(path, message)])
        self.sources.files.append(place.absolute())
        return TableFile(place)

    def _vocabulary(self) -> Vocabulary:
        words = {"name", "value", "slot", *all_field_names(), *SECTIONS, *map(singular, SECTIONS)}
        return Vocabulary(words.union(*(names for names in self.names.values() if list(names) != ["1"])))

    @cached_property
    def _times(self) -> dict[str, Axis]:
        """Once the sections have been read."""
        times = {}
        for section, default in _DEFAULTS.items():
            latest: dict[str, Any] = next(
                (data[section] for data in self._datas if isinstance(data.get(section), dict)), {}
            )
            needed = [str(name) for name, entry in latest.items() if entry not in ("null", "~")]
            times[singular(section)] = Axis(self.names[section] or [default], needed, self._options.dates)
        return times

    @cached_property
    def _lacks_a_section(self) -> bool:
        return any(data.get(section) is UNREAD for section in SECTIONS for data in self._datas)

    def _once(self, key: tuple[Any, ...], make: Callable[[], _Made]) -> _Made | None:
        if key not in self._made:
            self._made[key] = self._tried(make)
        return self._made[key]

    def _tried(self, make: Callable[[], _Made]) -> _Made | None:
        try:
            return make()
        except CaseError as error:
            self.faults += error.faults
            return None


def _is_one_column(value: Any) -> bool:
    """Whether it is a series, an index or a plain array."""
    has_headings = hasattr(type(value), "columns") or hasattr(type(value), "schema")
    return is_frame(value) and not has_headings and not (isinstance(value, np.ndarray) and value.dtype.names)


def _is_list_of_names(value: Any, section: str) -> bool:
    """A series that is named after one of the section's fields is a table, whose index has the names."""
    own = field_names(entry_annotation(entry_annotation(Spec, section), ""))
    return _is_one_column(value) and getattr(value, "name", None) not in own
