"""Numbers as spreadsheets write them: decimal commas, grouped digits and percentages."""

import math
import re
from collections.abc import Callable, Iterable
from functools import cached_property

from eqrun.case.model.fields import describe, to_number

MISSING = frozenset({"NA", "NaN", "nan", "NAN", "<NA>", "N/A", "n/a"})  # how R, pandas and people mark an empty cell
NOT_CALCULATED = "#FORMULA!"
SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?])")
_TYPOGRAPHY = str.maketrans({"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'"})
EITHER = re.compile(r"^[-+]?[1-9]\d{0,2}([.,])\d{3}$", re.MULTILINE)  # a decimal mark, or a thousands separator
_WRITTEN = {
    mark: re.compile(rf"[-+]?(\d*|[1-9]\d{{0,2}}([{other} ']\d{{3}})+)([{mark}]\d*)?([eE][-+]?\d+)?")
    for mark, other in (".,", ",.")
}
_WORDS = {"unlimited": math.inf, "\u221e": math.inf}
_NUMERAL = re.compile(r"[-+]?([.,]?\d[\d., ']*(e[-+]?\d+)? ?%?|\.?inf(inity)?|unlimited|\u221e)", re.IGNORECASE)
_SAY_WHICH = 'Say which in the case, with `tables: {decimal: ","}` or `tables: {decimal: "."}`'


class Stored(str):
    """The text of a cell that a workbook holds as a number, so that its point is a decimal mark for certain."""


def looks_like_number(text: str) -> bool:
    return text in MISSING or bool(_NUMERAL.fullmatch(text if text.isascii() else text.translate(_TYPOGRAPHY)))


class Numerals:
    """Reads one table's numbers. Its other cells and its separator tell what `1,234` means."""

    def __init__(self, cells: Callable[[], Iterable[str]], separator: str, decimal: str | None) -> None:
        self._cells, self._separator, self._decimal = cells, separator, decimal

    def read(self, text: str, percent: bool = False) -> float:
        """Raises ValueError with a message for the user. With `percent`, the sign may be left out."""
        if text[-4:-3] != "." and not percent:
            try:
                if (value := float(text)) == value:
                    return value
            except ValueError:
                pass
        plain = text.translate(_TYPOGRAPHY)
        digits = plain.removesuffix("%").strip()
        either = not isinstance(text, Stored) and EITHER.fullmatch(digits)
        for mark in self._mark(either[1], text) if either else ".,":
            if _WRITTEN[mark].fullmatch(digits):
                digits = re.sub(r"[., ']", "", digits.replace(mark, "d")).replace("d", ".")
                break
        value = _WORDS.get(digits.lower(), to_number(digits))
        if value != value:
            raise ValueError(_no_number(text))
        if math.isfinite(value) and (percent or plain.endswith("%")):
            figures, _, exponent = repr(value).partition("e")
            return float(f"{figures}e{int(exponent or 0) - 2}")  # 1.1 / 100 is not 0.011
        return value

    def doubt(self, text: str) -> str:
        """A warning, if nothing but habit says that the point in `text` is a decimal mark."""
        either = not isinstance(text, Stored) and EITHER.fullmatch(text)
        if not either or self._decimal or self._separator == "," or self.marks_in_use:
            return ""
        return f"{text!r} was read as {float(text):g}, but may mean {text.replace('.', '')}. {_SAY_WHICH}"

    def _mark(self, found: str, text: str) -> str:
        """The decimal mark, for a number in which `found` might also group thousands."""
        if self._decimal:
            return self._decimal
        usual = {",": ".", ";": ","}.get(self._separator)
        marks = self.marks_in_use
        if marks == {found} or (found == (usual or ".") and not marks):
            return found
        if len(marks) == 1 and found != usual:
            return next(iter(marks))
        raise ValueError(
            f"{text!r} is ambiguous: {found!r} may be a decimal mark or a thousands separator. {_SAY_WHICH}"
        )

    @cached_property
    def marks_in_use(self) -> set[str]:
        """The decimal marks of the numbers that leave no doubt."""
        return {
            mark
            for mark, other in (".,", ",.")
            if any(_shows(cell, mark) for cell in self._cells() if mark in cell or cell.count(other) > 1)
        }


def _shows(cell: str, mark: str) -> bool:
    digits = cell.translate(_TYPOGRAPHY).removesuffix("%").strip()
    is_telling = not isinstance(cell, Stored) and not EITHER.fullmatch(digits) and digits.strip(".,")
    return bool(is_telling and _WRITTEN[mark].fullmatch(digits))


def _no_number(text: str) -> str:
    if text == NOT_CALCULATED:
        return "is a formula that has never been calculated; open the workbook in a spreadsheet program and save it"
    cause = ", which is a spreadsheet's error" if SPREADSHEET_ERROR.fullmatch(text) else ""
    return f"must be a number; found {describe(text)}{cause}"
