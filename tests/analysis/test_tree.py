import json

import numpy as np
import pytest
from pytest import approx

import eqrun
from tests.support import column, run


def write(path, values, header="sample,period,gas,load"):
    rows = [
        f"{s},{2030 + t},{','.join(map(str, point))}" for s, one in enumerate(values) for t, point in enumerate(one)
    ]
    path.write_text("\n".join([header, *rows]))
    return path


@pytest.fixture
def walks():
    return np.exp(np.random.default_rng(0).normal(0, 0.15, (300, 4, 2)).cumsum(axis=1)) * [30, 5000]


def test_a_planted_tree_is_found_exactly(tmp_path):
    futures = {(10, 20, 25): 3, (10, 20, 15): 3, (10, 5, 6): 1, (10, 5, 2): 3}
    values = [[[level] for level in future] for future, count in futures.items() for _ in range(count)]
    result = eqrun.tree(write(tmp_path / "s.csv", values, "Path,Period,gas"), [2, 2])
    assert result.summary["error"] == approx(0, abs=1e-12)
    assert sorted(column(result, "scenarios", "probability")) == approx([0.25, 0.4, 0.5, 0.5, 0.6, 0.75, 1])


def test_more_branches_fit_better_and_the_seed_fixes_the_tree(tmp_path, walks):
    samples = write(tmp_path / "s.csv", walks)
    errors = [eqrun.tree(samples, branching).summary["error"] for branching in ([1], [3], [3, 2, 2], [5, 5, 4])]
    assert errors[0] == approx(1) and errors == sorted(errors, reverse=True) and errors[-1] < 0.6
    assert eqrun.tree(samples, seed=4).table("values").equals(eqrun.tree(samples, seed=4).table("values"))


def test_a_case_can_use_the_tree_and_keeps_the_samples_means(tmp_path, walks):
    outcome = run("tree", write(tmp_path / "s.csv", walks), "--branching", "3,1,2", "-o", tmp_path / "tree", "--json")
    assert json.loads(outcome.stdout)["scenarios"] == 6
    (tmp_path / "case.yaml").write_text(
        "periods: tree/periods.csv\nscenarios: tree/scenarios.csv\nnodes: [n]\nfirms: {f: {market_power: 0}}\n"
        "plants: {p: {firm: f, node: n, cost: tree/values.csv#gas}}\n"
        "demands: {d: {node: n, quantity: tree/values.csv#load}}\n"
    )
    result = eqrun.solve(tmp_path / "case.yaml")
    for period, mean in enumerate(walks.mean(axis=0), 2030):
        weight, *series = (
            column(result, "prices", name, period=str(period)) for name in ("weight", "price", "quantity")
        )
        assert np.array(series) @ weight == approx(mean)


@pytest.mark.parametrize(
    ("text", "branching", "words"),
    [
        ("sample,period,gas\n1,1,5\n1,2,x", "1", "s.csv:3"),
        ("sample,period,gas\n1,1,5\n1,2,6\n2,1,4", "1", "sample 2, period 2"),
        ("sample,period,gas\n1,1,5\n1,1,6", "1", "twice"),
        ("sample,period,gas\n1,1,5\n1,2,6", "2", "as many samples"),
        ("a,b\n1,2", "1", "sample and period"),
        ("sample,period,gas\n1,1,5", "two", "whole numbers"),
    ],
)
def test_bad_samples_are_refused(tmp_path, text, branching, words):
    (tmp_path / "s.csv").write_text(text)
    outcome = run("tree", tmp_path / "s.csv", "--branching", branching, "-o", tmp_path / "out")
    assert outcome.exit_code == 2 and words in outcome.stderr
