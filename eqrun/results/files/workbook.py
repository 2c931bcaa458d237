"""Result tables as the sheets of one Excel workbook, and back."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from eqrun.table import Coded, Column, Table, length

WORKBOOK = "results.xlsx"
ROWS, _COLUMNS = 1_048_575, 16_384  # that a sheet has below its header


def fits(table: Table) -> bool:
    return length(table) <= ROWS and len(table) <= _COLUMNS


def write_workbook(tables: Mapping[str, Table], path: Path) -> None:
    """Names are text cells, so that `010` keeps its 0 and `=total` is no formula. Numbers keep 16 digits."""
    import xlsxwriter
    from xlsxwriter.exceptions import FileCreateError

    book = xlsxwriter.Workbook(path, {"constant_memory": True, "use_zip64": sum(map(length, tables.values())) > ROWS})
    bold = book.add_format({"bold": True})
    for name, table in tables.items():
        sheet = book.add_worksheet(name)
        sheet.freeze_panes(1, 0)
        for at, (heading, column) in enumerate(table.items()):
            sheet.write_string(0, at, heading, bold)
            widest = max(map(len, [heading, *(column.names if isinstance(column, Coded) else ())]))
            sheet.set_column(at, at, min(max(widest + 2, 12), 40))
        for line, row in enumerate(zip(*(column.tolist() for column in table.values()), strict=True), 1):
            for at, cell in enumerate(row):
                if not isinstance(cell, str) and math.isfinite(cell):
                    sheet.write_number(line, at, cell)
                elif cell and cell == cell:
                    sheet.write_string(line, at, str(cell))
    try:
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None


def read_worksheet(path: Path, name: str, types: dict[str, str]) -> Table:
    """Raises OSError or ValueError where the sheet is not as it was written."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with path.open("rb") as file:
            rows = CalamineWorkbook.from_filelike(file).get_sheet_by_name(name).to_python()
    except CalamineError as error:
        raise ValueError(f"the sheet {name} is missing or damaged ({error})") from None
    cells = {column[0]: column[1:] for column in zip(*rows, strict=True)}
    if missing := [heading for heading in types if heading not in cells]:
        raise ValueError(f"the column {missing[0]} is missing from the sheet {name}")

    def column(heading: str, kind: str) -> Column:
        if kind == "name":
            return Coded.of(list(map(str, cells[heading])))
        numbers = [math.nan if cell == "" else float(str(cell)) for cell in cells[heading]]
        return np.array(numbers, dtype=np.int64 if kind == "integer" else float)

    return {heading: column(heading, kind) for heading, kind in types.items()}
