import json
import math

import numpy as np
import pytest
from pytest import approx

import eqrun
from eqrun.analysis.comparison.changes import compare
from eqrun.analysis.comparison.welfare import consumer_surplus
from eqrun.analysis.structures.market_structures import structures
from eqrun.analysis.structures.restructuring import restructured
from tests.random_markets import random_market
from tests.support import KNOWN, column, duopoly, price_gap, run


def solved(case, competition=None, **overrides):
    return eqrun.solve(eqrun.load(case, overrides, competition=competition))


def town(**demand):
    return duopoly(demands={"households": {"node": "town", **demand}})


def at_costs(case, *costs):
    return [solved(case, "perfect", **{"plants.*.cost": cost}) for cost in costs]


def test_the_duopoly_from_cournot_to_competition(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run("solve", KNOWN / "duopoly.yaml", "-o", "a")
    run("solve", KNOWN / "duopoly.yaml", "-o", "b", "--competition", "perfect", "--format", "parquet")
    summary = json.loads(run("compare", "a", "b", "--json").stdout)
    assert [summary[f"{side}_surplus"] for side in ("consumer", "producer", "total")] == approx([2250, -1800, 450])
    assert "is exact" in run("compare", "a", "b").stdout
    assert column(eqrun.read_results("results/a-to-b"), "prices", "price_change") == approx([-30])
    assert run("compare", "a", "b", "-o", "a").exit_code == run("compare", "a", "nowhere").exit_code == 2


@pytest.mark.parametrize(("elasticity", "loss"), [(-2, 500), (-1, 1000 * math.log(2)), (-0.5, 2000 * (2**0.5 - 1))])
def test_isoelastic_surplus_is_the_integral(elasticity, loss):
    case = town(price=10, quantity=100, elasticity=elasticity, curve="isoelastic")
    summary = compare(*at_costs(case, 10, 20)).summary
    assert (summary["consumer_surplus"], summary["surplus_method"]) == (approx(-loss, rel=1e-5), "exact")


def test_fixed_load_pays_the_rise_up_to_its_cap():
    cheap, dear = at_costs(town(quantity=50), 10, 30)
    assert compare(cheap, dear).summary["consumer_surplus"] == approx(-1000)
    assert np.isnan(consumer_surplus(cheap)["surplus"]).all()
    assert compare(*at_costs(town(quantity=50, price_cap=25), 10, 30)).summary["consumer_surplus"] == approx(-750)


def test_the_habit_term_gives_the_areas_under_the_shifted_curves():
    case = town(price=10, quantity=100, elasticity=-0.5, lag=0.4) | {"periods": ["one", "two"]}
    summary = compare(*at_costs(case, 10, 12)).summary
    # Quantities fall from 100 to 90 and 86, on lines of slope 0.2.
    assert summary["consumer_surplus"] == approx(0.1 * (90**2 + 86**2 - 2 * 100**2))
    assert summary["surplus_method"] == "harberger" and summary["habit_term"] < 0


def test_a_demand_that_only_one_side_has_counts_whole():
    more = duopoly()
    more["demands"]["industry"] = {"node": "town", "intercept": 40, "slope": 1}
    assert compare(solved(duopoly()), solved(more)).summary["consumer_surplus"] == approx(200)


def test_structures_of_the_duopoly():
    result = structures(eqrun.load(duopoly(), {"firms.*.market_power": 0.5}), split={"north": 2})
    assert column(result, "structures", "price") == approx([10, 28, 160 / 7, 40, 55])
    cournot, monopoly = (result.summary["structures"][name] for name in ("cournot", "monopoly"))
    assert [cournot[key] for key in ("margin", "hhi", "deadweight_loss")] == approx([0.75, 5000, 450])
    assert [monopoly[key] for key in ("hhi", "rsi", "deadweight_loss")] == approx([10_000, 0, 1012.5])
    assert structures(duopoly(), merge=[["north", "south"]]).summary["structures"]["restructured"]["price"] == approx(
        55
    )


def test_structures_that_do_not_apply_do_not_stop_the_rest():
    found = structures(KNOWN / "fixed-load.yaml").summary["structures"]
    assert [entry["status"] for entry in found.values()] == ["equilibrium"] * 2 + ["not_applicable"] * 2


@pytest.mark.parametrize("seed", [0, 1, 2, 4])
def test_a_split_changes_nothing_under_competition_or_monopoly(seed):
    case = eqrun.load(random_market(seed, nonlinear=seed % 2))
    parts = restructured(case, dict.fromkeys(case.spec.firms, 2), ())
    for rule in ("perfect", "monopoly"):
        assert price_gap(solved(parts, rule), solved(case, rule)) < 1e-4


@pytest.mark.parametrize("option", [("--split", "nort=2"), ("--split", "north=x"), ("--merge", "north")])
def test_wrong_restructurings_are_refused(option, tmp_path):
    done = run("structures", KNOWN / "duopoly.yaml", *option, "-o", tmp_path)
    assert done.exit_code == 2 and option[0] in done.stderr


@pytest.mark.parametrize("change", [{"split": {"north": 2}}, {"merge": [["north", "south"]]}])
def test_restructuring_leaves_the_callers_case_as_it_was(change):
    case = eqrun.load(duopoly(), {"demands.households.maximum_sales": {"north": 10, "south": 20}})
    structures(case, **change)
    assert column(eqrun.solve(case), "sales", "quantity") == approx([10, 20])


def test_a_mean_price_that_rises_while_every_price_falls_is_explained():
    case = duopoly(blocks={"night": {"hours": 1}, "day": {"hours": 1}})
    case["demands"]["households"]["intercept"] = {"night": 30, "day": 100}
    before, after = (solved(case, "perfect", **{"plants.*.cost": {"night": 10, "day": day}}) for day in (99, 60))
    [warning] = compare(before, after).summary["warnings"]
    assert "mean price rises only because" in warning and f"{-39 / 21:.4g}" in warning
    assert compare(*at_costs(case, 10, 20)).summary["warnings"] == []


def test_later_columns_follow_those_of_the_first_release():
    demands = compare(*at_costs(duopoly(), 10, 20)).table("demands")
    assert demands.column_names[10:13] == ["surplus_change", "habit", "method"]


def test_the_terminal_names_a_grid_and_hides_rounding(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    case = duopoly(nodes=["town", "port"], lines={"tie": {"from": "town", "to": "port", "reactance": 1}})
    case["demands"]["households"]["slope"] = 1e-4
    solved(case).write("a")
    solved(case, **{"plants.north_plant.fixed_cost": 7e-6}).write("b")
    printed = run("compare", "a", "b").stdout
    assert "lines around town" in printed and "e-0" not in printed


def test_structures_say_what_surplus_means_under_risk():
    case = duopoly(scenarios={"cold": {"probability": 0.5}, "mild": {"probability": 0.5}})
    case["market"] = {"risk": {"weight": 0.5, "tail": 0.5}}
    assert "need not have the highest total surplus" in structures(case).summary["warnings"][-1]
