"""Keep standard output for eqrun's own."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_STDOUT = 1


@contextmanager
def without_banners(solver: str | None) -> Iterator[None]:
    """Some of cvxpy's solvers print their name or licence from C, before any option can silence them."""
    if not (solver or "").lower().startswith("cvxpy"):
        yield
        return
    sys.stdout.flush()
    with open(os.devnull, "wb") as nowhere, open(os.dup(_STDOUT), "wb") as usual:
        os.dup2(nowhere.fileno(), _STDOUT)
        try:
            yield
        finally:
            sys.stdout.flush()
            os.dup2(usual.fileno(), _STDOUT)
