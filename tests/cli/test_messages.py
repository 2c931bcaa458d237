import shutil
import threading

import pytest
import yaml

import eqrun.solving
from eqrun.cli import progress
from tests.support import KNOWN, duopoly, run


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(KNOWN / "duopoly.yaml", "case.yaml")


def warnings(outcome):
    return [line for line in outcome.stderr.splitlines() if line.startswith("warning")]


def write_case(data):
    with open("case.yaml", "w") as file:
        yaml.dump(data, file)


@pytest.mark.parametrize(
    "line",
    [
        "solve",
        "structures",
        "merger north south",
        "sweep --vary plants.*.cost=5,6",
        "verify solved",
        "calibrate --observed solved",
    ],
)
def test_a_command_that_solves_gives_the_warnings_of_validate_once(line):
    write_case(duopoly(firms=["north", "south", "idle"], market={"arbitrage": True}))
    eqrun.solve("case.yaml").write("solved")
    command, *options = line.split()
    expected, given = warnings(run("validate", "case.yaml")), warnings(run(command, "case.yaml", *options))
    assert len(expected) == 2 and given[:2] == expected and len(set(given)) == len(given)


def test_the_warnings_come_before_the_solve(monkeypatch):
    write_case(duopoly(firms=["north", "south", "idle"]))
    monkeypatch.setattr("eqrun.solving.solve_market", lambda *_, **__: 1 / 0)
    assert "firms.idle" in warnings(run("solve", "case.yaml"))[0]


def test_many_warnings_of_a_kind_are_counted():
    plant = {"firm": "north", "node": "town", "cost": 10, "expansion": {"cost": 1}}
    plants = {f"unit {letter}.{number}": dict(plant) for letter in "abcd" for number in range(10)}
    write_case(duopoly(plants=plants))
    given = warnings(run("solve", "case.yaml"))
    assert len(given) == 5 and "and 37 more" in given[3] and "firms.south" in given[4]
    assert len(warnings(run("validate", "case.yaml", "--debug"))) == 41
    assert len(eqrun.read_results("results/case").summary["warnings"]) >= 40


@pytest.mark.parametrize("quiet", [False, True])
def test_a_piped_run_prints_lines_while_the_solver_says_nothing(monkeypatch, quiet):
    said, solve_market = threading.Event(), eqrun.solving.solve_market

    def watched(text, **options):
        print(text, **options)
        if "solving" in text:
            said.set()

    def slow(*arguments, **options):
        said.wait(0.1 if quiet else 60)
        return solve_market(*arguments, **options)

    monkeypatch.setattr(progress, "_FIRST_LINE", 0.01)
    monkeypatch.setattr(progress, "print", watched, raising=False)
    monkeypatch.setattr("eqrun.solving.solve_market", slow)
    assert (" s] solving" in run("solve", "case.yaml", *["-q"] * quiet).stderr) != quiet
