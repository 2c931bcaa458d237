"""The files and data frames that a case names."""

import math
import os
import re
from functools import lru_cache
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from eqrun.case import limits
from eqrun.case.model.fields import TABLE_ENDINGS
from eqrun.case.suggest import nearest
from eqrun.errors import CaseError, Fault

_ENDING = re.compile(rf"\.(?!\d)(?:{'|'.join(TABLE_ENDINGS)})(?:\.gz)?", re.IGNORECASE)
_FACTOR = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?%?"
_TABLE_NAME = re.compile(
    rf"((?:{_FACTOR} *\* *)?)(.+?{_ENDING.pattern})(?:#(.+?))?((?: *\* *{_FACTOR})*)", re.IGNORECASE
)
_SHEET = re.compile(r"(.+?\.(?:xls[xmb]?|ods))#(.+)", re.IGNORECASE)
_PLAIN = {str, float, dict, list}
_LIBRARIES = ("pandas", "polars", "pyarrow", "numpy")


class TableName(NamedTuple):
    """`FILE#PART * SCALE`. The part is a column, or a workbook's sheet, or `SHEET#COLUMN`."""

    file: str
    part: str
    scale: float


def table_name(value: Any) -> TableName | None:
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    return _table_name(text) if isinstance(text, str) and _ENDING.search(text) else None


@lru_cache(maxsize=256)  # thousands of components may name one table
def _table_name(text: str) -> TableName | None:
    if not (found := _TABLE_NAME.fullmatch(text)):
        return None
    texts = filter(None, map(str.strip, (found[1] + found[4]).split("*")))
    factors = [float(text[:-1]) / 100 if text.endswith("%") else float(text) for text in texts]
    return TableName(found[2], (found[3] or "").strip(), math.prod(factors))


def split_sheet(source: str | os.PathLike[str]) -> tuple[str, str]:
    """The file and the sheet, if any, in `book.xlsx#Sheet`."""
    found = _SHEET.fullmatch(text := os.fspath(source))
    return (found[1], found[2]) if found and not os.path.exists(text) else (text, "")


def table_file(source: Any) -> Path | None:
    """The file behind a table, or None for one in memory."""
    return Path(split_sheet(source)[0]) if isinstance(source, str | os.PathLike) else None


def library_of(value: Any) -> str:
    """Told by its type, so that no library has to be imported."""
    homes = (kind.__module__.partition(".")[0] for kind in type(value).__mro__)
    return next((home for home in homes if home in _LIBRARIES), "")


def is_frame(value: Any) -> bool:
    """Whether it is a data frame, a series or an array."""
    kind = type(value)
    if kind in _PLAIN or issubclass(kind, str | bytes):
        return False
    has_rows = hasattr(kind, "__len__") or hasattr(kind, "collect")
    return hasattr(kind, "__arrow_c_stream__") or (has_rows and bool(library_of(value)))


def is_table(value: Any) -> bool:
    return bool(table_name(value)) or is_frame(value)


def beside(folder: Path, name: str) -> Path:
    """A path as a case writes it, on any system."""
    return folder / name.strip().replace("\\", "/")


def missing_file(path: Path) -> str:
    """Why `path` is no file, or nothing if it is one."""
    if os.path.isfile(path):
        return ""
    if os.path.exists(path):
        return f"{path} is not a regular file"
    try:
        similar = nearest(path.name, os.listdir(path.parent), 0.7)
    except (OSError, ValueError):
        similar = None
    return f"there is no file {path}" + (f"; did you mean {similar!r}?" if similar else "")


def names_a_table(data: Any) -> bool:
    """Whether anything in `data` may be a table or name one. It also holds Python data to the limits that YAML has."""
    found, level, count = False, [data], 0
    for _ in range(limits.NESTING + 3):
        kinds = set(map(type, level))
        if str in kinds and not found:
            found = bool(_ENDING.search(" ".join([entry for entry in level if type(entry) is str])))
        if others := kinds - _PLAIN:
            one_of_each = {type(entry): entry for entry in level if type(entry) in others}.values()
            found = found or any(isinstance(entry, os.PathLike) or is_frame(entry) for entry in one_of_each)
        mappings, lists = ({kind for kind in kinds if issubclass(kind, nested)} for nested in (dict, list))
        inner = [entry.values() for entry in level if type(entry) in mappings] if mappings else []
        inner += [entry for entry in level if type(entry) in lists] if lists else []
        if not inner:
            return found
        if (count := count + sum(map(len, inner))) > limits.TABLE_CELLS:
            raise CaseError([Fault((), f"the case holds more than the limit of {limits.TABLE_CELLS:,} values")])
        level = list(chain.from_iterable(inner))
    raise CaseError([Fault((), f"the case is nested deeper than the limit of {limits.NESTING} levels")])
