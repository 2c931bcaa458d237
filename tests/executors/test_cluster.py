"""A real Dask scheduler and worker processes, on the loopback address."""

import os
import signal
import socket

import pytest

import eqrun
from eqrun.executors import cluster
from eqrun.executors.executor import open_executor, run_all
from tests.support import KNOWN, run

CASE = KNOWN / "hydro-thermal.yaml"


@pytest.fixture(scope="module")
def dask():
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 2, "threads_per_worker": 1}
    with LocalCluster(**options) as local, Client(local, set_as_default=False) as client:
        yield client


def same(one, other):
    return all(one.table(name).equals(other.table(name)) for name in ("prices", "production", "storage"))


def kill_one(dask):
    os.kill(min(dask.run(os.getpid).values()), signal.SIGKILL)


@pytest.mark.parametrize("method", ["benders", "dw", "auction"])
def test_killing_a_worker_changes_no_result(dask, method):
    def kill(record):
        if record["iteration"] == 4:
            kill_one(dask)

    dask.wait_for_workers(2)
    remote = eqrun.solve(CASE, method=method, solver="piqp", cluster=dask.scheduler.address, on_iteration=kill)
    assert same(remote, eqrun.solve(CASE, method=method, solver="piqp"))


def test_a_sweep_survives_a_worker_killed_at_work(dask):
    def kill(done, total):
        if done == 2:
            kill_one(dask)

    dask.wait_for_workers(2)
    vary = {"plants.coal.cost": range(20, 40)}
    assert same(eqrun.sweep(CASE, vary, cluster=dask.scheduler.address, on_progress=kill), eqrun.sweep(CASE, vary))


def test_a_task_travels_once(dask):
    dask.wait_for_workers(2)
    with open_executor([bytes(100_000).count] * 4, cluster=dask.scheduler.address) as executor:
        assert run_all(executor, [0, 1, 0, 1]) == [100_000, 0, 100_000, 0]
        placed = executor.bytes_sent
        assert run_all(executor, [1, 1, 0, 0]) == [0, 0, 100_000, 100_000]
        assert executor.bytes_sent - placed < placed / 100
        with pytest.raises(TypeError):
            run_all(executor, ["text"] * 4)


def test_an_unreachable_scheduler_is_a_clear_error(monkeypatch, tmp_path):
    monkeypatch.setattr(cluster, "_CONNECT", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but never listening
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        outcome = run("solve", CASE, "--method", "benders", "--cluster", address, "-o", tmp_path / "out")
    assert outcome.exit_code == 2 and f"no Dask scheduler answers at {address}" in outcome.stderr
