"""A real Dask scheduler and worker processes, on the loopback address."""

import os
import signal
import socket
import subprocess
import sys

import pytest

import eqrun
from eqrun.executors import cluster
from eqrun.executors.executor import open_executor, run_all
from tests.support import KNOWN, run

CASE = KNOWN / "hydro-thermal.yaml"
PATIENCE = 300  # seconds for a process to start on a busy machine


@pytest.fixture(scope="module")
def dask():
    from dask import config
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 2, "threads_per_worker": 1}
    # By default a local cluster gives up for good on a killed worker that is not back in 15 seconds.
    patient = config.set({"distributed.deploy.lost-worker-timeout": PATIENCE, "distributed.comm.timeouts.connect": 90})
    with patient, LocalCluster(**options) as local, Client(local, set_as_default=False) as client:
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

    dask.wait_for_workers(2, PATIENCE)
    remote = eqrun.solve(CASE, method=method, solver="piqp", cluster=dask.scheduler.address, on_iteration=kill)
    assert same(remote, eqrun.solve(CASE, method=method, solver="piqp"))


def test_a_sweep_survives_a_worker_killed_at_work(dask):
    def kill(done, total):
        if done == 2:
            kill_one(dask)

    dask.wait_for_workers(2, PATIENCE)
    vary = {"plants.coal.cost": range(20, 40)}
    assert same(eqrun.sweep(CASE, vary, cluster=dask.scheduler.address, on_progress=kill), eqrun.sweep(CASE, vary))


def test_a_task_travels_once(dask):
    dask.wait_for_workers(2, PATIENCE)
    with open_executor([bytes(100_000).count] * 4, cluster=dask.scheduler.address) as executor:
        assert run_all(executor, [0, 1, 0, 1]) == [100_000, 0, 100_000, 0]
        placed = executor.bytes_sent
        assert run_all(executor, [1, 1, 0, 0]) == [0, 0, 100_000, 100_000]
        assert executor.bytes_sent - placed < placed / 100
        with pytest.raises(TypeError):
            run_all(executor, ["text"] * 4)


def test_a_worker_without_this_eqrun_is_named(dask, tmp_path, monkeypatch):
    dask.wait_for_workers(2, PATIENCE)
    line = "solve", CASE, "--method", "benders", "--cluster", dask.scheduler.address, "-o", tmp_path / "out"
    worker = min(dask.nthreads())
    for change, words in (("eqrun.__version__ = '0.0'", "has eqrun 0.0"), ("sys.modules['eqrun'] = None", "cannot")):
        dask.run(exec, f"import eqrun, sys; sys.kept = eqrun, eqrun.__version__; {change}", {}, workers=[worker])
        outcome = run(*line)
        dask.run(exec, "import sys; sys.modules['eqrun'], sys.kept[0].__version__ = sys.kept", {}, workers=[worker])
        assert outcome.exit_code == 2 and f"worker at {worker} {words}" in outcome.stderr


def test_a_scheduler_without_eqrun_is_named(tmp_path):
    script = """
import sys, distributed
sys.modules["eqrun"] = None
with distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as local:
    print(local.scheduler_address, flush=True)
    sys.stdin.read()
"""
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as scheduler:
        address = scheduler.stdout.readline().decode().strip()
        outcome = run("solve", CASE, "--method", "benders", "--cluster", address, "-o", tmp_path / "out")
    assert outcome.exit_code == 2 and f"scheduler at {address} cannot import eqrun" in outcome.stderr


def test_an_unreachable_scheduler_is_a_clear_error(monkeypatch, tmp_path):
    monkeypatch.setattr(cluster, "_CONNECT", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but never listening
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        outcome = run("solve", CASE, "--method", "benders", "--cluster", address, "-o", tmp_path / "out")
    assert outcome.exit_code == 2 and f"no Dask scheduler answers at {address}" in outcome.stderr
