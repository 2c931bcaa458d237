import csv
import json
import re
import shutil
import subprocess
import sys

import pytest

import eqrun
from eqrun.case.documents.yaml_text import parse
from eqrun.results.files.yaml_out import to_yaml
from tests.support import KNOWN, ROOT, run

CONTRACT = {
    "prices": "demand node commodity scenario period block price quantity",
    "sales": "firm demand scenario period block quantity",
    "production": "plant firm node commodity scenario period block slot quantity",
    "flows": "link from to commodity scenario period block slot flow rent",
    "conversions": "converter input scenario period block slot quantity",
    "expansions": "asset scenario period added",
    "firms": "firm revenue cost profit",
}
SUMMARY = "format_version status method variant iterations residual tolerance variables constraints total_cost seconds"


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_solve_writes_the_tables_and_summary_of_the_contract(tmp_path):
    outcome = run("solve", KNOWN / "duopoly.yaml", "--json", "--set", "firms.*.market_power=0.5")
    folder = tmp_path / "results" / "duopoly"
    assert json.loads(outcome.stdout) == json.loads((folder / "summary.json").read_text())
    assert set(SUMMARY.split()) <= json.loads(outcome.stdout).keys()
    tables = {name: list(csv.reader((folder / f"{name}.csv").read_text().splitlines())) for name in CONTRACT}
    assert all(tables[name][0][: len(header.split())] == header.split() for name, header in CONTRACT.items())
    assert float(tables["prices"][1][6]) == pytest.approx(28) and len(tables["flows"]) == 1


def test_the_piped_summary_is_plain_and_in_the_cases_units():
    text = run("solve", ROOT / "cases" / "gas-seasons.yaml").stdout
    assert text.isascii() and "\x1b" not in text
    assert all(part in text for part in ("equilibrium", "price (kEUR/mcm)", "share (%)", "profit", "a_hub"))
    assert run("solve", ROOT / "cases" / "gas-seasons.yaml", "--quiet").output == ""


@pytest.mark.parametrize("option", ["--method=benders", "--method=dw", "--method=auction", "--solver=cvxpy:highs"])
def test_no_solver_prints_on_standard_output(option, capfd):
    outcome = run("solve", KNOWN / "fixed-load.yaml", option, "--json")
    assert json.loads(outcome.stdout)["status"] == "equilibrium" and not capfd.readouterr().out


def test_json_tells_the_status_when_there_is_no_equilibrium():
    outcome = run("solve", KNOWN / "bad" / "money-pump.yaml", "--json")
    assert (outcome.exit_code, json.loads(outcome.stdout)["status"]) == (3, "unbounded")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--solver simplex", "piqp, highs"),
        ("--solver cvxpy:nothing", "clarabel"),
        ("--solver highs", "--variant pies"),
        ("--variant stage", "interior, pies"),
        ("--price-path", "--method auction"),
        ("--tol nan", "positive"),
    ],
)
def test_a_wrong_option_names_what_would_do(options, words):
    outcome = run("solve", KNOWN / "time-of-use.yaml", *options.split())
    assert outcome.exit_code == 2 and words in outcome.stderr


@pytest.mark.parametrize("example", sorted(path.stem for path in (ROOT / "cases").glob("*.yaml")))
def test_every_example_can_be_written_and_solved(example):
    assert example in run("init", "--list").stdout and run("init", example).exit_code == 0
    solved = run("solve", "case.yaml")
    assert solved.exit_code == 0 and "warning: case.yaml" not in solved.stderr
    assert "exists already" in run("init", example).stderr


def test_a_sweep_shows_a_varied_infinity():
    varied = "plants.*.capacity=1000,.inf"
    assert ".inf" in run("sweep", ROOT / "cases" / "duopoly.yaml", "--vary", varied, "--workers", 1).stdout


@pytest.mark.parametrize("family", ["gas --nodes 1", "investment --scenarios 3", "hydro --plants 6", "grid --nodes 5"])
def test_generated_cases_are_seeded_and_solve(family):
    one, again, other = (run("generate", *family.split(), "--seed", seed).stdout for seed in (1, 1, 2))
    assert one == again != other
    assert eqrun.solve(parse(one, "generated").data).status == "equilibrium"


def test_names_survive_being_written_as_yaml():
    names = ["NO", "010", "null", "1e5", "a: b", "-", "- x", "x #y", "é\n\u2028😀", "[", "*a", "~", " lead", "<<"]
    data = {"list": names * 9, "nested": {name: {"node": name} for name in names[:-1]}}
    assert parse(to_yaml(data), "written").data == data


def test_a_wheel_runs_outside_the_checkout(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    shutil.unpack_archive(next(tmp_path.glob("*.whl")), tmp_path, "zip")
    script = "import eqrun, os; assert eqrun.__file__.startswith(os.getcwd()); from eqrun.cli.startup import run; run()"
    for arguments in (["init", "three-bus"], ["solve", "case.yaml"]):
        subprocess.run([sys.executable, "-c", script, *arguments], check=True)
    assert eqrun.read_results(tmp_path / "results" / "case").status == "equilibrium"


def test_the_summary_shows_what_is_rationed_and_what_the_public_purse_takes(tmp_path):
    case = {
        "nodes": ["town"],
        "firms": ["north"],
        "resources": {"co2": {"price": 3}},
        "plants": {"coal": {"firm": "north", "node": "town", "cost": 10, "capacity": 60, "uses": {"co2": 1}}},
        "demands": {"households": {"node": "town", "quantity": 100, "price_cap": 500}},
        "market": {"competition": "perfect"},
    }
    (tmp_path / "case.yaml").write_text(to_yaml(case))
    text = run("solve", "case.yaml").stdout
    assert re.search(r"Rationed.*\n.*\nhouseholds +40\b", text) and re.search(r"purse\n.*\nco2 +180\b", text)
