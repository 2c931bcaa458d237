"""rslab's LDL and LU, for patterns with heavy fill."""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.sparse as sp

from eqrun.solvers.factorisation.memory import require_memory

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

# rslab's arithmetic is several times faster than qdldl's, but it spends more on each row and on each call.
_FLOPS_PER_ROW, _FLOPS_PER_CALL = 5e3, 1e7
_BYTES_PER_ENTRY = 16  # of a plain factor: a value and its row
_MOST_THREADS = 8
_DISSECT_ABOVE = 1e8  # flops. A pattern is factored dozens of times, so nested dissection repays its time early.


class Failed(Exception):
    """rslab could not do its part. The plain libraries may still."""


def is_heavy(flops: float, rows: int) -> bool:
    return flops > _FLOPS_PER_ROW * rows + _FLOPS_PER_CALL


class Supernodal:
    """`matrix` is the upper triangle if it is `symmetric`."""

    def __init__(self, matrix: sp.csc_array, symmetric: bool, ordering: str) -> None:
        import rslab

        self._order: np.ndarray | slice = slice(None)
        self._factors: Any = None
        self.works = True
        self._interrupt = rslab.Interrupt()
        settings: dict[str, Any] = {"path": "lu", "matching": False, "pivot_threshold": 0.0}
        if symmetric:  # rslab reads the lower triangle
            places = sp.csc_array((np.arange(matrix.nnz), matrix.indices, matrix.indptr), shape=matrix.shape).T.tocsc()
            self._order, settings = places.data, {"path": "ldlt"}
            matrix = sp.csc_array((matrix.data[self._order], places.indices, places.indptr), shape=matrix.shape)
        # Tiny pivots are the regularisation's own, and callers refine their solutions.
        settings |= {"ordering": ordering, "force_accept": True, "interrupt": self._interrupt}
        self.analysis = self._run(rslab.analyze, matrix, threads=("auto", _threads()), **settings)
        self.flops = self.analysis.estimate_memory()["factor_flops"]
        self.plain_bytes = _BYTES_PER_ENTRY * self.analysis.factor_nnz

    def factor(self, matrix: sp.csc_array) -> Callable[[np.ndarray], np.ndarray] | None:
        """None once rslab has failed on this pattern, if a plain factor fits in memory."""
        self._factors = None  # two factors at once would double the memory
        if self.works:
            with suppress(Failed):
                self._factors = self._run(self.analysis.factor, matrix.data[self._order])
                return self._solve
        require_memory(self.plain_bytes, matrix.shape[0])
        return None

    def _solve(self, rhs: np.ndarray) -> np.ndarray:
        try:
            return self._run(self._factors.solve, rhs)
        except Failed:  # callers check their solutions, and factor again
            self.works = False
            return np.full(len(rhs), np.nan)

    def _run(self, call: Callable[..., Any], *arguments: Any, **settings: Any) -> Any:
        try:
            return _caller(os.getpid()).submit(partial(call, *arguments, **settings)).result()
        except KeyboardInterrupt:
            self._interrupt.cancel()
            raise
        except BaseException as error:
            # A panic in Rust is no Exception, and has no class to import.
            if isinstance(error, RuntimeError | ValueError) or type(error).__name__ == "PanicException":
                raise Failed from error
            raise


def analysed_if_heavy(matrix: sp.csc_array, symmetric: bool) -> Supernodal | None:
    """None where a plain factorisation is faster, or rslab is missing or fails."""
    rows = matrix.shape[0]
    try:
        best = Supernodal(matrix, symmetric, "amd")  # the plain libraries' ordering
    except (ImportError, Failed):
        return None
    if not is_heavy(best.flops, rows):
        require_memory(best.plain_bytes, rows)
        return None
    with suppress(Failed):
        if best.flops > _DISSECT_ABOVE and (dissected := Supernodal(matrix, symmetric, "metis")).flops < best.flops:
            dissected.plain_bytes, best = best.plain_bytes, dissected
    require_memory(best.analysis.memory_plan()["peak_bytes"], rows)
    return best


@cache
def _caller(process: int) -> "ThreadPoolExecutor":
    """The one thread of this process that calls rslab, while the main thread stays free to notice Ctrl-C.

    rslab keeps its workers with the thread that called it. A forked process inherits its parent's main thread but no
    workers, and would wait for them for ever.
    """
    from concurrent.futures import ThreadPoolExecutor

    return ThreadPoolExecutor(1)


def _threads() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _MOST_THREADS)
