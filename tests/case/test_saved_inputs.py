"""Small synthetic inputs as users bring them, each with the result that its author meant."""

import json

import pytest
from pytest import approx

import eqrun
from tests.support import ROOT, column, run

SAVED = ROOT / "tests" / "saved"


def solve(name, folder, *options):
    outcome = run("solve", SAVED / name / "case.yaml", "-o", folder, "--json", *options)
    assert outcome.exit_code == 0, outcome.stderr
    return eqrun.read_results(folder), outcome.stderr


@pytest.mark.parametrize(
    ("name", "prices", "warning"),
    [
        ("commented-out-row", [50], ""),
        ("excel-dates", [40, 50], ""),
        ("negative-net-load", [10] * 4, ""),
        ("pandas-index-is-period", [40, 50, 60], ""),
        ("pandas-unnamed-time-index", [40, 50], ""),
        ("percent-in-heading", [10 / 0.995], ""),
        ("pypsa-snapshots-table", [40, 40], ""),
        ("r-row-numbers", [50], ""),
        ("series-longer-than-case", [40, 50], "left out 2 periods that the case does not have: '2032', '2033'"),
    ],
)
def test_prices(tmp_path, name, prices, warning):
    result, said = solve(name, tmp_path)
    assert column(result, "prices", "price") == approx(prices)
    assert warning in said if warning else not said


@pytest.mark.parametrize(
    ("name", "options", "cost"),
    [("line-out-by-set", ["--set", "lines.two=null"], 3400), ("line-outage-inf-reactance", [], 5280)],
)
def test_a_line_can_be_taken_out(tmp_path, name, options, cost):
    assert solve(name, tmp_path, *options)[0].summary["total_cost"] == approx(cost)


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("discount-as-rate", "discount_rate"),
        ("header-only-plants", "no firm"),
        ("line-outage-scenario", "availability"),
        ("periods-table-out-of-order", "periods.csv:3: periods.2031: time runs backwards: 2031 follows 2032"),
        ("thousands-point-tab", "plants.csv:2: '1.200' was read as 1.2, but may mean 1200"),
    ],
)
def test_solve_warns_of_what_may_not_be_meant(tmp_path, name, warning):
    assert warning in run("solve", SAVED / name / "case.yaml", "-o", tmp_path, "--json").stderr


def test_a_short_row_is_refused():
    outcome = run("validate", SAVED / "short-row" / "case.yaml")
    assert outcome.exit_code == 2 and "plants.csv:2: has 4 cells, but the header has 5" in outcome.stderr


def test_an_elastic_demand_may_be_zero(tmp_path):
    result, _ = solve("zero-demand-elastic", tmp_path)
    assert column(result, "prices", "price", period="winter") == approx([140 / 3])
    assert column(result, "prices", "quantity", period="summer") == approx([0], abs=1e-6)


def test_a_probability_may_be_zero(tmp_path):
    result, _ = solve("zero-probability", tmp_path)
    assert [column(result, "prices", "price", scenario=name)[0] for name in ("now", "high")] == approx([40, 50])


def test_observed_years_may_be_floats():
    result = eqrun.calibrate(SAVED / "obs-float-years" / "case.yaml", SAVED / "obs-float-years" / "observed.csv")
    assert column(result, "parameters", "fitted") == approx([0.5, 1], abs=1e-4)


def test_row_numbers_are_no_series():
    found, plain = (eqrun.tree(SAVED / "r-row-numbers-samples" / name, [2]) for name in ("samples.csv", "plain.csv"))
    assert found.table("values").equals(plain.table("values"))
    assert sorted(column(found, "values", "gas", period="2031")) == approx([23.5, 36.5])


@pytest.mark.parametrize(
    ("name", "periods"),
    [
        ("tree-dates-newest-first", ["2030-01-01", "2030-02-01", "2030-03-01"]),
        ("tree-gas-year-months", ["11", "12", "1"]),
    ],
)
def test_a_tree_runs_forward_in_time(tmp_path, name, periods):
    outcome = run("tree", SAVED / name / "samples.csv", "--branching", "2,1", "-o", tmp_path, "--json")
    result = eqrun.read_results(tmp_path)
    assert column(result, "periods", "period") == periods
    assert column(result, "values", "gas", scenario="root") == [30]
    assert f"from {periods[0]} to {periods[-1]}" in json.loads(outcome.stdout)["warnings"][0]


def test_a_probability_column_weighs_the_samples():
    result = eqrun.tree(SAVED / "tree-weights-column" / "samples.csv", [2])
    assert sorted(column(result, "scenarios", "probability")) == approx([0.1, 0.9, 1])
    assert result.table("values").column_names == ["scenario", "period", "gas"]
