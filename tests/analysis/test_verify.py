import json

import numpy as np
import pytest
from pytest import approx

import eqrun
from eqrun.analysis.verification.verdict import verify
from eqrun.results.result import Result, columns
from tests.random_markets import random_market
from tests.risky_markets import risky_system
from tests.support import KNOWN, column, duopoly, run


def tampered(result, table, field, row, change):
    tables = {name: dict(columns(result, name)) for name in result.table_names}
    tables[table][field] = values = tables[table][field].copy()
    values[row] += change
    return Result(result.summary, tables)


@pytest.mark.parametrize("path", sorted(KNOWN.glob("*.yaml")), ids=lambda path: path.stem)
def test_known_cases_are_accepted(path):
    assert verify(path, eqrun.solve(path), price_ranges=True).summary["failures"] == []


@pytest.mark.parametrize("seed", range(10))
def test_random_markets_are_accepted(seed):
    case = random_market(seed, nonlinear=seed % 2)
    summary = verify(case, eqrun.solve(case)).summary
    assert summary["failures"] == summary["warnings"] == []


@pytest.mark.parametrize("method", ["benders", "dw", "auction"])
@pytest.mark.parametrize("competition", [None, "perfect"])
def test_every_method_is_accepted(method, competition):
    case = eqrun.load(KNOWN / "gas-seasons.yaml", competition=competition)
    summary = verify(case, eqrun.solve(case, method=method)).summary
    assert (summary["failures"], summary["tolerance"]) == ([], 1e-4)


@pytest.mark.parametrize("name", ["gas-seasons", "three-bus-pool", "fixed-load"])
def test_a_change_to_any_column_is_rejected(name):
    case = eqrun.load(KNOWN / f"{name}.yaml")
    result = eqrun.solve(case)
    unchecked = {"iterations", "node_prices", "resource_use", "binding_limits"}
    for table in [name for name in result.table_names if name not in unchecked and not name.endswith("_statistics")]:
        for field, values in columns(result, table).items():
            if isinstance(values, np.ndarray) and values.dtype == float and len(values):
                row = np.argmax(np.abs(values))
                wrong = tampered(result, table, field, row, 0.01 * max(abs(values[row]), 100))
                assert verify(case, wrong).status == "rejected", (table, field)


@pytest.mark.parametrize("change", [-0.5, 0.5])
def test_a_golombek_plant_with_headroom_has_no_rent(change):
    case = eqrun.load(duopoly(), {"plants.north_plant.capacity": 50, "plants.north_plant.golombek_cost": 5})
    assert verify(case, tampered(eqrun.solve(case), "production", "rent", 0, change)).status == "rejected"


def island(mainland, **changes):
    """A load of 1 beside a huge one. The cable is full, so the diesel makes the other half and sets a price of 200."""
    case = {
        "nodes": ["main", "isle"],
        "firms": {"a": {"market_power": 0}},
        "plants": {
            "big": {"firm": "a", "node": "main", "cost": 30, "capacity": 1.5 * mainland},
            "diesel": {"firm": "a", "node": "isle", "cost": 200, "capacity": 0.6},
        },
        "arcs": {"cable": {"from": "main", "to": "isle", "capacity": 0.5}},
        "demands": {
            "mainland": {"node": "main", "price": 40, "quantity": mainland, "elasticity": -0.3},
            "island": {"node": "isle", "quantity": 1},
        },
    }
    return eqrun.load(case, changes)


@pytest.mark.parametrize(("mainland", "tolerance"), [(1e5, 1e-6), (1e5, 1e-4), (1e8, 1e-4)])
def test_an_error_in_the_smallest_market_is_rejected(mainland, tolerance):
    case = island(mainland)
    result = eqrun.solve(case)
    assert verify(case, result, tol=tolerance).status == "verified"
    for short in (0.08, 0.01):
        checks = verify(case, tampered(result, "production", "quantity", 1, -short), tol=tolerance).summary["checks"]
        assert checks["limits and balances hold"] > short / 10
    assert verify(case, tampered(result, "prices", "price", 1, 2), tol=tolerance).status == "rejected"
    # These tables agree with each other, but are the answer to a case that is 1% off.
    for path, value in [("demands.island.quantity", 0.99), ("arcs.cable.capacity", 0.505), ("plants.diesel.cost", 202)]:
        checks = verify(case, eqrun.solve(island(mainland, **{path: value})), tol=tolerance).summary["checks"]
        assert max(error for check, error in checks.items() if check != "tables agree") > 1e-3, path


@pytest.mark.parametrize("capacity", [120, 200])
def test_free_supply_to_a_steep_isoelastic_curve_is_accepted(capacity):
    demand = {"node": "town", "price": 40, "quantity": 100, "elasticity": -0.01, "curve": "isoelastic"}
    plant = {"firm": "north", "node": "town", "capacity": capacity}
    case = duopoly(demands={"all": demand}, plants={"wind": plant}, market={"competition": "perfect"})
    assert verify(case, eqrun.solve(case)).summary["failures"] == []


def test_rounding_in_a_profit_of_nothing_is_accepted():
    case = risky_system(56)
    assert verify(case, eqrun.solve(case)).summary["failures"] == []


def test_the_gain_is_that_of_the_best_response():
    # At 45 each, a Cournot firm does best to sell 22.5 at a margin of 22.5.
    report = verify(duopoly(), eqrun.solve(eqrun.load(duopoly(), competition="perfect")))
    assert report.status == "rejected" and column(report, "gains", "gain") == approx([506.25] * 2)


def test_a_price_between_two_costs_has_a_range():
    case = duopoly(demands={"load": {"node": "town", "quantity": 100}}, market={"competition": "perfect"})
    case = eqrun.load(case, {"plants.north_plant.capacity": 100, "plants.south_plant.cost": 50})
    (found,) = verify(case, eqrun.solve(case), price_ranges=True).table("price_ranges").to_pylist()
    assert (found["name"], found["lowest"], found["highest"]) == ("load", approx(10), approx(50))
    case = eqrun.load(case, {"demands.load.quantity": 90})
    assert verify(case, eqrun.solve(case), price_ranges=True).summary["prices_not_unique"] == 0


def test_exit_codes_and_a_summary_that_claims_too_much(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    case = KNOWN / "duopoly.yaml"
    result = eqrun.solve(case)
    result.write("good", "parquet")
    assert run("verify", case, "good", "--price-ranges").exit_code == 0
    assert run("verify", KNOWN / "three-bus.yaml", "good").exit_code == 1
    assert run("verify", case, "nowhere").exit_code == 2
    result.summary["tolerance"] = 0.5
    tampered(result, "prices", "price", 0, 0.01).write("bad")
    done = run("verify", case, "bad", "--json")
    assert (done.exit_code, json.loads(done.stdout)["status"]) == (1, "rejected")
    assert "prices.price is 40.01" in done.stderr
    assert run("verify", case, "bad", "--tol", "0.01").exit_code == 0
    tampered(result, "sales", "quantity", 0, np.nan).write("bad")
    assert run("verify", case, "bad").exit_code == 1


def test_results_of_the_first_release_are_known_by_their_data(tmp_path):
    case = eqrun.load(KNOWN / "gas-seasons.yaml")
    eqrun.solve(case).write(tmp_path)
    old = eqrun.read_results(tmp_path)
    old.summary |= {"case_hash": "of the fields in another order", "versions": {"eqrun": "0.1.0"}}
    assert eqrun.verify(case, old).summary["warnings"] == []
    assert "other case data" in eqrun.verify(eqrun.load(case, {"plants.*.cost": 1}), old).summary["warnings"][-1]
    columns(old, "firms")["profit"] = 1.0001 * columns(old, "firms")["profit"]
    assert "from version 0.1.0" in eqrun.verify(case, old).summary["warnings"][-1]
