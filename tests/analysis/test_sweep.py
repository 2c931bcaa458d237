import json
import os
import shutil
import subprocess
import sys

import pytest
from pytest import approx

import eqrun
from eqrun.analysis.sweep import checkpoints
from eqrun.analysis.sweep.plan import parse_variation
from tests.support import KNOWN, ROOT, column, duopoly, run

CASE = KNOWN / "duopoly.yaml"
POWER = "firms.*.market_power"


@pytest.mark.parametrize("format", ["csv", "parquet"])
def test_the_usual_tables_get_a_column_for_the_run_and_each_path(tmp_path, format):
    varied = "--vary", f"{POWER}=0,0.5,1", "--vary", "plants.*.cost=10:40:30"
    outcome = run("sweep", CASE, *varied, "-o", tmp_path / "out", "--format", format, "--json")
    assert outcome.exit_code == 0 and json.loads(outcome.stdout)["runs"] == 6
    result = eqrun.read_results(tmp_path / "out")
    assert result.table("prices").column_names[:4] == ["run", POWER, "plants.*.cost", "demand"]
    assert column(result, "prices", "price") == approx([10, 40, 28, 52, 40, 60])
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


@pytest.mark.parametrize(
    ("text", "values"),
    [("0:0.3:0.1", ["0.0", "0.1", "0.2", "0.3"]), ("3:1:-1,9", ["3", "2", "1", "9"]), ("[],[block]", [[], ["block"]])],
)
def test_values_and_ranges(text, values):
    assert parse_variation(f"a.b={text}") == ("a.b", values)


@pytest.mark.parametrize("vary", ["nothing", "a=", f"{POWER}=1:0:1", f"{POWER}=0:1:0", "firms.nroth.market_power=0,1"])
def test_a_wrong_sweep_is_refused(tmp_path, vary):
    outcome = run("sweep", CASE, "--vary", vary, "-o", tmp_path / "out")
    assert outcome.exit_code == 2 and "error" in outcome.stderr and not list(tmp_path.iterdir())


def test_a_table_of_runs(tmp_path):
    (tmp_path / "runs.csv").write_text(f"Run;{POWER};market.competition\nhalf;0,5;\nall;;monopoly\n")
    result = eqrun.sweep(CASE, runs=tmp_path / "runs.csv")
    assert column(result, "prices", "run") == ["half", "all"] and column(result, "prices", "price") == approx([28, 55])


def test_a_failed_run_does_not_stop_the_rest(tmp_path):
    case = KNOWN / "bad" / "too-little-capacity.yaml"
    outcome = run("sweep", case, "--vary", "plants.*.capacity=40,60,lots", "-o", tmp_path)
    assert outcome.exit_code == 3 and "2 of 3 runs failed" in outcome.stderr and "households" in outcome.stdout
    result = eqrun.read_results(tmp_path)
    assert column(result, "runs", "status") == ["infeasible", "equilibrium", "invalid"]
    assert set(column(result, "prices", "run")) == {2}


@pytest.mark.parametrize("workers", [1, 2])
def test_an_interrupted_sweep_resumes_but_not_for_another_case(tmp_path, workers):
    def interrupt(done, total):
        if done == 3:
            raise KeyboardInterrupt

    vary = {POWER: [0, 0.25, 0.5, 0.75, 1]}
    for case, resumed in ((duopoly(), 3), (eqrun.load(duopoly(), {"plants.*.cost": 20}), 0)):
        with pytest.raises(KeyboardInterrupt):
            eqrun.sweep(duopoly(), vary, output=tmp_path / "out", workers=workers, on_progress=interrupt)
        result = eqrun.sweep(case, vary, output=tmp_path / "out", workers=workers)
        assert result.summary["resumed"] == resumed
        assert result.table("sales").equals(eqrun.sweep(case, vary, workers=1).table("sales"))


@pytest.mark.parametrize(("cost", "resumed", "price"), [(10, 1, 40), (40, 0, 60)])
def test_a_run_is_resumed_only_if_its_varied_table_is_unchanged(tmp_path, cost, resumed, price):
    def interrupt(done, total):
        raise KeyboardInterrupt

    (table := tmp_path / "costs.csv").write_text("plant,cost\nnorth_plant,10\nsouth_plant,10\n")
    vary = {"plants.*.cost": [str(table), 70]}
    with pytest.raises(KeyboardInterrupt):
        eqrun.sweep(CASE, vary, output=tmp_path / "out", workers=1, on_progress=interrupt)
    table.write_text(table.read_text().replace("10", str(cost)))
    result = eqrun.sweep(CASE, vary, output=tmp_path / "out", workers=1)
    assert result.summary["resumed"] == resumed and column(result, "prices", "price") == approx([price, 80])


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_the_batch_makefile(tmp_path):
    folder = shutil.copytree(ROOT / "cases" / "batch", tmp_path / "batch", ignore=shutil.ignore_patterns("results"))
    environment = {name: value for name, value in os.environ.items() if not name.startswith("MAKE")}

    def make(*targets):
        return subprocess.run(["make", f"EQRUN={sys.executable} -m eqrun", *targets], cwd=folder, env=environment)

    assert make("all", "smoke", "sweep").returncode == 0 and make("--question", "all").returncode == 0
    assert eqrun.read_results(folder / "results" / "base-to-carbon-tax").summary["consumer_surplus"] < 0
    (folder / "broken.yaml").write_text("extends: base.yaml\nplants: {coal: {cost: cheap}}\n")
    assert make("smoke-broken").returncode


def test_runs_are_on_disk_at_once_unless_the_sweep_has_only_just_begun(tmp_path, monkeypatch):
    def count_saved(done, total):
        saved.append(len(list(tmp_path.glob("out.partial/*"))))

    for young, expected in ((1e9, [0, 0]), (-1, [1, 2])):
        saved = []
        monkeypatch.setattr(checkpoints, "_YOUNG", young)
        eqrun.sweep(duopoly(), {POWER: [0, 1]}, output=tmp_path / "out", workers=1, on_progress=count_saved)
        assert saved == expected
