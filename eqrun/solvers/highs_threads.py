"""Keep eqrun's use of HiGHS apart from that of the calling program.

HiGHS gives each thread that runs it a pool of helpers, whose size is fixed until the pool is reset. A run that asks for
another size fails, and in a forked process the pool has lost its helpers and waits for ever. So eqrun always asks for
one thread, never uses a pool that is there already, and leaves none behind.
"""

from collections.abc import Callable
from typing import Any

import highspy


def run_alone(highs: Any) -> None:
    """Runs a model whose option `threads` is 1. A new thread for each run would cost more than most runs do."""
    if highs.run() == highspy.HighsStatus.kError and _caller_has_a_pool():
        in_own_thread(highs.run)
    else:
        highspy.Highs.resetGlobalScheduler(False)


def _caller_has_a_pool() -> bool:
    empty = highspy._core._Highs()
    empty.setOptionValue("output_flag", False)
    empty.setOptionValue("threads", 1)
    return bool(empty.run() == highspy.HighsStatus.kError)


def in_own_thread(work: Callable[[], Any]) -> Any:
    """Whatever pool `work` makes ends with it."""
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as thread:
        return thread.submit(work).result()
