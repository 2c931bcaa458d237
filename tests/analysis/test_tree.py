import json

import numpy as np
import pandas as pd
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
        ("sample,period,probability,gas\n1,1,1,5\n1,2,0.5,6", "1", "s.csv:3: probability: must be the same"),
        ("a,b\n1,2", "1", "sample and period"),
        ("sample,period,gas\n1,1,5", "two", "whole numbers"),
    ],
)
def test_bad_samples_are_refused(tmp_path, text, branching, words):
    (tmp_path / "s.csv").write_text(text)
    outcome = run("tree", tmp_path / "s.csv", "--branching", branching, "-o", tmp_path / "out")
    assert outcome.exit_code == 2 and words in outcome.stderr


def test_a_weight_counts_as_so_many_copies_of_its_sample(walks):
    copies = np.arange(40) % 3
    frame = pd.DataFrame(walks[:40, :, 0], columns=range(2030, 2034))
    weighted, repeated = eqrun.tree(frame.assign(weight=copies), [3]), frame.loc[frame.index.repeat(copies)]
    flat = eqrun.tree(repeated.reset_index(drop=True), [1])
    chance = dict(zip(*(column(weighted, "scenarios", name) for name in ("scenario", "probability")), strict=True))
    last = [row for row in weighted.table("values").to_pylist() if row["period"] == "2033"]
    assert sum(chance[row["scenario"]] * row["value"] for row in last) == approx(column(flat, "values", "value")[-1])
    assert eqrun.tree(frame.assign(weight=copies), [1]).table("errors")["error"][0].as_py() == approx(
        column(flat, "errors", "error")[0]
    )
    assert "left out 14 samples" in weighted.summary["warnings"][0]


@pytest.mark.parametrize(
    ("given", "expected"),
    [("3 2 1", "1 2 3"), ("2 1", "1 2"), ("1 10 2", "1 2 10"), ("2031 2032 2030", "2030 2031 2032"), ("12 1", "12 1")],
)
def test_only_the_turn_of_a_year_keeps_numbers_out_of_order(given, expected):
    frame = pd.DataFrame({"sample": "a", "period": given.split(), "gas": list(map(float, given.split()))})
    result = eqrun.tree(frame)
    assert column(result, "periods", "period") == expected.split() and result.summary["warnings"]
    assert column(result, "values", "gas") == list(map(float, expected.split()))


def test_samples_from_a_workbook_with_calendar_columns(tmp_path):
    frame = pd.DataFrame({"Sample": [1, 1, 2, 2], "Year": [2030, 2031] * 2, "Month": [12, 1] * 2, "gas": [3, 4, 3, 2]})
    frame.to_excel(tmp_path / "book.xlsx", sheet_name="Paths")
    assert run("tree", f"{tmp_path}/book.xlsx#Paths", "-o", tmp_path / "out").exit_code == 0
    result = eqrun.read_results(tmp_path / "out")
    assert column(result, "periods", "period") == ["2030-12", "2031-01"]
    assert sorted(column(result, "values", "gas")) == [2, 3, 4]


@pytest.mark.parametrize(
    "text",
    [
        "period,path_1,path_2\n2030,1,1\n2031,2,4",
        ",0,1\n2030,1,1\n2031,2,4",
        '"","X2030","X2031"\n"1",1,2\n"2",1,4',
        "sample,period,variable,value\n1,2030,value,1\n1,2031,value,2\n2,2030,value,1\n2,2031,value,4",
        "id,sample,period,value\n1,a,2030,1\n2,a,2031,2\n3,b,2030,1\n4,b,2031,4",
        "sample,period,p,value\na,2030,.5,1\na,2031,.5,2\nb,2030,.5,1\nb,2031,.5,4",
        "sample,period,weights,value\na,2030,3,1\na,2031,3,2\nb,2030,3,1\nb,2031,3,4",
    ],
)
def test_layouts_of_the_same_samples(tmp_path, text):
    (tmp_path / "s.csv").write_text(text)
    values = eqrun.tree(tmp_path / "s.csv", [2]).table("values").drop_columns("scenario")
    assert values.to_pydict() == {"period": ["2030", "2031", "2031"], "value": [1, 2, 4]}


def test_samples_as_an_array():
    paths = np.array([[1, 2], [1, 4]])
    assert column(eqrun.tree(paths, [2]), "values", "value") == [1, 2, 4]
    assert column(eqrun.tree(np.dstack([paths, 10 * paths]), [2]), "values", "series_2") == [10, 20, 40]
