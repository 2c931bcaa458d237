"""What calamine does not tell of an .xlsx sheet. It gives errors and formulas without a value as empty cells, which
would mean defaults, and it does not say which numbers are shown as percentages."""

import posixpath
import re
from zipfile import ZipFile

from eqrun.case.sheets.numerals import NOT_CALCULATED

_TAG = rb"<(?:\w+:)?"
_PLACE = re.compile(rb'\br="([A-Z]{1,3})(\d{1,7})"')
_FILLED = re.compile(_TAG + rb"c [^>]*?" + _PLACE.pattern + rb"[^>]*(?<!/)>(?!</)")
_CELL = re.compile(_TAG + rb"c ([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_FORMULA = re.compile(_TAG + rb"f[ />]")
_VALUE = re.compile(_TAG + rb"v>([^<]+)<")
_BUILT_IN_PERCENTAGES = {"9", "10"}


def letters(column: int) -> str:
    """0 gives A, and 26 gives AA."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _position(name: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(name))) - 1


class XlsxCells:
    def __init__(self, book: ZipFile, xml: bytes, never_calculated: bool) -> None:
        self._book, self._xml, self._never_calculated = book, xml, never_calculated

    @staticmethod
    def of(book: ZipFile | None, sheet: str) -> "XlsxCells | None":
        """None for a workbook of another format."""
        from xml.etree.ElementTree import fromstring

        if not book or not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(book.namelist()):
            return None
        about = fromstring(book.read("xl/workbook.xml"))
        entries = [one.attrib for one in about.iterfind(".//{*}sheet") if one.get("name") == sheet]
        links = {value for entry in entries for key, value in entry.items() if key.endswith("}id")}
        for link in fromstring(book.read("xl/_rels/workbook.xml.rels")):
            part = posixpath.normpath(posixpath.join("xl", link.get("Target", ""))).lstrip("/")
            if link.get("Id") in links and part in book.namelist():
                # Libraries that write formulas cannot calculate them, and ask the next program to.
                is_pending = any(one.get("fullCalcOnLoad") in ("1", "true") for one in about.iterfind("{*}calcPr"))
                return XlsxCells(book, book.read(part), is_pending)
        return None

    def count(self) -> int:
        """The cells from A1 to the last row and column that hold anything."""
        places = _FILLED.findall(self._xml)
        columns, lines = {column for column, _ in places}, {line for _, line in places}
        return (max(map(_position, columns), default=0) + 1) * max(map(int, lines), default=0)

    def restore_errors(self, grid: list[list[str]]) -> None:
        if b't="e"' not in self._xml and not _FORMULA.search(self._xml):
            return
        for attributes, content in _CELL.findall(self._xml):
            if (text := self._error(attributes, content)) and (place := _PLACE.search(attributes)):
                row, column = int(place[2]) - 1, _position(place[1])
                grid += [[""] * (len(grid[0]) if grid else 0) for _ in range(row + 1 - len(grid))]
                for cells in grid if column >= len(grid[0]) else ():
                    cells += [""] * (column + 1 - len(cells))
                grid[row][column] = text

    def _error(self, attributes: bytes, content: bytes) -> str:
        if b't="e"' in attributes:
            return value[1].decode() if (value := _VALUE.search(content)) else "#N/A"
        if not _FORMULA.search(content) or b't="str"' in attributes or b't="inlineStr"' in attributes:
            return ""
        value = _VALUE.search(content)
        return NOT_CALCULATED if not value or (self._never_calculated and value[1] == b"0") else ""

    def percentage_lines(self, letter: str) -> set[int]:
        """The rows in which the column's number is shown with a per cent sign, and so a hundred times larger."""
        from xml.etree.ElementTree import fromstring

        if "xl/styles.xml" not in self._book.namelist():
            return set()
        styles = fromstring(self._book.read("xl/styles.xml"))
        formats = _BUILT_IN_PERCENTAGES | {
            one.get("numFmtId")
            for one in styles.iterfind("{*}numFmts/{*}numFmt")
            if "%" in re.sub(r'"[^"]*"|\\.', "", one.get("formatCode", ""))
        }
        shown = {at for at, one in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if one.get("numFmtId") in formats}
        cells = re.finditer(_TAG + rb'c [^>]*?\br="%b(\d+)"[^>]*>' % letter.encode(), self._xml)
        return {
            int(cell[1]) for cell in cells if (style := re.search(rb'\bs="(\d+)"', cell[0])) and int(style[1]) in shown
        }
