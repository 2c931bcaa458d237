"""Each component against an answer worked out by hand."""

import math

import pytest
from pytest import approx

import eqrun
from tests.support import ROOT, column, duopoly

ISOELASTIC = {"node": "town", "curve": "isoelastic", "price": 20, "quantity": 50}


def solve(changes=None, **sections):
    return eqrun.solve(eqrun.load(duopoly(**sections), changes))


def prices(result):
    return column(result, "prices", "price")


def taker(plant=None, **sections):
    """One price-taking firm with one plant."""
    plants = {"p": {"firm": "f", "node": "town", "cost": 10} | (plant or {})}
    return solve(**{"firms": {"f": {"market_power": 0}}, "plants": plants} | sections)


@pytest.mark.parametrize(
    ("changes", "price"),
    [
        ({}, 40),
        ({"market.competition": "perfect"}, 10),
        ({"market.competition": "monopoly"}, 55),
        ({"firms.*.market_power": 0.5}, 28),
        ({"firms.*.price_response": 0.5}, 28),
        ({"firms.*.cartel": "both"}, 55),
        ({"firms.*.cartel": "both", "market.competition": "cournot"}, 40),
        ({"firms.*.price_response": 3, "demands.*.market_power": {"north": 1, "south": 1}}, 40),
        ({"demands.*.forward_sales": {"north": 18, "south": 18}}, 28),
        ({"demands.*.forward_sales": {"north": 18, "south": 18}, "firms.*.price_response": 1}, 28),
        ({"demands.*.forward_sales": {"north": 20}, "firms.*.cartel": "both"}, 45),
        ({"demands.*.sellers": ["north"]}, 55),
        ({"demands.*.maximum_sales.south": 10}, 50),
        ({"demands.*.minimum_sales.south": 50}, 30),
        ({"plants.*.cost": 150}, 100),
        ({"plants.*.quadratic_cost": 1}, 64),
    ],
)
def test_conduct(changes, price):
    assert prices(solve(changes)) == approx([price])


def test_a_line_that_binds_earns_the_price_difference():
    result = taker(
        nodes=["town", "port"],
        lines={"l": {"from": "port", "to": "town", "reactance": -0.3, "capacity": 25}},
        plant={"node": "port"},
    )
    assert (prices(result), column(result, "flows", "rent")) == (approx([75]), approx([65]))
    assert column(result, "wheeling_fees", "fee") == approx([0, -65], abs=1e-6)
    assert column(result, "operators", "rent") == approx([65 * 25])


def test_a_phase_shift_moves_flow_between_parallel_lines():
    line = {"from": "port", "to": "town", "reactance": 0.5}
    result = taker({"node": "port"}, nodes=["town", "port"], lines={"a": line, "b": line | {"phase_shift": 5}})
    assert column(result, "flows", "flow") == approx([50, 40])


def test_an_arc_counts_what_enters():
    arc = {"from": "port", "to": "town", "capacity": 50, "cost": 2, "quadratic_cost": 0.1, "loss": 0.2}
    result = taker({"node": "port"}, nodes=["town", "port"], arcs={"a": arc})
    assert prices(result) == approx([60])
    assert column(result, "shipments", "quantity") == approx([50])
    assert column(result, "tariffs", "tariff") == approx([0.8 * 60 - 10])
    assert column(result, "flows", "rent") == approx([38 - 2 - 10])


def test_joint_products_share_the_cost_of_their_input():
    outputs = {"power": 0.25, "heat": 0.75}
    result = taker(
        {"commodity": "gas"},
        commodities=["gas", *outputs],
        converters={"chp": {"node": "town", "inputs": {"gas": 0.8}, "output": outputs, "cost": 6}},
        demands={name: {"node": "town", "commodity": name, "intercept": 100, "slope": 1} for name in outputs},
    )
    assert prices(result) == approx([68, 4])
    assert column(result, "conversions", "quantity") == approx([160])


def test_water_is_worth_the_price_where_it_is_last_used():
    dam = {"node": "town", "firm": "f", "initial": 100, "final": 20, "inflow": {"wet": 40, "dry": 0}}
    result = taker({"cost": 90}, periods={"wet": {}, "dry": {"discount": 0.5}}, storages={"dam": dam})
    # Equal in present value: 100 - q = (100 - (120 - q)) / 2.
    assert prices(result) == approx([80 / 3, 160 / 3])
    assert column(result, "storage", "water_value") == approx(prices(result))


def test_inflow_that_cannot_be_stored_is_spilled():
    dam = {"node": "town", "firm": "f", "inflow": 80, "capacity": 30, "volume": 0}
    assert column(taker(storages={"dam": dam}), "storage", "spill") == approx([50])


@pytest.mark.parametrize(("lead", "expected"), [(0, [16, 16, 16]), (1, [80, 19, 19]), (2, [80, 80, 28])])
def test_expansion_pays_for_itself_in_the_periods_that_it_serves(lead, expected):
    result = taker({"capacity": 20, "expansion": {"cost": 18, "lead": lead}}, periods=["a", "b", "c"])
    assert prices(result) == approx(expected)
    assert column(result, "expansions", "added") == approx([80 - expected[-1], 0, 0], abs=1e-5)


@pytest.mark.parametrize(("volume", "price", "short"), [(50, 10, 0), (92, 8, 0), (100, 6, 6)])
def test_take_or_pay_lowers_the_marginal_cost_by_at_most_the_penalty(volume, price, short):
    result = taker(contracts={"c": {"plants": ["p"], "volume": volume, "penalty": 4}})
    assert prices(result) == approx([price])
    assert result.summary["accounts"]["penalties"] == approx(4 * short, abs=1e-6)


@pytest.mark.parametrize(("per", "limit", "expected"), [("period", 80, [60, 60]), ("horizon", 210, [35, 60])])
def test_a_resource_price_clears_its_limit(per, limit, expected):
    resource = {"co2": {"price": 0 if per == "horizon" else 5, "limit": limit, "per": per}}
    result = taker({"uses": {"co2": 2}}, periods={"a": {}, "b": {"discount": 0.5}}, resources=resource)
    assert prices(result) == approx(expected)
    assert column(result, "resource_prices", "price") == approx([(price - 10) / 2 for price in expected])


def test_a_fixed_load_pays_the_marginal_cost_of_its_shape():
    blocks = {"day": {"shape": [1, 3]}, "night": {}}
    load = {"load": {"node": "town", "quantity": {"day": 10, "night": 0}}}
    result = taker({"cost": {"day": [10, 30], "night": 7}}, blocks=blocks, demands=load)
    assert column(result, "production", "quantity") == approx([5, 15, 0])
    assert prices(result)[0] == approx(25)


def test_a_load_of_zero_is_priced_at_the_cost_of_serving_it():
    demands = duopoly()["demands"] | {"idle": {"node": "town", "quantity": 0}}
    assert prices(taker(demands=demands)) == approx([10, 10])


@pytest.mark.parametrize("curve", ["linear", "isoelastic"])
def test_a_flat_tariff_is_one_price_for_all_blocks_and_periods(curve):
    demand = ISOELASTIC | {"curve": curve, "elasticity": -0.5, "same_price_across": ["block", "period"]}
    cost = {"a": {"day": 40, "night": 10}, "b": 15}
    result = taker({"cost": cost}, periods=["a", "b"], blocks=["day", "night"], demands={"d": demand})
    assert prices(result) == approx([20] * 4)


def test_a_monopolist_sees_its_effect_on_the_next_period():
    demand = {"node": "town", "price": 50, "quantity": 50, "elasticity": -1, "lag": 0.5}
    result = solve({"market.competition": "monopoly"}, periods=["a", "b"], demands={"d": demand})
    # Profit is (90 - q1) q1 + (65 - q2 + q1 / 2) q2.
    assert column(result, "prices", "quantity") == approx([170 / 3, 140 / 3])


@pytest.mark.parametrize("variant", ["interior", "pies"])
@pytest.mark.parametrize(("competition", "price"), [("perfect", 10), ("cournot", 15), ("monopoly", 30)])
def test_isoelastic_mark_ups_follow_lerner(competition, price, variant):
    case = eqrun.load(duopoly(demands={"d": ISOELASTIC | {"elasticity": -1.5}}), competition=competition)
    assert prices(eqrun.solve(case, variant=variant)) == approx([price], rel=1e-5)


@pytest.mark.parametrize("variant", ["interior", "pies"])
def test_five_firms(variant):
    result = eqrun.solve(ROOT / "cases" / "five-firms.yaml", variant=variant)
    assert column(result, "sales", "quantity") == approx([36.933, 41.818, 43.707, 42.659, 39.179], abs=5e-4)


@pytest.mark.parametrize("expansion", [None, {"cost": 0, "limit": 20, "lead": 0}])
def test_golombek_cost(expansion):
    plant = {"capacity": 60 if expansion else 80, "golombek_cost": 6, "expansion": expansion}
    result = taker(plant, demands={"load": {"node": "town", "quantity": 60}})
    assert prices(result) == approx([10 + 6 * math.log(4)])
    assert result.summary["total_cost"] == approx(600 + 6 * (60 - 20 * math.log(4)))


def test_a_golombek_plant_may_run_closer_to_its_capacity_than_a_float_can_tell():
    assert prices(taker({"capacity": 20, "golombek_cost": 0.1})) == approx([80])


@pytest.mark.parametrize("method", ["direct", "benders", "auction"])
@pytest.mark.parametrize(("capacity", "cost", "tariff"), [(0, 2, 35), (9, 50, 50)])
def test_an_idle_arc_has_a_tariff_that_means_something(method, capacity, cost, tariff):
    town = duopoly()["demands"]["households"]
    case = duopoly(
        nodes=["town", "port"], arcs={"a": {"from": "port", "to": "town", "capacity": capacity, "cost": cost}}
    )
    case["plants"]["south_plant"] |= {"node": "port", "cost": 20}
    case["demands"]["sailors"] = town | {"node": "port"}
    result = eqrun.solve(case, method=method, solver="piqp")
    assert column(result, "tariffs", "tariff") == approx([tariff], rel=1e-3)
    assert column(result, "flows", "rent") == approx([tariff - cost], abs=0.05)


@pytest.mark.parametrize("method", ["direct", "benders", "dw", "auction"])
def test_a_prohibitive_backup_does_not_loosen_the_certificate(method):
    backups = {f"backup{i}": {"firm": "north", "node": "town", "cost": 1e6} for i in range(3)}
    case = duopoly(demands={"load": {"node": "town", "quantity": 30}})
    case["plants"] = {"main": {"firm": "north", "node": "town", "cost": 20, "capacity": 40}} | backups
    result = eqrun.solve(eqrun.load(case, competition="perfect"), method=method, solver="piqp")
    assert prices(result) == approx([20], rel=5e-4)
