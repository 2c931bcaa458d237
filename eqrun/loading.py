"""The public way to load a case. It imports no solver."""

import os
import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from eqrun.case.case import Case
from eqrun.case.load import changed, listed_changes, read_data, read_file

CaseLike = Case | Mapping[str, Any] | str | os.PathLike[str]


def load(source: CaseLike, overrides: Mapping[str, Any] | None = None, *, competition: str | None = None) -> Case:
    """Reads and validates a case from a file, from data shaped like one, or from another case.

    `overrides` maps paths to values, as `--set` does. Raises `CaseError` with every fault found.
    """
    if isinstance(source, Case) and not (overrides or competition):
        return source
    began, changes = time.perf_counter(), listed_changes(overrides or {}, competition)
    if isinstance(source, Case):
        case = changed(source, changes)
    else:
        case = read_data(source, changes) if isinstance(source, Mapping) else read_file(source, changes)
    return replace(case, seconds=time.perf_counter() - began)
