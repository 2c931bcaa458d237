"""An executor on this machine's cores."""

import math
import multiprocessing
import signal
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from multiprocessing.connection import Connection, wait
from typing import Any

from eqrun.errors import WorkerError
from eqrun.executors import Task

_GRACE = 0.1  # seconds past the deadline, for solvers that keep it themselves to hand back their point
_MOST_WORKERS = 61 if sys.platform == "win32" else sys.maxsize  # Windows waits on at most 63 handles


def may_start_processes() -> bool:
    return not multiprocessing.current_process().daemon


class Processes:
    """Task i lives in worker i mod N. Raises TimeoutError at the deadline."""

    def __init__(self, tasks: Sequence[Task], workers: int, deadline: float) -> None:
        # A fork shares the tasks' data and the imported modules, which a new interpreter would have to load again.
        context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        workers = min(workers, _MOST_WORKERS)
        self._deadline = deadline
        self._pipes: list[Connection] = []
        self._processes = []
        for worker in range(workers):
            ours, theirs = context.Pipe()
            self._pipes.append(ours)
            own = {task: tasks[task] for task in range(worker, len(tasks), workers)}
            self._processes.append(context.Process(target=_serve, args=(own, theirs, self._pipes), daemon=True))
            self._processes[-1].start()
            theirs.close()

    def stream(self, requests: Mapping[int, Any]) -> Iterator[tuple[int, Any]]:
        try:
            for worker, pipe in enumerate(self._pipes):
                pipe.send({task: request for task, request in requests.items() if task % len(self._pipes) == worker})
            waiting = len(requests)
            while waiting:
                left = self._deadline + _GRACE - time.time()
                if not (ready := wait(self._pipes, None if math.isinf(left) else max(left, 0.0))):
                    raise TimeoutError
                for pipe in ready:  # type: ignore[assignment]
                    task, reply, error = pipe.recv()
                    if error:
                        raise error
                    waiting -= 1
                    yield task, reply
        except (EOFError, ConnectionError):
            raise WorkerError("a worker process died, perhaps for lack of memory; try fewer --workers") from None

    def close(self) -> None:
        for process, pipe in zip(self._processes, self._pipes, strict=True):
            process.kill()
            process.join()
            pipe.close()


def _serve(tasks: dict[int, Task], pipe: Connection, parents_ends: list[Connection]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    for end in parents_ends:
        end.close()  # or this worker would not notice that the parent is gone
    try:
        while True:
            for task, request in pipe.recv().items():
                try:
                    message = task, tasks[task](request), None
                except Exception as error:
                    message = task, None, error  # type: ignore[assignment]
                pipe.send(message)
    except (EOFError, ConnectionError):
        return
