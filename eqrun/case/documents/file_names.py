"""The files that a case names."""

import os
import re
from pathlib import Path
from typing import Any

from eqrun.case import limits
from eqrun.case.suggest import nearest
from eqrun.errors import CaseError, Fault

TABLE_NAME = re.compile(r"(.+?\.(?:csv|tsv|txt|parquet|xlsx?|ods))(?:#(.+))?", re.IGNORECASE)
_TABLE_HINT = re.compile(r"\.(?:csv|tsv|txt|parquet|xlsx?|ods)", re.IGNORECASE)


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
    """Whether any text in `data` may be a table's name. It also holds Python data to the limits that YAML has."""
    found, level, count = False, [data], 0
    for _ in range(limits.NESTING + 3):
        found = found or bool(_TABLE_HINT.search(" ".join([entry for entry in level if type(entry) is str])))
        inner = [
            entry.values() if isinstance(entry, dict) else entry for entry in level if isinstance(entry, dict | list)
        ]
        if not inner:
            return found
        if (count := count + sum(map(len, inner))) > limits.TABLE_CELLS:
            raise CaseError([Fault((), f"the case holds more than the limit of {limits.TABLE_CELLS:,} values")])
        level = [entry for entries in inner for entry in entries]
    raise CaseError([Fault((), f"the case is nested deeper than the limit of {limits.NESTING} levels")])
