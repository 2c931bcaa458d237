"""What all iterative methods share."""

import os

import pytest

import eqrun
from eqrun.executors.executor import open_executor, run_all
from tests.support import KNOWN, column, run

METHODS = ["benders", "dw", "auction"]
CASE = KNOWN / "hydro-thermal.yaml"


@pytest.mark.parametrize("method", METHODS)
def test_the_answer_does_not_depend_on_the_number_of_workers(method):
    one, three = (eqrun.solve(CASE, method=method, workers=workers) for workers in (1, 3))
    assert one.summary["iterations"] == three.summary["iterations"]
    assert all(one.table(name).equals(three.table(name)) for name in ("prices", "production", "storage"))


@pytest.mark.parametrize("method", METHODS)
def test_ctrl_c_keeps_the_best_point(method):
    def interrupt(record):
        if record["iteration"] == 5:
            raise KeyboardInterrupt

    with pytest.raises(eqrun.NotConverged, match="interrupted") as caught:
        eqrun.solve(CASE, method=method, solver="piqp", on_iteration=interrupt)
    result = caught.value.result
    assert result.summary["iterations"] == 5
    assert result.summary["residual"] == min(column(result, "iterations", "residual"))


@pytest.mark.parametrize("method", ["direct", *METHODS])
@pytest.mark.parametrize("limit", [("--max-iterations", 2), ("--time-limit", 1e-9)])
def test_a_limit_gives_exit_4_and_leaves_the_folder_alone(method, limit, tmp_path):
    outcome = run("solve", CASE, "-o", tmp_path / "out", "--method", method, "--tol", 1e-12, *limit)
    assert outcome.exit_code == 4 and "limit" in outcome.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["out.unconverged"]
    assert eqrun.read_results(tmp_path / "out.unconverged").status == "not_converged"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("name", "status"), [("too-little-capacity", "infeasible"), ("money-pump", "unbounded")])
def test_every_method_tells_when_there_is_no_equilibrium(method, name, status):
    with pytest.raises(eqrun.NoEquilibrium) as caught:
        eqrun.solve(KNOWN / "bad" / f"{name}.yaml", method=method, solver="piqp")
    assert caught.value.status == status


def test_an_error_in_a_worker_reaches_the_caller():
    with open_executor([abs, int], workers=2) as executor, pytest.raises(ValueError, match="nine"):
        run_all(executor, [-1, "nine"])


def test_a_dead_worker_is_an_error_and_no_hang():
    with open_executor([abs, os._exit], workers=2) as executor, pytest.raises(eqrun.WorkerError):
        run_all(executor, [-1, 1])
