import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import eqrun
from eqrun.methods.benders import sample
from eqrun.synthetic.investment import investment
from tests.random_markets import random_market
from tests.support import KNOWN, ROOT, assert_agrees, column, duopoly, known_error, price_gap


def benders(case, variant=None, **options):
    return eqrun.solve(case, method="benders", variant=variant, **options)


@pytest.mark.parametrize("variant", ["stage", "firm"])
@pytest.mark.parametrize("name", ["two-fuels", "hydro-thermal", "gas-seasons", "fixed-load"])
def test_known_answers(name, variant):
    assert known_error(benders(KNOWN / f"{name}.yaml", variant), name) < 5e-4


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from(["stage", "firm"]), st.booleans())
def test_it_agrees_with_the_direct_method_on_random_trees(seed, variant, asymmetric):
    case = random_market(seed, asymmetric, periods=3)
    case["plants"]["p0"] |= {"capacity": 15, "expansion": {"cost": 20, "limit": 30}}
    assert_agrees(case, benders(case, variant, solver="piqp"))


@pytest.mark.parametrize("lag", [0, 0.3])
def test_stages_with_asymmetric_demand_and_expansion(lag):
    changes = {"demands.uk_gas.cross_elasticities": {"uk_power": 0.2}, "demands.uk_gas.lag": lag}
    case = eqrun.load(ROOT / "cases" / "north-west-europe.yaml", changes)
    result = benders(case, "stage")
    assert result.summary["solver"] == "mcp" and sum(column(result, "expansions", "added")) > 1
    assert price_gap(result, eqrun.solve(case)) < 5e-4


def test_the_variant_is_chosen_from_the_case():
    assert benders(KNOWN / "two-fuels.yaml").summary["variant"] == "stage"
    assert benders(KNOWN / "hydro-thermal.yaml").summary["variant"] == "firm"


def test_a_tighter_tolerance_is_met_and_the_papers_measures_are_logged():
    result = benders(KNOWN / "hydro-thermal.yaml", "stage", tol=1e-6, solver="piqp")
    assert known_error(result, "hydro-thermal") < 1e-5
    gaps, steps = column(result, "iterations", "gap"), column(result, "iterations", "step")
    assert gaps[0] < 0 and abs(gaps[-1]) < 1e-6 * abs(gaps[0]) and steps[-1] < 1e-3 * max(steps)


def test_sales_that_a_firm_cannot_make_give_feasibility_cuts():
    assert any(column(benders(KNOWN / "hydro-thermal.yaml", "firm"), "iterations", "feasibility_cuts"))


def test_the_penalty_rises_where_scarcity_is_worth_more():
    load = {"node": "town", "quantity": 50, "price_cap": 1e5}
    case = eqrun.load(duopoly(demands={"load": load}), {"plants.*.capacity": 12}, competition="perfect")
    assert column(benders(case, "firm"), "prices", "quantity") == pytest.approx([24], rel=1e-4)


def wide_tree():
    """Each demand in each scenario has a level of its own, so no few scenarios stand for the rest."""
    case, draws = investment(128, 3), np.random.default_rng(0)
    for demand in case["demands"].values():
        levels = demand["intercept"]
        demand["intercept"] = {name: levels["base"] * draws.lognormal(0, 0.3) for name in levels}
    return case


def test_a_sample_in_the_master_spares_a_wide_tree_most_passes():
    result = benders(wide_tree())
    assert result.summary["iterations"] <= 15 and price_gap(result, eqrun.solve(wide_tree())) < 5e-4


def test_cuts_take_over_where_the_sample_stops_learning(monkeypatch):
    monkeypatch.setattr(sample.SampledMaster, "is_learning", property(lambda self: len(self._errors) < 1))
    result = benders(investment(64))
    assert column(result, "iterations", "cuts")[-1] > 0 and price_gap(result, eqrun.solve(investment(64))) < 5e-4


@pytest.mark.parametrize("name", ["three-bus", "three-bus-pool", "time-of-use"])
def test_known_answers_by_grid(name):
    assert known_error(benders(KNOWN / f"{name}.yaml", "grid"), name) < 5e-4


def test_a_plant_with_a_curve_stays_in_the_master():
    case = eqrun.load(duopoly(), {"plants.north_plant.capacity": 30, "plants.north_plant.golombek_cost": 5})
    assert price_gap(benders(case), eqrun.solve(case)) < 5e-4
    with pytest.raises(eqrun.MethodError, match="without golombek_cost"):
        benders(eqrun.load(case, {"plants.south_plant.capacity": 30, "plants.south_plant.golombek_cost": 5}))


@pytest.mark.parametrize(
    ("variant", "advice"),
    [("stage", 'variant="firm"'), ("grid", "needs lines")],
)
def test_a_case_without_the_structure_is_refused(variant, advice):
    with pytest.raises(eqrun.MethodError, match=advice):
        benders(duopoly(), variant)
