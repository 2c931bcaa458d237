"""Loads a command's case.

On most cases importing takes longer than solving. So a second process reads the case with PyYAML and pydantic, while
this one imports NumPy and SciPy. Where that fails for any reason, this one reads the case itself.
"""

import os
import pickle
import re
import sys
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any, BinaryIO, NoReturn

from eqrun.errors import CaseError

if TYPE_CHECKING:
    from eqrun.case.case import Case
    from eqrun.case.validation.unchecked_case import Draft

Read = tuple["Draft", float]  # with the seconds that it took

_LARGEST = 2_000_000  # bytes; handing over a larger case takes longer than the imports do
_OTHER_FILES = re.compile(rb"\.(csv|tsv|txt|parquet)|extends", re.IGNORECASE)  # which may be of any size


def load_case(file: str, assignments: Iterable[str], competition: str | None = None) -> "Case":
    read = partial(_read, file, assignments, competition)
    draft, seconds = (_is_worth_a_process(file) and _beside_imports(read)) or read()
    from eqrun.case.validation.validate import validate

    began = time.perf_counter()
    return replace(validate(draft), seconds=seconds + time.perf_counter() - began)


def _read(file: str, assignments: Iterable[str], competition: str | None) -> Read:
    from eqrun.case.documents.overrides import parse
    from eqrun.case.load import listed_changes, read_file

    began = time.perf_counter()
    changes: dict[str, Any] = {}
    for path, value in map(parse, assignments):
        changes.pop(path, None)  # the last one wins, also over a wildcard between them
        changes[path] = value
    return read_file(file, listed_changes(changes, competition)), time.perf_counter() - began


def _is_worth_a_process(file: str) -> bool:
    if sys.platform != "linux" or "numpy" in sys.modules or len(os.sched_getaffinity(0)) == 1:
        return False
    # A pipe could not be read a second time.
    if not os.path.isfile(file) or os.path.getsize(file) > _LARGEST:
        return False
    with suppress(OSError), open(file, "rb") as text:
        return not _OTHER_FILES.search(text.read())
    return False


def _beside_imports(read: Callable[[], Read]) -> Read | None:
    ours, theirs = os.pipe()
    with open(ours, "rb") as incoming:
        with open(theirs, "wb") as outgoing:
            try:
                child = os.fork()
            except OSError:
                return None
            if not child:
                incoming.close()  # or it would wait for ever on a parent that is gone
                _reply(read, outgoing)
        import_module("eqrun.solving")
        try:
            found = pickle.loads(incoming.read())
        except (EOFError, pickle.UnpicklingError):
            found = None
    with suppress(ChildProcessError):  # whoever started the command may have the system reap its children
        os.waitpid(child, 0)
    if isinstance(found, CaseError):
        raise found
    return found


def _reply(read: Callable[[], Read], outgoing: BinaryIO) -> NoReturn:
    try:
        with outgoing:
            try:
                outgoing.write(pickle.dumps(read()))
            except CaseError as error:
                outgoing.write(pickle.dumps(error))
    finally:
        os._exit(0)
