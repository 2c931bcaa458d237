"""On most cases starting up takes longer than solving, so the command's own process skips what it has no use for."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import LazyLoader

from eqrun.cli import main

_SELDOM_USED = {
    *("numpy.f2py", "numpy.fft", "numpy.ma", "numpy.polynomial", "numpy.testing"),  # SciPy touches every name in NumPy
    *("numpy._core._add_newdocs", "pydoc", "subprocess"),  # for their docstrings and self-tests
}


class _Deferring:
    """Has a seldom used module run when something in it is first used, not when it is imported."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name in _SELDOM_USED else None
        if spec and spec.loader:
            spec.loader = LazyLoader(spec.loader)
        return spec


def run() -> None:
    """The `eqrun` command."""
    # eqrun's dense algebra is all small, so BLAS threads would only slow its start and spin against its workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000, 20, 20)  # imports make many objects and little garbage
    _keep_freed_memory()
    sys.stdout = sys.stdout or open(os.devnull, "w")  # noqa: SIM115  Closed by whoever started the command.
    sys.meta_path.insert(0, _Deferring())
    exit_codes: list[object] = []
    atexit.register(_leave, exit_codes)  # the first to register is the last to run
    try:
        main(prog_name="eqrun")
    except SystemExit as stop:
        exit_codes.append(stop.code)
        raise


def _keep_freed_memory() -> None:
    """glibc hands short-lived arrays back to the system and pays for their pages again, until it has learnt better.

    These are the limits that it would reach by itself.
    """
    if sys.platform == "linux":
        import ctypes

        with suppress(AttributeError, OSError):
            mallopt, trim_threshold, mmap_threshold = ctypes.CDLL(None).mallopt, -1, -3
            mallopt(trim_threshold, 64 * 2**20)
            mallopt(mmap_threshold, 32 * 2**20)


def _leave(exit_codes: list[object]) -> None:
    """Spares the interpreter from taking every module apart. If the output cannot be flushed, it says so as usual."""
    with suppress(OSError, ValueError, AttributeError):
        sys.stdout.flush()
        sys.stderr.flush()
        if exit_codes and isinstance(exit_codes[0], int):
            os._exit(exit_codes[0])
