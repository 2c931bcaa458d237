"""Availability, expansions, depletion, arcs and lines, on markets whose answers are known by hand."""

import pytest

import eqrun
from tests.support import column

TAKER = {"nodes": ["town"], "firms": {"f": {"market_power": 0}}}
CURVE = {"homes": {"node": "town", "intercept": 100, "slope": 1}}


def near(expected):
    return pytest.approx(expected, abs=1e-4)


def market(mill, **changes):
    return TAKER | {"plants": {"mill": {"firm": "f", "node": "town", **mill}}, "demands": CURVE} | changes


def prices(case):
    return column(eqrun.solve(case), "prices", "price")


def test_additions_follow_the_availability():
    mill = {"capacity": 10, "availability": {"day": 0.5, "night": 0}, "expansion": {"cost": 20, "lead": 0}}
    result = eqrun.solve(market(mill | {"technology": "solar"}, blocks=["day", "night"]))
    assert column(result, "prices", "price") == near([40, 100])
    (row,) = result.table("capacities").to_pylist()
    assert (row["kind"], row["technology"], row["firm"]) == ("plant", "solar", "f")
    assert [row["installed"], row["available"], row["expanded"]] == near([120, 30, 110])


def test_an_unlimited_plant_stops_where_it_is_unavailable():
    assert prices(market({"cost": 10, "availability": {"a": 0, "b": 1}}, blocks=["a", "b"])) == near([100, 10])


def test_a_minimum_share_counts_additions():
    demands = {"homes": {"node": "town", "intercept": {"day": 100, "night": 10}, "slope": 1}}
    mill = {"capacity": 0, "minimum_share": 0.5, "expansion": {"cost": 30, "lead": 0}}
    # (100 - K) + (10 - K / 2) / 2 = 30
    assert prices(market(mill, blocks=["day", "night"], demands=demands)) == near([40, -20])


def test_a_share_below_zero_lets_a_plant_consume():
    case = market({"cost": 10})
    case["plants"]["pump"] = {"firm": "f", "node": "town", "cost": 30, "capacity": 8, "minimum_share": -0.5}
    assert column(eqrun.solve(case), "production", "quantity") == near([94, -4])


@pytest.mark.parametrize(
    ("lifetime", "serving"),
    [
        (2, [0, 10, 10, 0]),
        (1.5, [0, 10, 5, 0]),
        ([0.9, 0.4, 0.2, 0.1], [0, 9, 4, 2]),
        ({"a": 1, "default": 9}, [0, 10, 0, 0]),
    ],
)
def test_an_addition_retires(lifetime, serving):
    plan = {"cost": 1, "limit": {"a": 10, "default": 0}, "lifetime": lifetime}
    result = eqrun.solve(market({"capacity": 0, "expansion": plan}, periods=list("abcd")))
    assert column(result, "production", "quantity") == near(serving)
    assert column(result, "capacities", "installed") == near(serving)


def test_each_path_has_its_own_total_limit_and_each_state_its_minimum():
    tree = {"now": {}, "up": {"parent": "now", "probability": 0.5}, "down": {"parent": "now", "probability": 0.5}}
    plan = {"cost": {"a": 900, "b": 1}, "lead": 0, "minimum": 2, "total_limit": {"up": 30, "down": 12}}
    result = eqrun.solve(market({"capacity": 0, "expansion": plan}, periods=["a", "b"], scenarios=tree))
    assert column(result, "expansions", "added") == near([2, 28, 10])


def test_a_mine_weighs_what_it_leaves_for_later():
    result = eqrun.solve(market({"depletion_cost": 1}, periods={"a": {}, "b": {"discount": 0.5}}))
    # 100 - b = a + b, and 100 - a = a + b / 2
    first, second = column(result, "production", "quantity")
    assert [first, second] == near([300 / 7, 200 / 7])
    assert result.summary["total_cost"] == pytest.approx(first**2 / 2 + ((first + second) ** 2 - first**2) / 4)


def two_towns(**links):
    costs = {"west": {"a": 10, "b": 60}, "east": {"a": 60, "b": 10}}
    return {
        "nodes": list(costs),
        "blocks": ["a", "b"],
        "firms": {"f": {"market_power": 0}},
        "plants": {node: {"firm": "f", "node": node, "cost": cost} for node, cost in costs.items()},
        "demands": {node: {"node": node, "quantity": 50} for node in costs},
        **{section: {"link": {"from": "west", "to": "east", **link}} for section, link in links.items()},
    }


def test_a_two_way_arc_has_its_costs_and_loss_each_way():
    case = two_towns(arcs={"two_way": True, "capacity": 20, "cost": 2, "loss": 0.1})
    result = eqrun.solve(case)
    assert column(result, "flows", "flow") == near([20, -20])
    assert column(result, "flows", "rent") == near([42, 42])
    assert column(result, "shipments", "backward") == near([0, 20])
    assert result.summary["total_cost"] == pytest.approx(2 * (70 * 10 + 32 * 60 + 20 * 2))
    assert eqrun.verify(case, result).summary["failures"] == []


def test_a_line_expands_for_both_directions():
    result = eqrun.solve(two_towns(lines={"reactance": 1, "capacity": 10, "expansion": {"cost": 70, "lead": 0}}))
    assert column(result, "expansions", "added") == near([40])
    assert column(result, "flows", "flow") == near([50, -50])
    assert sum(column(result, "flows", "rent")) == near(70)


@pytest.mark.parametrize("outage", [{"availability": {"a": 0, "b": 1}}, {"reactance": {"a": ".inf", "b": 1}}])
def test_an_open_line_leaves_islands(outage):
    result = eqrun.solve(two_towns(lines={"reactance": 1, "minimum_flow": -70} | outage))
    assert column(result, "flows", "flow") == near([0, -50])
    assert column(result, "prices", "price", block="a") == near([10, 60])


def test_only_its_users_ship_on_an_arc():
    case = {
        "nodes": ["port", "town"],
        "firms": ["a", "b"],
        "plants": {firm: {"firm": firm, "node": "port", "cost": 10} for firm in "ab"},
        "arcs": {"terminal": {"from": "port", "to": "town", "users": ["a"]}},
        "demands": CURVE,
    }
    assert prices(case) == near([55])
    assert prices(eqrun.load(case, {"arcs.terminal.users": ["a", "b"]})) == near([40])


def test_a_branch_of_no_probability_has_prices_and_moves_no_investment():
    tree = {"now": {}, "sure": {"parent": "now", "probability": 1}, "never": {"parent": "now", "probability": 0}}
    demands = {"homes": {"node": "town", "intercept": {"now": 100, "never": 500}, "slope": 1}}
    case = market({"capacity": 0, "expansion": {"cost": 30}}, periods=["a", "b"], scenarios=tree, demands=demands)
    assert prices(case) == near([100, 30, 430])


def test_a_block_of_no_hours_has_a_price_and_moves_no_investment():
    blocks = {"usual": {"hours": 10}, "leap": {"hours": {"a": 0, "b": 10}}}
    demands = {"homes": {"node": "town", "intercept": {"usual": 100, "leap": 120}, "slope": 1}}
    mill = {"capacity": 0, "expansion": {"cost": 400, "lead": 0, "lifetime": 1}}
    assert prices(market(mill, periods=["a", "b"], blocks=blocks, demands=demands)) == near([40, 60, 10, 30])


def test_a_discount_rate_counts_the_years_between_periods():
    result = eqrun.solve(market({"cost": 10}, periods={"2030": {}, "2032": {"discount": 2}}, discount_rate=0.25))
    assert column(result, "prices", "weight") == pytest.approx([1, 2 / 1.25**2])
