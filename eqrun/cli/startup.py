"""On most cases starting up takes longer than solving, so the command's own process skips what it has no use for."""

import gc
import importlib.util
import os
import sys

from eqrun.cli import main

# SciPy touches every name in NumPy, which would load these too.
_SELDOM_USED = ("f2py", "testing", "polynomial", "ma")


def run() -> None:
    """The `eqrun` command."""
    # eqrun's dense algebra is all small, so BLAS threads would only slow its start and spin against its workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    gc.set_threshold(200_000, 20, 20)  # imports make many objects and little garbage
    if len(sys.argv) > 2 and not {"-h", "--help"} & set(sys.argv):
        _defer_numpy_extras()
    try:
        main(prog_name="eqrun")
    finally:
        gc.freeze()  # spares the interpreter a last search for garbage among all modules


def _defer_numpy_extras() -> None:
    import numpy

    for name in _SELDOM_USED:
        if f"numpy.{name}" in sys.modules or not (spec := importlib.util.find_spec(f"numpy.{name}")) or not spec.loader:
            continue
        spec.loader = importlib.util.LazyLoader(spec.loader)
        module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        setattr(numpy, name, module)
