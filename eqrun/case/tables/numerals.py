"""Numbers as spreadsheets write them: decimal commas, grouped digits and percentages."""

import math
import re
from collections.abc import Iterable
from functools import cached_property

from eqrun.case.model.fields import describe, to_number

_TYPOGRAPHY = str.maketrans({"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'"})
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_WRITTEN = {
    mark: re.compile(rf"[-+]?(\d*|[1-9]\d{{0,2}}([{other} ']\d{{3}})+)([{mark}]\d*)?([eE][-+]?\d+)?")
    for mark, other in (".,", ",.")
}
_WORDS = {"unlimited": math.inf, "\u221e": math.inf}


class Numerals:
    """Reads one table's numbers. Its other cells and its separator tell what `1,234` means."""

    def __init__(self, rows: Iterable[list[str]], separator: str, decimal: str | None) -> None:
        self._rows, self._separator, self._decimal = rows, separator, decimal

    def read(self, text: str) -> float:
        """Raises ValueError with a message for the user."""
        if text[-4:-3] != ".":
            try:
                if (value := float(text)) == value:
                    return value
            except ValueError:
                pass
        plain = text.translate(_TYPOGRAPHY)
        digits = plain.removesuffix("%").strip()
        either = _EITHER.fullmatch(digits)
        for mark in self._mark(either[1], text) if either else ".,":
            if _WRITTEN[mark].fullmatch(digits):
                digits = re.sub(r"[., ']", "", digits.replace(mark, "d")).replace("d", ".")
                break
        value = to_number(digits + "e-2") if plain.endswith("%") else _WORDS.get(digits.lower(), to_number(digits))
        if value != value:
            raise ValueError(f"must be a number; found {describe(text)}")
        return value

    def _mark(self, found: str, text: str) -> str:
        """The decimal mark, for a number in which `found` might also group thousands."""
        if self._decimal:
            return self._decimal
        usual = {",": ".", ";": ","}.get(self._separator)
        marks = self._marks_in_use
        if marks == {found} or (found == (usual or ".") and not marks):
            return found
        if len(marks) == 1 and found != usual:
            return next(iter(marks))
        raise ValueError(
            f"{text!r} is ambiguous: {found!r} may be a decimal mark or a thousands separator. "
            'Say which in the case, with `tables: {decimal: ","}` or `tables: {decimal: "."}`'
        )

    @cached_property
    def _marks_in_use(self) -> set[str]:
        marks = set()
        for cell in {cell for row in self._rows for cell in row if "," in cell or "." in cell}:
            digits = cell.translate(_TYPOGRAPHY).removesuffix("%").strip()
            if not _EITHER.fullmatch(digits) and digits.strip(".,"):
                marks |= {mark for mark, form in _WRITTEN.items() if form.fullmatch(digits)}
        return marks
