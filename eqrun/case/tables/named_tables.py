"""Put the contents of tables in place of their names."""

from pathlib import Path
from typing import Any

from eqrun.case.documents import shorthand
from eqrun.case.documents.document import Document
from eqrun.case.documents.file_names import TABLE_NAME, beside, missing_file
from eqrun.case.documents.sources import Layer, Sources
from eqrun.case.model.field_lookup import all_field_names, entry_annotation, holds_numbers, mark_of
from eqrun.case.model.fields import UNREAD, Number
from eqrun.case.model.top_level import SECTIONS, Spec, singular
from eqrun.case.tables.headings import Names
from eqrun.case.tables.section_table import read_section
from eqrun.case.tables.sheet import Sheet, read_sheet
from eqrun.case.tables.value_table import ValueTable
from eqrun.errors import CaseError, Fault, FieldPath

# A dotted heading may hold a name from an earlier section.
_ORDER = sorted(SECTIONS, key=lambda section: section not in ("periods", "blocks", "scenarios", "firms", "resources"))


class Tables:
    """Reads each file once. What cannot be read is reported and left as UNREAD, so that other faults still show."""

    def __init__(self, datas: list[dict[str, Any]], sources: Sources, faults: list[Fault]) -> None:
        self.sources, self.faults = sources, faults
        self.names: Names = {section: {} for section in (*SECTIONS, "commodities")}
        self.options: dict[str, str] = {}
        for data in reversed(datas):
            for section, names in self.names.items():
                if isinstance(entries := data.get(section), dict | list):
                    names.update(dict.fromkeys(name for name in entries if isinstance(name, str)))
            if isinstance(options := data.get("tables"), dict):
                self.options |= {key: value for key, value in options.items() if isinstance(value, str)}
        self._values: dict[tuple[Path, str], ValueTable | None] = {}
        self._sheets: dict[Path, Sheet | None] = {}
        self._unread: set[str] = set()
        self._folder = Path()

    def read(self, datas: list[dict[str, Any]], folders: list[Path]) -> list[list[Layer]]:
        """Changes `datas` in place, and returns the section tables that each has named."""
        layers = self._read_sections(datas, folders)
        for section, default in (("scenarios", "base"), ("periods", "1"), ("blocks", "all")):
            self.names[section] = self.names[section] or {default: None}
        self._unread = {section for section in SECTIONS for data in datas if data.get(section) is UNREAD}
        for at in reversed(range(len(datas))):
            if at < len(datas) - 1:
                self.sources.forget_cells(datas[at])
            self._folder = folders[at]
            datas[at] = self._within(datas[at], Spec, ())
        return layers

    def _read_sections(self, datas: list[dict[str, Any]], folders: list[Path]) -> list[list[Layer]]:
        layers: list[list[Layer]] = [[] for _ in datas]
        for section in _ORDER:
            for data, folder, read in zip(datas, folders, layers, strict=True):
                if not isinstance(name := data.get(section), str) or not TABLE_NAME.fullmatch(name):
                    continue
                data[section] = UNREAD
                if sheet := self._sheet(beside(folder, name), (section,)):
                    entries, lines = read_section(sheet, section, self.names, self.faults)
                    if entries is not None:
                        data.update(shorthand.expand({section: entries}, self.faults))
                        self.names[section].update(dict.fromkeys(entries))
                        root = {section: entries}
                        places: dict[int, Any] = {id(root): {section: sheet.header_line or 0}, id(entries): lines}
                        read.append(Layer(sheet.file, folder, Document(root, places, [])))
        return layers

    def _within(self, value: Any, annotation: Any, path: FieldPath) -> Any:
        if isinstance(value, str):
            is_table = len(path) > 2 and "." in value and holds_numbers(annotation) and TABLE_NAME.fullmatch(value)
            return self._value(value, annotation, path) if is_table else value
        if not isinstance(value, dict) or annotation is None:
            return value
        varies = isinstance(mark_of(annotation), Number)
        return {
            key: self._within(entry, annotation if varies else entry_annotation(annotation, key), (*path, key))
            if isinstance(entry, str | dict)
            else entry
            for key, entry in value.items()
        }

    def _value(self, text: str, annotation: Any, path: FieldPath) -> Any:
        name, column = TABLE_NAME.fullmatch(text).groups()  # type: ignore[union-attr]
        file, section = beside(self._folder, name), str(path[0])
        if (file, section) not in self._values:
            sheet = self._sheet(file, path)
            # Without the names of a section, its rows and columns would all look misspelt.
            is_legible = sheet and not self._unread
            self._values[file, section] = ValueTable(sheet, section, self.names) if sheet and is_legible else None
        if not (table := self._values[file, section]):
            return UNREAD
        try:
            value, cells = table.read(path, annotation, column)
        except CaseError as error:
            self.faults += error.faults
            return UNREAD
        self.sources.cells[path] = cells
        return value

    def _sheet(self, file: Path, path: FieldPath) -> Sheet | None:
        if file not in self._sheets:
            self._sheets[file] = None
            expected = {"name", "value", "slot", *all_field_names(), *SECTIONS, *map(singular, SECTIONS)}
            expected.update(*(names for names in self.names.values() if list(names) != ["1"]))
            decimal = self.options.get("decimal")
            try:
                if message := missing_file(file):
                    raise CaseError([Fault(path, message)])
                sheet = self._sheets[file] = read_sheet(
                    file,
                    expected,
                    encoding=self.options.get("encoding"),
                    decimal=decimal if decimal in (".", ",") else None,
                )
                self.sources.notes += sheet.notes
                self.sources.files.append(file.absolute())
            except CaseError as error:
                self.faults += error.faults
        return self._sheets[file]
