"""Elastic demands of 0 and negative net loads."""

import pytest
from pytest import approx

import eqrun
from tests.support import column, duopoly

HEATING = {"node": "town", "price": 40, "elasticity": -0.5, "quantity": {"summer": 0, "default": 100}}


def verified(case):
    result = eqrun.solve(case)
    assert eqrun.verify(case, result).status == "verified"
    return result


@pytest.mark.parametrize(
    ("time", "fields", "price"),
    [
        ("periods", {}, 140 / 3),
        ("periods", {"lag": 0.3}, 140 / 3),
        ("blocks", {"block_elasticities": {"winter": {"summer": 0.2}}}, 140 / 3),
        ("blocks", {"curve": "isoelastic", "elasticity": -2}, 10 / 0.75),
    ],
)
def test_an_empty_market_buys_nothing_and_moves_no_other(time, fields, price):
    result = verified(duopoly(demands={"heating": HEATING | fields}, **{time: ["summer", "winter"]}))
    assert column(result, "prices", "price") == approx([40, price])
    assert column(result, "prices", "quantity")[0] == 0


def test_a_flat_tariff_passes_over_an_empty_market():
    case = duopoly(blocks=["spring", "summer", "winter"], market={"competition": "perfect"})
    case["demands"] = {"heating": HEATING | {"same_price_across": ["block"]}}
    for plant in case["plants"].values():
        plant["cost"] = {"winter": 30, "default": 10}
    assert column(verified(case), "prices", "price") == approx([20, 40, 20])


def test_an_empty_market_in_a_pool_is_no_way_around_the_mark_up():
    case = duopoly(nodes=["town", "city"], market={"arbitrage": True})
    case["lines"] = {"tie": {"from": "town", "to": "city", "reactance": 1}}
    case["demands"]["heating"] = HEATING | {"node": "city", "quantity": 0}
    assert column(verified(case), "prices", "price", demand="households") == approx([40])


def test_firms_buy_a_negative_load_and_sell_it_on():
    case = duopoly(nodes=["town", "village"], blocks=["noon", "evening"], market={"competition": "perfect"})
    case["arcs"] = {"feeder": {"from": "village", "to": "town", "cost": 1}}
    village = {"node": "village", "quantity": {"noon": -20, "evening": -5}, "price_cap": 3}
    case["demands"] = {"city": {"node": "town", "quantity": 100}, "village": village}
    result = verified(case)
    assert column(result, "prices", "price") == approx([10, 10, 9, 9])
    assert sum(column(result, "production", "quantity", block="noon")) == approx(80)
    assert result.summary["accounts"]["payments"] == approx(result.summary["total_cost"])


def test_a_reference_quantity_cannot_be_negative():
    with pytest.raises(eqrun.CaseError, match="quantity: must be 0 or more at a reference point"):
        eqrun.solve(duopoly(demands={"heating": HEATING | {"quantity": -1}}))
