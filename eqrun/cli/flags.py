"""A study's errors name its Python arguments. On the command line they name the flags."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from eqrun.errors import CaseError


@contextmanager
def as_flags(**flags: str) -> Iterator[None]:
    """Takes each argument's flag."""
    try:
        yield
    except CaseError as error:
        renamed = (replace(fault, file=flags.get(fault.file or "", fault.file)) for fault in error.faults)
        raise CaseError(renamed).with_traceback(error.__traceback__) from None
