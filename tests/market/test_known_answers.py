import re

import pytest

import eqrun
from tests.support import KNOWN, known_error, run

NAMES = sorted(path.stem for path in KNOWN.glob("*.yaml"))


@pytest.mark.parametrize("name", NAMES)
def test_the_direct_method_gives_the_known_answer(name):
    assert known_error(eqrun.solve(KNOWN / f"{name}.yaml"), name) < 1e-5


@pytest.mark.parametrize("solver", ["highs", "mcp", "cvxpy:clarabel", "cvxpy:piqp"])
@pytest.mark.parametrize("name", ["fixed-load", "gas-seasons", "three-bus-pool", "two-fuels"])
def test_every_solver_gives_the_known_answer(name, solver):
    result = eqrun.solve(KNOWN / f"{name}.yaml", solver=solver)
    assert result.summary["solver"] in (solver, f"{solver}+mcp")
    assert known_error(result, name) < 1e-5


@pytest.mark.parametrize("case", sorted((KNOWN / "bad").glob("*.yaml")), ids=lambda path: path.stem)
def test_a_bad_case_is_refused_in_its_own_words(case, tmp_path):
    code, words = re.match(r"# exit (\d), naming: (.*)", case.read_text()).groups()
    outcome = run("solve", case, "-o", tmp_path / "out")
    assert outcome.exit_code == int(code)
    assert all(word in outcome.stderr.replace(str(case), "") for word in words.split(", "))
    assert not list(tmp_path.iterdir())
