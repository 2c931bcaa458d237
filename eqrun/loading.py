"""The public way to load a case. It imports no solver."""

import os
import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from eqrun.case.case import Case
from eqrun.case.validation.validate import validate

CaseLike = Case | Mapping[str, Any] | str | os.PathLike[str]


def load(source: CaseLike, overrides: Mapping[str, Any] | None = None, *, competition: str | None = None) -> Case:
    """Reads and validates a case from a file, from data shaped like one, or from another case.

    `overrides` maps paths to values, as `--set` does. Raises `CaseError` with every fault found.
    """
    if isinstance(source, Case) and not (overrides or competition):
        return source
    from eqrun.case.load import changed, listed_changes, read_data, read_file

    began, changes = time.perf_counter(), listed_changes(overrides or {}, competition)
    if isinstance(source, Case):
        draft = changed(source, changes)
    else:
        draft = read_data(source, changes) if isinstance(source, Mapping) else read_file(source, changes)
    return replace(validate(draft), seconds=time.perf_counter() - began)
