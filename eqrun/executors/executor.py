"""Where subproblems run. A task goes to its worker once; after that only requests and replies travel.

A task's replies depend on its own requests alone, so no result depends on the executor or the number of workers.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from typing import Any, Protocol

from eqrun.executors import Task


class Executor(Protocol):
    def stream(self, requests: Mapping[int, Any]) -> Iterator[tuple[int, Any]]:
        """Gives each numbered task its request, and yields the replies as they come."""

    def close(self) -> None: ...


def run_all(executor: Executor, requests: Sequence[Any]) -> list[Any]:
    """One request for each task, with the replies in the same order."""
    replies = dict(executor.stream(dict(enumerate(requests))))
    return [replies[task] for task in range(len(requests))]


@contextmanager
def open_executor(
    tasks: Sequence[Task], workers: int = 1, cluster: str | None = None, deadline: float = math.inf, apart: bool = False
) -> Iterator[Executor]:
    """`apart` asks for a process even for one worker, so that a solver that cannot be interrupted can be ended."""
    executor: Executor = Serial(tasks)
    workers = min(workers, len(tasks))
    if cluster:
        from eqrun.executors.cluster import Cluster

        executor = Cluster(tasks, cluster, deadline)
    elif workers > 1 or apart:
        from eqrun.executors.processes import Processes, may_start_processes

        executor = Processes(tasks, workers, deadline) if may_start_processes() else executor
    with closing(executor):
        yield executor


class Serial:
    def __init__(self, tasks: Sequence[Task]) -> None:
        self._tasks = tasks

    def stream(self, requests: Mapping[int, Any]) -> Iterator[tuple[int, Any]]:
        return ((task, self._tasks[task](request)) for task, request in requests.items())

    def close(self) -> None:
        self._tasks = ()
