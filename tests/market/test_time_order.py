"""Stocks and ramps in time order."""

import copy

import numpy as np
import pytest

import eqrun
from tests.support import column


def near(expected):
    return pytest.approx(expected, abs=1e-4)


def town(store, cost, blocks, **changes):
    """A load of 100, a plant with these costs by block, and a store."""
    return {
        "nodes": ["town"],
        "firms": {"f": {"market_power": 0}},
        "blocks": blocks,
        "plants": {"mill": {"firm": "f", "node": "town", "cost": dict(zip(blocks, cost, strict=True))}},
        "storages": {"store": {"firm": "f", "node": "town", **store}} if store else {},
        "demands": {"homes": {"node": "town", "quantity": 100}},
    } | changes


def test_a_store_cannot_give_what_it_gets_later():
    store, blocks = {"charge_capacity": 10, "volume": 10}, ["dear", "cheap"]
    saved = [
        7000 - eqrun.solve(town(store | cyclic, [60, 10], blocks, chronological=order)).summary["total_cost"]
        for order, cyclic in ((False, {}), (True, {}), (True, {"cyclic": True}))
    ]
    assert saved == near([500, 0, 500])


def test_a_stock_follows_its_equation():
    store = {"charge_capacity": 10, "efficiency": 0.9, "discharge_efficiency": 0.8, "standing_loss": 0.1}
    store |= {"initial": 100, "final": 0, "inflow": 5, "inflow_rate": {"a": 2, "b": -1}}
    result = eqrun.solve(town(store, [10, 60], {"a": {"hours": 2}, "b": {"hours": 3}}, chronological=True))
    stock = 0.81 * 100 + 2 * (9 + 1 + 2)
    assert column(result, "stocks", "stock") == near([stock, 0])
    assert column(result, "storage_flows", "discharge") == near([0, 0.8 * 0.729 * stock / 3])
    assert column(result, "stocks", "water_value") == near([48 * 0.729, 48])


def test_a_block_may_last_longer_for_stocks_than_for_money():
    blocks = {"a": {"hours": 100, "duration": 1}, "b": {"hours": 100, "duration": 2}}
    result = eqrun.solve(town({"charge_capacity": 10}, [10, 60], blocks, chronological=True))
    assert column(result, "production", "quantity") == near([110, 95])


def test_charging_and_holding_have_their_costs():
    blocks = {"a": {"hours": 2}, "b": {"hours": 2}}
    store = {"charge_capacity": 10, "charge_cost": 3, "holding_cost": 4}
    result = eqrun.solve(town(store, [10, 60], blocks, chronological=True))
    assert result.summary["total_cost"] == pytest.approx(14000 - 20 * (50 - 3 - 2 * 4))


def test_a_negative_inflow_must_be_made_up():
    result = eqrun.solve(town({"charge_capacity": 50, "inflow": -30}, [10], ["all"]))
    assert column(result, "production", "quantity") == near([130])


def test_power_and_energy_expand_together_or_apart():
    blocks, plan = {"a": {"hours": 4}, "b": {"hours": 4}}, {"cost": 50, "lead": 0}
    new = {"capacity": 0, "volume": 0}
    together = new | {"expansion": plan | {"volume": 2, "charge_capacity": 1}}
    apart = new | dict.fromkeys(["expansion", "charge_expansion"], plan) | {"volume_expansion": plan | {"cost": 1}}
    for store, added in (
        (together, {"store": 200}),
        (apart, {"store": 100, "store.charge_capacity": 100, "store.volume": 400}),
    ):
        result = eqrun.solve(town(store, [10, 60], blocks, chronological=True))
        assert {row["asset"]: row["added"] for row in result.table("expansions").to_pylist()} == near(added)


def test_a_ramp_holds_within_a_cycle_only():
    blocks = {"a": {"cycle": "x"}, "b": {"cycle": "x"}, "c": {"cycle": "x"}, "d": {"cycle": "y"}}
    case = town(None, [50] * 4, blocks)
    case["demands"]["homes"]["quantity"] = {"a": 10, "b": 100, "c": 5, "d": 100}
    case["plants"]["coal"] = {"firm": "f", "node": "town", "capacity": 100, "ramp": 0.2}
    assert column(eqrun.solve(case), "production", "quantity", plant="coal") == near([10, 25, 5, 100])
    case["plants"]["coal"]["ramp_down"] = 1
    assert column(eqrun.solve(case), "production", "quantity", plant="coal") == near([10, 30, 5, 100])


def open_store(**store):
    return {
        "nodes": ["town"],
        "periods": ["summer", "winter"],
        "firms": {"a": {"market_power": 0}, "b": {"market_power": 0}},
        "plants": {"well": {"firm": "a", "node": "town", "cost": {"summer": 30, "winter": 10}}},
        "storages": {"store": {"node": "town", "charge_capacity": 500, "cost": 1, **store}},
        "demands": {"homes": {"node": "town", "quantity": 100}},
    }


def test_each_firm_has_its_own_opening_stock_and_gives_it_back():
    case = open_store(initial={"a": 20, "b": 50})
    result = eqrun.solve(case)
    # Firm b has no well from which to refill.
    assert column(result, "storage", "stock") == near([0, 20, 50, 50])
    assert column(result, "storage", "opening_stock", period="summer") == near([20, 50])
    assert column(eqrun.solve(open_store(initial={"a": 20, "b": 50}, final=0)), "storage", "stock") == near([0] * 4)


def test_a_filling_duty_pays_firms_to_hold_stock():
    result = eqrun.solve(open_store(volume=100, minimum_fill={"summer": 0.9, "winter": 0}))
    assert column(result, "storage", "stock") == near([90, 0])
    assert column(result, "storage", "stock_tariff", period="summer") == near([-21])


def representative_days(owner, standing_loss):
    """Two kinds of day. Energy is cheap on the first, so the store fills and then drains over many passes."""
    days = {"wet": (3, [60, 100]), "dry": (4, [90, 160])}
    blocks = {f"{day}{k}": {"hours": 6 * n, "cycle": day, "repeats": n} for day, (n, _) in days.items() for k in (0, 1)}
    intercept = {f"{day}{k}": levels[k] for day, (_, levels) in days.items() for k in (0, 1)}
    store = {"node": "town", "charge_capacity": 30, "efficiency": 0.9, "standing_loss": standing_loss, "cyclic": True}
    return {
        "nodes": ["town"],
        "blocks": blocks,
        "firms": ["a", "b"],
        "plants": {firm: {"firm": firm, "node": "town", "cost": 5, "quadratic_cost": 0.6} for firm in "ab"},
        "storages": {"store": store | owner},
        "demands": {"homes": {"node": "town", "intercept": intercept, "slope": 1}},
    }


def written_out(case):
    full, intercept = copy.deepcopy(case), case["demands"]["homes"]["intercept"]
    passes = [(day, n) for day in ("wet", "dry") for n in range(case["blocks"][f"{day}0"]["repeats"])]
    steps = {f"{day}{k}-{n}": f"{day}{k}" for day, n in passes for k in (0, 1)}
    full |= {"chronological": True, "blocks": {step: {"hours": 6} for step in steps}}
    full["demands"]["homes"]["intercept"] = {step: intercept[block] for step, block in steps.items()}
    return full


@pytest.mark.parametrize("owner", [{"firm": "a"}, {}])
def test_representative_days_agree_with_the_days_written_out(owner):
    """That is exact where the full market would treat like days alike: without losses or a volume that binds."""
    case = representative_days(owner, 0)
    short, full = eqrun.solve(case), eqrun.solve(written_out(case))
    assert max(column(short, "storage_flows", "charge")) > 1
    price = {row["block"]: row["price"] for row in short.table("prices").to_pylist()}
    for row in full.table("prices").to_pylist():
        assert row["price"] == near(price[row["block"].partition("-")[0]])
    assert short.summary["total_cost"] == pytest.approx(full.summary["total_cost"], rel=1e-6)


def test_the_stock_keeps_its_limits_in_every_pass():
    case = representative_days({"firm": "a", "volume": 150, "minimum_stock": 20}, 0.002)
    result = eqrun.solve(case)
    net = 0.9 * np.array(column(result, "storage_flows", "charge")) - column(result, "storage_flows", "discharge")
    stocks = column(result, "storage", "opening_stock")
    for step in [0, 1] * 3 + [2, 3] * 4:
        stocks.append(0.998**6 * stocks[-1] + 6 * net[step])
    assert [min(stocks[1:]), max(stocks[1:]), stocks[-1]] == near([20, 150, stocks[0]])
    assert column(result, "stocks", "first_pass_stock") == near([stocks[k] for k in (1, 2, 7, 8)])
    assert column(result, "stocks", "stock") == near([stocks[k] for k in (5, 6, 13, 14)])


def test_a_store_that_outruns_its_volume_without_time_order_gets_a_warning():
    store, blocks = {"charge_capacity": 40, "efficiency": 0.9, "volume": 10}, ["night", "noon"]
    (warning,) = eqrun.solve(town(store, [10, 60], blocks)).summary["warnings"]
    assert all(word in warning for word in ("moves 36", "chronological", "throughput"))
    for case in (town(store | {"throughput": 20}, [10, 60], blocks), town(store | {"volume": 36}, [10, 60], blocks)):
        assert eqrun.solve(case).summary["warnings"] == []


def test_an_empty_store_has_no_tariff():
    assert column(eqrun.solve(open_store(volume=100)), "storage", "stock_tariff") == near([0, 0])
