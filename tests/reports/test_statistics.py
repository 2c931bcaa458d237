import json
import math

import pytest

import eqrun
from tests.random_markets import random_market
from tests.random_systems import random_system
from tests.support import KNOWN, column, duopoly, run

COSTS = ("purchases", "running_cost", "resource_cost", "investment")


def row(result, table, **where):
    (found,) = [one for one in result.table(table).to_pylist() if where.items() <= one.items()]
    return found


def assert_has(found, **wanted):
    assert {name: found[name] for name in wanted} == pytest.approx(wanted, rel=1e-5, abs=1e-3, nan_ok=True)


def sunny_town():
    """Sun sets a price of 0 by day. By night gas does, at 30 + 0.5 x 20 of tax, and the battery gives its 10."""
    return {
        "nodes": ["town"],
        "units": {"price": "EUR/MWh", "quantity": "MW"},
        "chronological": True,
        "blocks": {"day": {"hours": 10}, "night": {"hours": 14}},
        "market": {"competition": "perfect"},
        "firms": ["green", "grey"],
        "plants": {
            "pv": {"firm": "green", "node": "town", "capacity": 200, "availability": {"day": 0.8, "night": 0}}
            | {"technology": "solar", "fixed_cost": 2},
            "ccgt": {"firm": "grey", "node": "town", "capacity": 150, "cost": 30, "uses": {"co2": 0.5}}
            | {"technology": "gas"},
        },
        "storages": {
            "cells": {"firm": "green", "node": "town", "capacity": 0, "charge_capacity": 50, "efficiency": 0.7}
            | {"technology": "battery", "expansion": {"cost": 100, "lead": 0, "limit": 10}, "charge_cost": 1}
        },
        "resources": {"co2": {"price": 20}},
        "demands": {"load": {"node": "town", "quantity": 100}},
    }


def test_a_day_of_sun_gas_and_a_battery_by_hand():
    result = eqrun.solve(sunny_town())
    pv, gas, cells = (row(result, "asset_statistics", asset=name) for name in ("pv", "ccgt", "cells"))
    assert_has(pv, installed=200, energy=1200, curtailment=400, capacity_factor=0.25, market_value=0, profit=-48)
    assert_has(gas, energy=1260, curtailment=0, capacity_factor=0.35, market_value=40, emissions=630, profit=0)
    assert_has(gas, revenue=50400, running_cost=37800, resource_cost=12600)
    assert_has(cells, installed=10, added=10, energy=140, consumed=200, market_value=40, investment=1000, profit=4400)
    assert_has(row(result, "technology_statistics", technology="gas"), energy=1260, emissions=630)
    assert_has(row(result, "firm_statistics", firm="green"), installed=210, energy=1340, market_value=5600 / 1340)
    assert_has(row(result, "node_statistics"), load=2400, price=40 * 14 / 24, energy=2600, consumed=200)
    assert_has(row(result, "resource_use"), used=630, paid=12600)


def test_output_is_valued_at_the_market_price_and_not_at_marginal_revenue():
    plant = row(eqrun.solve(duopoly()), "asset_statistics", asset="north_plant")
    assert_has(plant, installed=math.inf, energy=30, capacity_factor=math.nan, market_value=40, profit=900)


def test_energy_is_expected_and_money_is_discounted_too():
    scenarios = {
        "now": {},
        "low": {"parent": "now", "probability": 0.75},
        "high": {"parent": "now", "probability": 0.25},
    }
    case = duopoly(periods={1: {}, 2: {"discount": 0.5}}, scenarios=scenarios)
    case["demands"]["households"]["intercept"] = {"now": 100, "high": 190}
    plant = row(eqrun.solve(case), "asset_statistics", asset="north_plant")
    assert_has(plant, energy=30 + 0.75 * 30 + 0.25 * 60, profit=900 + 0.5 * (0.75 * 900 + 0.25 * 3600))


def test_a_storage_counts_what_it_moves_on_balance():
    case = duopoly(periods=[1, 2], market={"competition": "perfect"})
    case["plants"] = {"works": {"firm": "north", "node": "town", "cost": {1: 10, 2: 20}}}
    case["storages"] = {"tank": {"firm": "north", "node": "town", "charge_capacity": 500, "capacity": 500, "volume": 5}}
    assert_has(row(eqrun.solve(case), "asset_statistics", asset="tank"), energy=5, consumed=5, profit=50)


def test_a_node_without_consumers_has_a_price_too():
    case = duopoly(nodes=["field", "town"], market={"competition": "perfect"})
    case["plants"]["north_plant"] |= {"node": "field", "cost": 1, "capacity": 20}
    case["arcs"] = {"pipe": {"from": "field", "to": "town", "cost": 3}}
    result = eqrun.solve(case)
    assert column(result, "node_prices", "price") == pytest.approx([7, 10], rel=1e-5)
    assert_has(row(result, "asset_statistics", asset="north_plant"), market_value=7, profit=120)


def test_a_tonne_under_both_a_tax_and_a_cap_is_emitted_once():
    case = duopoly(resources={"co2_tax": {"price": 1}, "co2_cap": {"limit": 10}, "water": {"price": 1}})
    case["plants"]["north_plant"]["uses"] = {"co2_tax": 1, "co2_cap": 1, "water": 5}
    assert column(eqrun.solve(case), "asset_statistics", "emissions") == pytest.approx([10, 0], abs=1e-4)


def assert_adds_up(result):
    accounts, assets = result.summary["accounts"], result.table("asset_statistics").to_pylist()
    size = abs(accounts["payments"]) + abs(result.summary["total_cost"])

    def total(table, name, **where):
        return pytest.approx(sum(column(result, table, name, **where)), rel=1e-5, abs=1e-5 * size)

    assert sum(one["running_cost"] + one["investment"] for one in assets) == pytest.approx(
        result.summary["total_cost"], abs=1e-7 * size
    )
    assert sum(one["profit"] for one in assets if not one["firm"]) == pytest.approx(
        accounts["operator_rents"] - sum(column(result, "operators", "rent", kind="trader")), abs=1e-5 * size
    )
    for name in ("energy", "emissions", "added", "profit", *COSTS):
        assert sum(one[name] for one in assets) == total("technology_statistics", name)
        assert sum(one[name] for one in assets if one["firm"]) == total("firm_statistics", name)
        assert sum(one[name] for one in assets if one["kind"] not in ("arc", "line")) == total("node_statistics", name)
    for one in result.table("resource_prices").to_pylist():
        state = {key: one[key] for key in ("resource", "scenario", "period")}
        assert sum(column(result, "resource_use", "used", **state)) == pytest.approx(one["used"], rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_the_statistics_add_up_to_the_accounts(seed):
    assert_adds_up(eqrun.solve(random_market(seed, nonlinear=seed % 4 == 3)))
    assert_adds_up(eqrun.solve(random_system(seed)))


@pytest.mark.parametrize(
    "name", ["days", "line-outage", "three-bus", "two-regions", "two-fuels", "time-of-use", "gas-13"]
)
def test_price_takers_earn_just_what_their_assets_do(name):
    result = eqrun.solve(eqrun.load(KNOWN / f"{name}.yaml", competition="perfect"))
    assert_adds_up(result)
    for firm in result.table("firms").to_pylist():
        from_assets = sum(column(result, "firm_statistics", "profit", firm=firm["firm"]))
        assert from_assets == pytest.approx(firm["profit"], abs=1e-5 * result.summary["accounts"]["payments"])


def test_binding_is_weighted_by_hours_and_probability():
    case = duopoly(blocks={"peak": {"hours": 10}, "rest": {"hours": 8750}}, periods={1: {"discount": 0.5}})
    case["scenarios"] = {"cold": {"probability": 0.2}, "mild": {"probability": 0.8}}
    case["plants"]["north_plant"]["capacity"] = 100
    case["demands"]["households"]["intercept"] = {"cold": {"peak": 510, "rest": 50}, "mild": 50}
    assert_has(row(eqrun.solve(case), "binding_limits"), highest_rent=100, mean_rent=100)
    assert column(eqrun.solve(case), "binding_limits", "share") == pytest.approx([0.2 * 10 / 8760])


@pytest.mark.parametrize("owner", [{}, {"firm": "north"}])
@pytest.mark.parametrize("ordered", [False, True])
def test_a_stock_binds_where_it_is_full_or_due_and_not_for_its_holding_cost(owner, ordered):
    case = duopoly(periods=[1, 2, 3, 4], market={"competition": "perfect"}, chronological=ordered)
    case["plants"] = {"works": {"firm": "north", "node": "town", "cost": {1: 10, 2: 20, 3: 15, 4: 12}}}
    tank = {
        "node": "town",
        "charge_capacity": 50,
        "volume": 5,
        "holding_cost": 1,
        "minimum_stock": {"default": 0, 3: 2},
    }
    result = eqrun.solve(case | {"storages": {"tank": tank | owner}})
    limits = {one["kind"]: (one["share"], one["highest_rent"]) for one in result.table("binding_limits").to_pylist()}
    assert limits == {"storage volume": pytest.approx((0.25, 9)), "least stock": pytest.approx((0.25, 4))}


def test_an_empty_open_store_has_no_negative_tariff():
    case = duopoly(periods=[1, 2], storages={"tank": {"node": "town", "charge_capacity": 9, "volume": 9, "cost": 1}})
    case["demands"]["households"]["intercept"] = {1: 100, 2: 40}
    assert column(eqrun.solve(case), "storage", "stock_tariff") == pytest.approx([0] * 4, abs=1e-5)


def test_a_sweep_has_prices_and_welfare_even_where_surplus_has_no_level():
    runs = eqrun.sweep(duopoly(), {"firms.*.market_power": [0, 1]}, workers=1)
    assert column(runs, "runs", "price") == pytest.approx([10, 40], rel=1e-5)
    assert column(runs, "runs", "welfare") == pytest.approx([4050, 3600], rel=1e-5)
    runs = eqrun.sweep(sunny_town(), {"plants.ccgt.cost": [30, 31, "high"]}, workers=1)
    assert column(runs, "runs", "welfare_change") == pytest.approx([0, -1260, math.nan], rel=1e-5, nan_ok=True)


def test_a_sweep_keeps_a_table_that_only_some_runs_have():
    case = duopoly(market={"competition": "perfect"}, scenarios={name: {"probability": 0.5} for name in "ab"})
    runs = eqrun.sweep(case, {"market.risk": [None, {"weight": 0.5, "tail": 0.5}, None]}, workers=1)
    assert set(column(runs, "risk_values", "run")) == {2} and set(column(runs, "prices", "run")) == {1, 2, 3}


def test_the_terminal_shows_what_was_built_and_what_resources_cost(tmp_path):
    (tmp_path / "case.json").write_text(json.dumps(sunny_town()))
    lines = [line.split() for line in run("solve", tmp_path / "case.json", "-o", tmp_path / "out").stdout.splitlines()]
    assert lines[lines.index(["Built"]) + 2] == ["cells", "10", "10", "-", "1,000"]
    assert lines[lines.index(["Resource", "prices"]) + 2] == ["co2", "20"]
    assert ["gas", "plant", "150", "1,260", "35", "40"] in lines
    assert ["grey", "52.5", "50,400", "50,400", "0"] in lines
