"""The executor on a Dask cluster.

Each task is pinned to a worker, which keeps it and its solver's state. When a worker is lost, its tasks go to the
others with their earlier requests, which are replayed, so the results are the same to the last bit.
"""

import pickle
import pkgutil
import threading
import time
import uuid
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from eqrun._version import __version__
from eqrun.errors import WorkerError

_CONNECT = 10.0  # seconds to wait for the scheduler, and for a first worker
_POLL = 0.5  # seconds between looks at which workers are alive
_JOB = 0.5  # seconds of work that go out together, to spare round trips
_MOST_LOSSES = 4  # of one task, before it is taken for the cause

# On a worker: per run and task, the task and how many requests it has had.
_held: dict[tuple[str, int], tuple[Any, int]] = {}
_one_at_a_time = threading.Lock()  # cvxpy is not thread-safe


def _work(run: str, job: bytes) -> bytes:
    """A job lists (number, the task if it is new here, requests had, requests to make). Lost tasks get no reply."""
    replies = {}
    with _one_at_a_time:
        began = time.perf_counter()
        for number, task, had, requests in pickle.loads(job):
            task, count = _held.pop((run, number), (None, -1)) if task is None else (task, 0)
            if count == had:
                replies[number] = [task(request) for request in requests][-1]
                _held[run, number] = task, had + len(requests)
        return pickle.dumps((replies, time.perf_counter() - began))


def _forget(run: str) -> None:
    for key in [key for key in list(_held) if key[0] == run]:
        _held.pop(key, None)


class Cluster:
    def __init__(self, tasks: Sequence[Any], address: str, deadline: float) -> None:
        try:
            import distributed
        except ImportError:
            raise WorkerError('--cluster needs Dask: install eqrun with the extra "cluster"') from None
        try:
            self._client = distributed.Client(address, timeout=_CONNECT, set_as_default=False)
        except (OSError, ValueError) as error:
            raise WorkerError(f"no Dask scheduler answers at {address}: {error}") from None
        self._dask, self._address, self._tasks, self._deadline = distributed, address, tasks, deadline
        self._run = uuid.uuid4().hex
        self._home: dict[int, str] = {}
        self._history: dict[int, list[Any]] = defaultdict(list)
        self._losses: dict[int, int] = defaultdict(int)
        self._checked: set[str] = set()
        self._seconds_each = _JOB
        self.bytes_sent = self.bytes_received = 0

    def _workers(self) -> list[str]:
        give_up = time.time() + _CONNECT
        while True:
            try:
                if self._client.status != "running":
                    raise OSError
                workers = sorted(self._client.nthreads())
                self._check_installed(workers)
                if workers:
                    return workers
            except OSError:
                raise WorkerError(f"the connection to the Dask scheduler at {self._address} was lost") from None
            if time.time() > give_up:
                raise WorkerError(f"the Dask scheduler at {self._address} has no workers")
            time.sleep(_POLL)

    def _check_installed(self, workers: list[str]) -> None:
        """The scheduler unpacks each job on its way to a worker, so it needs eqrun as they do."""
        question, found = (pkgutil.resolve_name, "eqrun:__version__"), {}  # which can be asked without eqrun
        if self._address not in self._checked:
            try:
                found[f"scheduler at {self._address}"] = self._client.run_on_scheduler(*question)
            except (ImportError, AttributeError) as error:
                found[f"scheduler at {self._address}"] = error
        if new := [worker for worker in workers if worker not in self._checked]:
            answers = self._client.run(*question, workers=new, on_error="return")
            found |= {f"worker at {worker}": answer for worker, answer in answers.items()}
        self._checked |= {self._address, *workers}
        for who, answer in found.items():
            if isinstance(answer, ImportError | AttributeError):
                raise WorkerError(f"the Dask {who} cannot import eqrun ({answer}); install eqrun {__version__} there")
            if isinstance(answer, str) and answer != __version__:
                raise WorkerError(f"the Dask {who} has eqrun {answer}; install eqrun {__version__} there")

    def _submit(self, numbers: list[int]) -> dict[Any, tuple[str, list[int]]]:
        workers, entries = self._workers(), defaultdict(list)
        for number in numbers:
            history = self._history[number]
            if self._home.get(number) in workers:
                entry = number, None, len(history) - 1, history[-1:]
            else:
                self._home[number] = workers[number % len(workers)]
                entry = number, self._tasks[number], 0, history
            entries[self._home[number]].append(entry)
        jobs, size = {}, max(1, int(_JOB / self._seconds_each))
        for worker, own in entries.items():
            for some in (own[start : start + size] for start in range(0, len(own), size)):
                job = pickle.dumps(some)
                self.bytes_sent += len(job)
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore")  # about a large argument, which is sent once only
                    future = self._client.submit(_work, self._run, job, workers=[worker], pure=False)
                jobs[future] = worker, [entry[0] for entry in some]
        return jobs

    def stream(self, requests: Mapping[int, Any]) -> Iterator[tuple[int, Any]]:
        for number, request in requests.items():
            self._history[number].append(request)
        jobs = self._submit(list(requests))
        while jobs:
            if time.time() > self._deadline:
                raise TimeoutError
            with suppress(TimeoutError, self._dask.CancelledError), self._client.as_current():
                self._dask.wait(list(jobs), _POLL, "FIRST_COMPLETED")
            ended = [future for future in jobs if future.done()]
            if not ended:
                alive = self._workers()
                ended = [future for future, (worker, _) in jobs.items() if worker not in alive]
            for future in ended:
                numbers, replies = jobs.pop(future)[1], self._replies(future)
                yield from replies.items()
                if lost := [number for number in numbers if number not in replies]:
                    jobs |= self._replace(lost)

    def _replies(self, future: Any) -> dict[int, Any]:
        """Empty where the worker is gone."""
        if future.status == "error" and not isinstance(error := future.exception(), self._dask.KilledWorker):
            if isinstance(error, ImportError):
                raise WorkerError(f"a Dask worker cannot import eqrun; install this version there: {error}")
            raise error
        while future.status == "finished":
            with suppress(TimeoutError, self._dask.CancelledError):
                answer = future.result(timeout=20 * _POLL)
                self.bytes_received += len(answer)
                replies, seconds = pickle.loads(answer)
                self._seconds_each = max(seconds / max(len(replies), 1), 1e-4)
                return dict(replies)
        with suppress(OSError, RuntimeError):
            future.cancel()
        return {}

    def _replace(self, lost: list[int]) -> dict[Any, tuple[str, list[int]]]:
        for number in lost:
            del self._home[number]
            self._losses[number] += 1
            if self._losses[number] > _MOST_LOSSES:
                raise WorkerError("workers keep dying on the same subproblem, perhaps for lack of memory")
        return self._submit(lost)

    def close(self) -> None:
        with suppress(Exception), self._client.as_current():  # the cluster may be gone
            jobs = [
                self._client.submit(_forget, self._run, workers=[w], pure=False)
                for w in set(self._home.values()) & set(self._client.nthreads())
            ]
            self._dask.wait(jobs, 4 * _POLL)
        with suppress(Exception):
            self._client.close(timeout=4 * _POLL)
