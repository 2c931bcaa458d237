"""A folder from `export_to_csv_folder`: `generators.csv`, `generators-p_max_pu.csv` and so on."""

import csv
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from eqrun.case.documents.text_file import read_bytes
from eqrun.case.sheets.read import read_sheet
from eqrun.case.sheets.sheet import Options, Sheet
from eqrun.errors import CaseError, Fault
from eqrun.importers.pypsa.attributes import TABLES
from eqrun.importers.pypsa.stored.tables import Series, Stored, Table


def read_folder(folder: Path) -> Stored:
    if not (folder / "buses.csv").is_file():
        message = "has no buses.csv; give a folder from PyPSA's export_to_csv_folder, or a file from export_to_netcdf"
        raise CaseError([Fault((), message, str(folder))])
    files, notes = sorted(map(str, folder.glob("*.csv"))), list[Fault]()
    tables: dict[str, Table] = {
        name: _CsvTable(path, notes) for name in ("network", *TABLES) if (path := folder / f"{name}.csv").is_file()
    }
    own = tables.pop("network", None)
    about = {key: own.texts(key)[0] for key in own.attributes} | {"name": own.names[0]} if own and own.names else {}
    return Stored(str(folder), about, tables, files=files, notes=notes)


def _read(path: Path, notes: list[Fault]) -> tuple[list[str], Sheet]:
    """The headings, and the sheet without them: to the reader, a name that ends in `%` would be a unit."""
    raw = read_bytes(path)
    first = next(csv.reader(raw.partition(b"\n")[0].decode("utf-8-sig", "replace").splitlines()), [])
    if comment := re.search(rb'\n"?(#[^,\n"]*)', raw):
        message = f"the name {comment[1].decode(errors='replace')!r} starts with #, which marks a comment; rename it"
        raise CaseError([Fault((), message, str(path), raw.count(b"\n", 0, comment.end()) + 1)])
    sheet = read_sheet(path, [cell.strip() for cell in first if cell], Options(decimal="."))
    notes += sheet.notes
    return sheet.header, replace(
        sheet, header=[f"{heading}:" if "%" in heading else heading for heading in sheet.header]
    )


class _CsvTable:
    def __init__(self, path: Path, notes: list[Fault]) -> None:
        self._path, self._notes, self.file = path, notes, str(path)
        header, self._sheet = _read(path, notes)
        self._columns = {heading: column for column, heading in enumerate(header)}
        self.names, self.attributes = self._sheet.texts(0), header

    def line(self, row: int) -> int:
        return self._sheet.lines[row]

    def texts(self, attribute: str) -> list[str]:
        return self._sheet.texts(self._columns[attribute])

    def numbers(self, attribute: str) -> np.ndarray:
        return self._sheet.numbers([self._columns[attribute]]).T

    def series(self, attribute: str) -> Series | None:
        if not (path := self._path.with_stem(f"{self._path.stem}-{attribute}")).is_file():
            return None
        header, sheet = _read(path, self._notes)
        keys = 2 if header[0] == "period" and header[1:2] in (["timestep"], ["snapshot"]) else 1
        is_counted = keys > 1 or sheet.texts(0) == list(map(str, range(len(sheet.lines))))
        numbers = sheet.numbers(range(keys, len(header)))
        return Series(header[keys:], numbers[None], str(path), None if is_counted else sheet.texts(0))

    def curves(self) -> list[str]:
        return [path.stem.split("-")[1] for path in sorted(self._path.parent.glob(f"{self._path.stem}-*-pw.csv"))]
