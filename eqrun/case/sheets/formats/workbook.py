"""The sheets of Excel and OpenDocument workbooks, with the values that a spreadsheet program shows."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cached_property
from typing import Any

from eqrun.case import limits
from eqrun.case.sheets.body import with_body
from eqrun.case.sheets.formats.xlsx_cells import XlsxCells, letters
from eqrun.case.sheets.header import SAMPLE, find_header, joined_header
from eqrun.case.sheets.headings import Vocabulary, heading_key, means_percent
from eqrun.case.sheets.moments import to_second
from eqrun.case.sheets.numerals import Stored
from eqrun.case.sheets.sheet import Options, Sheet, check_cells
from eqrun.case.suggest import nearest, unknown
from eqrun.errors import CaseError, Fault

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Workbook:
    def __init__(self, raw: bytes, file: str) -> None:
        from python_calamine import CalamineWorkbook, SheetVisibleEnum

        self.file = file
        with self._refusing_damage():
            self._zip = zipfile.ZipFile(io.BytesIO(raw)) if raw.startswith(b"PK") else None
            if self._zip and sum(part.file_size for part in self._zip.infolist()) > limits.UNPACKED_BYTES:
                raise self._error(f"unpacks to more than the limit of {limits.UNPACKED_BYTES >> 20} MiB")
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        self.names = list(self._book.sheet_names)
        self._visible = [one.name for one in self._book.sheets_metadata if one.visible == SheetVisibleEnum.Visible]

    def sheet_name(self, wanted: str, likely: Sequence[str] = ()) -> str:
        """With no name: the sheet that has a `likely` one, or the only one that holds anything."""
        if name := next(filter(None, map(self._named, [wanted] if wanted else likely)), None):
            return name
        if wanted:
            hint = " A column is chosen with FILE#SHEET#COLUMN" if re.search("[!:]", wanted) else ""
            raise self._error(unknown("sheet", wanted, self.names) + hint)
        filled = self._visible if len(self._visible) == 1 else [one for one in self._visible if self._cells(one)[0]]
        if len(filled) > 1:
            raise self._error(f"has several sheets; choose one of {', '.join(filled[:12])} with FILE#SHEET")
        if not filled:
            raise self._error("is empty; a table needs a header")
        return filled[0]

    def split(self, part: str, likely: Sequence[str] = ()) -> tuple[str, str]:
        """The sheet and the column in `Sheet#Column`. A workbook of one sheet takes the column alone."""
        if self._named(part) or not part:
            return self.sheet_name(part, likely), ""
        pieces = part.split("#")
        for length in range(len(pieces) - 1, 0, -1):
            if name := self._named("#".join(pieces[:length])):
                return name, "#".join(pieces[length:])
        if len(self.names) == 1 == len(pieces) and not self._looks_like_a_sheet(part):
            return self.names[0], part
        return self.sheet_name(pieces[0]), ""

    def _looks_like_a_sheet(self, part: str) -> bool:
        """A slip in the only sheet's name, or Excel's `Sheet!B`, that no cell of the sheet holds."""
        if not nearest(re.split("[!:]", part)[0], self.names, 0.8):
            return False
        return heading_key(part) not in {heading_key(cell) for row in self._cells(self.names[0])[0] for cell in row}

    def read(self, name: str, known: Vocabulary, options: Options) -> Sheet:
        file, (grid, extras) = f"{self.file}#{name}", self._cells(name)
        if not (rows := [(line, row) for line, row in enumerate(grid, 1) if any(row)]):
            raise CaseError([Fault((), "is empty; a table needs a header", file)])
        rows = rows[find_header([row for _, row in rows[:SAMPLE]], known)[0] :]
        header, depth = joined_header([row for _, row in rows[:SAMPLE]], known)
        sheet = with_body(Sheet(file, header, [], [], rows[0][0], options=options), rows[depth:], known)
        for at, column in enumerate(sheet.columns):
            column.letter = letters(at)
            if means_percent(header[at]):
                with self._refusing_damage():
                    _mark_percentages(sheet, at, extras)
        if self._has_hidden_errors and any("" in column.texts for column in sheet.columns):
            message = (
                "the workbook has cells with errors, which may have been read as empty; save it as .xlsx to find them"
            )
            sheet.notes.append(sheet.fault((), message))
        return sheet

    @cached_property
    def _has_hidden_errors(self) -> bool:
        """calamine gives an OpenDocument cell such as #DIV/0! as empty, which would mean a default."""
        with self._refusing_damage():
            is_ods = self._zip is not None and "content.xml" in self._zip.namelist()
            return bool(self._zip and is_ods and b'value-type="error"' in self._zip.read("content.xml"))

    def _named(self, wanted: str) -> str | None:
        loose = [name for name in self.names if heading_key(name) == heading_key(wanted)]
        return wanted if wanted in self.names else loose[0] if len(loose) == 1 else None

    def _cells(self, name: str) -> tuple[list[list[str]], XlsxCells | None]:
        """From A1 on."""
        with self._refusing_damage():
            extras = XlsxCells.of(self._zip, name)
            # Before the library makes room for every cell up to the last.
            check_cells(extras.count() if extras else 0, f"{self.file}#{name}")
            found = self._book.get_sheet_by_name(name)
            check_cells((found.end[0] + 1) * (found.end[1] + 1) if found.end else 0, f"{self.file}#{name}")
            columns = map(_texts, zip(*found.to_python(skip_empty_area=False), strict=True))
            grid = [list(row) for row in zip(*columns, strict=True)]
            if extras:
                extras.restore_errors(grid)
            _unmerge(grid, found.merged_cell_ranges or [], found.start[1] if found.start else 0)
        return grid, extras

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        from xml.etree.ElementTree import ParseError

        from python_calamine import CalamineError, PasswordError

        try:
            yield
        except PasswordError:
            raise self._error("is protected by a password; save a copy without one") from None
        except (CalamineError, zipfile.BadZipFile, zlib.error, ParseError, OSError, RuntimeError, ValueError) as error:
            raise self._error(f"is not a workbook that can be read ({error}); save it again, or as CSV") from None

    def _error(self, message: str) -> CaseError:
        return CaseError([Fault((), message, self.file)])


def _texts(cells: tuple[Any, ...]) -> list[str]:
    """Midnight comes as a bare date, which is given its time where the column has others."""
    has_times = datetime in set(map(type, cells))

    def text(cell: Any) -> str:
        if isinstance(cell, float):
            return Stored(repr(cell).removesuffix(".0"))
        if isinstance(cell, date):
            at = to_second(cell) if isinstance(cell, datetime) else datetime.combine(cell, time())
            return str(at if has_times else cell)
        if isinstance(cell, timedelta):  # a time in a format that goes up to 24:00
            minutes, seconds = divmod(round(cell.total_seconds()), 60)
            return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
        return str(cell).replace("\u200b", "").replace("\ufeff", "").strip()

    return list(map(text, cells))


def _unmerge(grid: list[list[str]], ranges: list[tuple[tuple[int, int], tuple[int, int]]], margin: int) -> None:
    """Each cell of a merged range has its value. A title that is merged across the table stays one cell."""
    for (top, left), (bottom, right) in ranges:
        if top < len(grid) and left < len(grid[top]):
            is_title = right > left == margin and sum(map(bool, grid[top])) == 1
            for row in () if is_title else grid[top : bottom + 1]:
                row[left : right + 1] = [grid[top][left]] * len(row[left : right + 1])


def _mark_percentages(sheet: Sheet, column: int, extras: XlsxCells | None) -> None:
    """Under a heading that says per cent, a cell that shows 5% holds 0.05, and a cell that shows 5 holds 5."""
    texts = sheet.texts(column)
    stored = [row for row, text in enumerate(texts) if isinstance(text, Stored)]
    if extras:
        shown = extras.percentage_lines(sheet.columns[column].letter)
        for row in (row for row in stored if sheet.lines[row] in shown):
            texts[row] = Stored(f"{Decimal(texts[row]).scaleb(2):f}%")
    elif stored and 0 < max(abs(float(texts[row])) for row in stored) <= 1:
        message = "was divided by 100. If its cells are formatted as percentages, save the workbook as .xlsx"
        sheet.notes.append(sheet.fault((), f"the column {sheet.header[column]!r} {message}", column=column))
