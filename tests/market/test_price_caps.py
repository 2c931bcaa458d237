"""Price caps on elastic demand, against closed forms and each firm's own kinked problem."""

import numpy as np
import pytest
from pytest import approx

import eqrun
from eqrun.analysis.comparison.welfare import consumer_surplus
from tests.support import column, duopoly

CURVED = {"node": "town", "price": 40, "quantity": 50, "elasticity": -0.3, "curve": "isoelastic"}


def capped(cap=30, north=None, south=None, **demand):
    case = duopoly()
    case["plants"]["north_plant"] |= north or {}
    case["plants"]["south_plant"] |= south or {}
    case["demands"]["households"] |= {"price_cap": cap, **demand}
    return case


def figures(result):
    return [column(result, "prices", name)[0] for name in ("price", "quantity", "rationed")]


@pytest.mark.parametrize(
    ("case", "market", "sales"),
    [
        (capped(50), [40, 60, 0], [30, 30]),
        (capped(5), [5, 0, 95], [0, 0]),
        (capped(south={"cost": 20}), [30, 70, 0], [140 / 3, 70 / 3]),  # in proportion to the margins
        (capped(south={"capacity": 10}), [30, 70, 0], [60, 10]),
        (capped(forward_sales={"north": 10}), [30, 70, 0], [40, 30]),
        (capped(south={"capacity": 10}, market_power={"south": 0}), [30, 70, 0], [60, 10]),
        (capped() | {"market": {"competition": "monopoly"}}, [30, 70, 0], None),
        (capped(30, {"capacity": 5}, {"capacity": 5}) | {"market": {"competition": "perfect"}}, [30, 10, 60], [5, 5]),
    ],
)
def test_closed_forms(case, market, sales):
    result = eqrun.solve(case)
    assert figures(result) == approx(market, abs=1e-5)
    assert sales is None or column(result, "sales", "quantity") == approx(sales, abs=1e-5)


def test_a_cap_gives_a_monopolist_on_an_inelastic_curve_an_equilibrium():
    case = duopoly(demands={"households": CURVED | {"price_cap": 60}}, market={"competition": "monopoly"})
    assert figures(eqrun.solve(case)) == approx([60, 50 * 1.5**-0.3, 0], abs=1e-5)


@pytest.mark.parametrize("seed", range(16))
def test_no_firm_gains_anywhere_on_its_own_kinked_curve(seed):
    random = np.random.default_rng(seed)
    conducts = [{}, {"cartel": "club"}, {"cartel": "club"}, {"market_power": 0}, {"market_power": 0.4}]
    conducts.append({"price_response": 0.7})
    firms = {name: conducts[random.integers(len(conducts))] for name in "abc"}
    draws = {"cost": (5, 30), "quadratic_cost": (0, 0.2), "capacity": (10, 60)}
    plants = {
        f: {"firm": f, "node": "town"} | {key: random.uniform(*ends) for key, ends in draws.items()} for f in firms
    }
    cap, curved, hedge = random.uniform(25, 50), seed % 2, random.uniform(0, 8)
    demand = CURVED | {"elasticity": -1.2} if curved else {"node": "town", "intercept": 100, "slope": 1}
    demand |= {"price_cap": cap, "forward_sales": {"a": hedge}, "minimum_sales": {"a": hedge}}
    result = eqrun.solve({"nodes": ["town"], "firms": firms, "plants": plants, "demands": {"homes": demand}})
    sales = dict(zip(firms, column(result, "sales", "quantity"), strict=True))
    total = sum(sales.values())

    def curve(quantity):
        return 40 * (np.maximum(quantity, 1e-9) / 50) ** (-1 / 1.2) if curved else 100 - quantity

    assert figures(result)[0] == approx(min(cap, curve(total)))
    for name, firm in firms.items():
        own = np.append(np.linspace(hedge * (name == "a"), plants[name]["capacity"], 20_001), sales[name])
        step = own - sales[name]
        if "price_response" in firm:
            price = curve(total) - firm["price_response"] * step
        else:
            price = curve(total + firm.get("market_power", 1) * step)
        allies = [other for other in firms if other == name or "cartel" in firm.keys() & firms[other].keys()]
        position = sum(sales[ally] for ally in allies) - hedge * ("a" in allies) + step
        cost = plants[name]["cost"] * own + plants[name]["quadratic_cost"] * own**2
        profit = np.minimum(cap, price) * position - cost
        assert profit.max() <= profit[-1] + 1e-4


def two_towns(links, **market):
    case = duopoly(nodes=["town", "city"], market=market, **links)
    case["plants"]["south_plant"]["node"] = "city"
    case["demands"] = {node: {"node": node, "intercept": 100, "slope": 2, "price_cap": 30} for node in case["nodes"]}
    return case


@pytest.mark.parametrize("arbitrage", [False, True])
def test_a_grid_and_a_pool_sell_what_one_market_does(arbitrage):
    case = two_towns({"lines": {"tie": {"from": "town", "to": "city", "reactance": 1}}}, arbitrage=arbitrage)
    result = eqrun.solve(case)
    assert column(result, "prices", "quantity") == approx([35, 35], abs=1e-4)
    assert column(result, "production", "quantity") == approx([35, 35], abs=1e-4)
    assert eqrun.verify(case, result).status == "verified"


def test_a_full_link_rations_the_town_behind_it():
    case = two_towns({"arcs": {"pipe": {"from": "town", "to": "city", "capacity": 10}}})
    case["plants"]["south_plant"]["capacity"] = 5
    result = eqrun.solve(case)
    assert column(result, "prices", "rationed") == approx([0, 20], abs=1e-5)
    assert column(result, "flows", "rent") == approx([20])
    assert eqrun.verify(case, result).status == "verified"


@pytest.mark.parametrize(("north", "south", "gain"), [(50, 20, 0), (60, 10, 25), (30, 30, 200), (40, 40, 200)])
def test_verify_accepts_every_equilibrium_at_the_kink_and_nothing_else(north, south, gain):
    sales = {"north": north, "south": south}
    forced = eqrun.solve(capped(minimum_sales=sales, maximum_sales=sales))

    verdict = eqrun.verify(capped(), forced)
    assert verdict.status == ("rejected" if gain else "verified")
    assert verdict.summary["largest_gain"] == approx(gain, abs=1e-3)


def test_benders_finds_the_kink():
    result = eqrun.solve(capped(south={"cost": 20}), method="benders")
    assert column(result, "sales", "quantity") == approx([140 / 3, 70 / 3], rel=2e-3)


def test_surplus_under_rationing_goes_to_those_who_value_it_most():
    scarce = {"capacity": 20}
    free, rationed = eqrun.solve(capped(90, scarce, scarce)), eqrun.solve(capped(30, scarce, scarce))
    assert consumer_surplus(rationed)["surplus"] == approx([40 * (80 - 30)])
    change = eqrun.compare(free, rationed)
    assert (change.summary["consumer_surplus"], change.summary["total_surplus"]) == approx((1200, 0), abs=1e-4)
    assert column(change, "demands", "rationed_change") == approx([30])
    # This curve has no finite surplus, but the same 40 units change hands, so the change is a transfer.
    cases = [capped(90, scarce, scarce) | {"demands": {"homes": CURVED | {"price_cap": cap}}} for cap in (70, 50)]
    change = eqrun.compare(*map(eqrun.solve, cases)).summary
    assert (change["consumer_surplus"], change["surplus_method"]) == (approx(800), "exact")


LINKED = {"node": "town", "price": 40, "quantity": 50, "elasticity": -1, "price_cap": 30}
LINKED["block_elasticities"] = {"night": {"day": 0.4}, "day": {"night": 0.4}}


def test_linked_demand_responds_to_the_price_that_is_paid():
    case = duopoly(blocks=["day", "night"], demands={"homes": LINKED}, market={"competition": "perfect"})
    for plant in case["plants"].values():
        plant["capacity"] = {"day": 10, "night": 100}
    result = eqrun.solve(case)
    assert column(result, "prices", "quantity") == approx([20, 50 * (1 + 0.75 - 0.4 * 0.25)])
    assert column(result, "prices", "rationed") == approx([50 * (1 + 0.25 - 0.4 * 0.75) - 20, 0], abs=1e-5)
    assert eqrun.verify(case, result).status == "verified"


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (duopoly(blocks=["day", "night"], demands={"homes": LINKED}), "price_cap: does not go with cross-price"),
        (capped(same_price_across=["block"]), "price_cap: does not go with `same_price_across`"),
        (capped(slope=0), "price_cap: is below the whole demand curve"),
        # At the cap north would sell nothing, but a lower price would make its forward sales cheaper to cover.
        (capped(30, {"cost": 35}, forward_sales={"north": 20}), "forward_sales: firm north"),
    ],
)
def test_refusals_name_the_field(case, words):
    with pytest.raises(eqrun.CaseError, match=words):
        eqrun.solve(case)


def test_a_cap_above_the_curve_is_a_warning_and_adds_nothing():
    result = eqrun.solve(capped(100))
    assert "price_cap: has no effect" in result.summary["warnings"][0]
    assert result.summary["variables"] == eqrun.solve(duopoly()).summary["variables"]


@pytest.mark.parametrize(
    ("case", "north"),
    [
        (capped(80, {"cost": 35}, forward_sales={"north": 50}), 140 / 3),
        (capped(30, {"capacity": 20}, {"capacity": 45}, forward_sales={"north": 30}), 20),
    ],
)
def test_a_short_firm_that_cannot_reach_the_kink_is_no_trouble(case, north):
    result = eqrun.solve(case)
    assert column(result, "sales", "quantity", firm="north") == approx([north])
    assert eqrun.verify(case, result).status == "verified"
