import multiprocessing
import os
import subprocess
import sys

import pytest

from eqrun.executors import processes
from eqrun.executors.executor import open_executor, run_all
from tests.support import KNOWN, ROOT

CALLER = """
import sys, highspy, eqrun

def own_solve(threads):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", threads)
    highs.addVar(0, 1)
    assert highs.run() == highspy.HighsStatus.kOk

for solver in ("highs", "cvxpy:highs"):
    eqrun.solve(sys.argv[1], solver=solver)
own_solve(3)
for workers in (1, 2):
    eqrun.solve(sys.argv[2], method="benders", solver="highs", workers=workers, time_limit=200)
    own_solve(3)
eqrun.solve(sys.argv[1], solver="cvxpy:highs")
own_solve(3)
"""


def test_eqrun_and_its_caller_can_both_use_highs_with_threads_of_their_own():
    line = [sys.executable, "-c", CALLER, KNOWN / "fixed-load.yaml", KNOWN / "hydro-thermal.yaml"]
    done = subprocess.run(line, cwd=ROOT, capture_output=True, text=True, timeout=500)
    assert done.returncode == 0, done.stderr


def process(_):
    return os.getpid()


@pytest.mark.skipif(multiprocessing.current_process().daemon, reason="a daemon has no workers")
def test_no_more_workers_start_than_the_system_can_wait_for(monkeypatch):
    monkeypatch.setattr(processes, "_MOST_WORKERS", 2)
    with open_executor([process] * 5, workers=64) as executor:
        assert len(set(run_all(executor, [None] * 5))) == 2
