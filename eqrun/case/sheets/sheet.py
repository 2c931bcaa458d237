"""A table as a header and columns, whatever file or object it came from."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from eqrun.case import limits
from eqrun.case.sheets.headings import heading_key, means_percent
from eqrun.case.sheets.numerals import EITHER, MISSING, Numerals
from eqrun.errors import CaseError, Fault, FieldPath
from eqrun.table import Coded


class Options(NamedTuple):
    """What a file may not show itself. A case says it under `tables`."""

    encoding: str | None = None
    decimal: str | None = None
    dates: str | None = None


class Column:
    """Cells as trimmed text, empty where blank. Where the format has typed them, the text is made on demand."""

    def __init__(
        self, cells: list[str] | Coded | Callable[[], list[str]], stored: np.ndarray | None = None, letter: str = ""
    ) -> None:
        self._cells = cells
        self.stored = stored  # NaN where blank
        self.letter = letter  # in a workbook

    @cached_property
    def texts(self) -> list[str]:
        cells = self._cells
        return cells.tolist() if isinstance(cells, Coded) else cells() if callable(cells) else cells

    @cached_property
    def coded(self) -> Coded:
        """The distinct texts, in the order in which they first occur."""
        return self._cells if isinstance(self._cells, Coded) else Coded.of(self.texts)

    def last(self) -> str:
        return self._cells.at(-1) if isinstance(self._cells, Coded) else self.texts[-1]

    def filled(self) -> np.ndarray:
        return np.fromiter(map(bool, self.texts), bool) if self.stored is None else ~np.isnan(self.stored)

    def only(self, rows: Sequence[int]) -> "Column":
        stored = None if self.stored is None else self.stored[np.array(rows, dtype=int)]
        return Column(lambda: [self.texts[row] for row in rows], stored, self.letter)


@dataclass(eq=False)
class Sheet:
    """A column with a blank heading is a data frame's index. Only the first columns can be."""

    file: str
    header: list[str]  # as typed
    columns: list[Column]
    lines: Sequence[int]  # per row; in Parquet and data frames, its number from 1
    header_line: int | None = None
    separator: str = ""
    options: Options = field(default_factory=Options)
    notes: list[Fault] = field(default_factory=list)  # what was guessed; reading numbers may add to them

    def __post_init__(self) -> None:
        self._parsed: dict[int, tuple[np.ndarray, dict[int, str]]] = {}
        self._noted: set[object] = set()

    @cached_property
    def keys(self) -> list[str]:
        """The header in lower case, with `_` for spaces and without units."""
        return [heading_key(heading) for heading in self.header]

    @cached_property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(column.texts for column in self.columns), strict=True))

    @cached_property
    def numerals(self) -> Numerals:
        def cells() -> Iterable[str]:
            return (cell for column in self.columns if column.stored is None for cell in column.texts)

        return Numerals(cells, self.separator, self.options.decimal)

    @cached_property
    def _is_percent(self) -> list[bool]:
        return list(map(means_percent, self.header))

    def texts(self, column: int) -> list[str]:
        return self.columns[column].texts

    def line_of(self, text: str, column: int) -> int | None:
        """Where the column first has it."""
        return self.lines[self.texts(column).index(text)] if text in self.texts(column) else None

    def find(self, *keys: str) -> int | None:
        """The column with the first of these headings that the table has."""
        return next((self.keys.index(key) for key in keys if key in self.keys), None)

    def number(self, text: str, column: int, row: int) -> float:
        """NaN for a cell that is empty or marked as such. Raises ValueError with a message for the user."""
        if not text or text in MISSING:
            if text:
                self._note_once(column, f"{text!r} under {self.header[column]!r} was read as empty", column, row)
            return np.nan
        value = self.numerals.read(text, self._is_percent[column])
        if text[-4:-3] == "." and (doubt := self.numerals.doubt(text)):
            self._note_once("decimal mark", doubt, column, row)
        return value

    def parsed(self, column: int) -> tuple[np.ndarray, dict[int, str]]:
        """A column's numbers, with NaN where a cell is empty or wrong; and by row, what is wrong."""
        if column not in self._parsed:
            numbers, wrong = self._in_one_go(column), {}
            if numbers is None:
                numbers = np.full(len(self.lines), np.nan)
                for row, text in enumerate(self.texts(column)):
                    try:
                        numbers[row] = self.number(text, column, row)
                    except ValueError as error:
                        wrong[row] = str(error)
            self._parsed[column] = numbers, wrong
        return self._parsed[column]

    def numbers(self, columns: Sequence[int]) -> np.ndarray:
        """Rows x columns, with NaN where a cell is empty. Raises CaseError for cells that are no numbers."""
        faults = [
            self.fault((self.header[column],), message, self.lines[row], column)
            for column in columns
            for row, message in self.parsed(column)[1].items()
        ]
        if faults:
            raise CaseError(faults[: limits.FAULTS_PER_VALUE])
        return np.array([self.parsed(column)[0] for column in columns]).reshape(len(columns), len(self.lines)).T

    def counts_rows(self, column: int) -> bool:
        """Whether it is an index of whole numbers, as R and pandas number their rows."""
        return not self.header[column] and all(map(str.isdecimal, self.texts(column)))

    def without(self, columns: Iterable[int]) -> "Sheet":
        kept = sorted(set(range(len(self.header))) - set(columns))
        return replace(self, header=[self.header[at] for at in kept], columns=[self.columns[at] for at in kept])

    def without_index(self) -> "Sheet":
        return self.without(at for at, heading in enumerate(self.header) if not heading)

    def with_header_as_a_row(self, header: list[str]) -> "Sheet":
        """For a file that turns out to have no header."""
        columns = [
            Column([first, *one.texts], None, one.letter) for first, one in zip(self.header, self.columns, strict=True)
        ]
        return replace(self, header=header, columns=columns, lines=[self.header_line or 0, *self.lines])

    def only(self, rows: Sequence[int]) -> "Sheet":
        columns = [column.only(rows) for column in self.columns]
        return replace(self, columns=columns, lines=[self.lines[row] for row in rows])

    def fault(self, path: FieldPath, message: str, line: int | None = None, column: int | None = None) -> Fault:
        letter = "" if column is None else self.columns[column].letter
        return Fault(path, message, self.file, line or self.header_line, letter)

    def _in_one_go(self, column: int) -> np.ndarray | None:
        """None unless every cell is a plain number that can mean only one thing."""
        if self._is_percent[column]:
            return None
        if (stored := self.columns[column].stored) is not None:
            return stored
        with suppress(ValueError):
            numbers = np.fromiter(map(float, self.texts(column)), float)
            is_clear = self.options.decimal == "." or not EITHER.search("\n".join(self.texts(column)))
            if not np.isnan(numbers).any() and (is_clear or self._has_decimal_points):
                return numbers
        return None

    @cached_property
    def _has_decimal_points(self) -> bool:
        return not self.options.decimal and self.numerals.marks_in_use == {"."}

    def _note_once(self, subject: object, message: str, column: int, row: int) -> None:
        if subject not in self._noted:
            self._noted.add(subject)
            self.notes.append(self.fault((), message, self.lines[row], column))


def check_cells(count: int, file: str) -> None:
    if count > limits.TABLE_CELLS:
        raise CaseError([Fault((), f"is larger than the limit of {limits.TABLE_CELLS:,} cells per table", file)])
