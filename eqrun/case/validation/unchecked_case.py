"""A case half way: read and typed, which needs PyYAML and pydantic, but not yet checked, which needs NumPy."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from eqrun.case.documents.sources import Sources
from eqrun.case.model.top_level import Spec
from eqrun.errors import Fault, FieldPath


class Draft(NamedTuple):
    name: str
    data: dict[str, Any]
    sources: Sources
    faults: list[Fault]  # found so far
    spec: Spec | None
    patched: set[FieldPath]  # places in the spec that stand in for something wrong
    json: str


@contextmanager
def without_collection() -> Iterator[None]:
    """Reading makes many objects and no cycles, so the collector would only walk them again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
