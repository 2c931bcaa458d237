import numpy as np
import pytest

import eqrun
from eqrun.market.market import Market
from eqrun.methods import choice
from eqrun.methods.iterative.driver import Stalled
from eqrun.methods.routes.master import Master, TooFewRoutes
from eqrun.methods.routes.paths import Paths
from eqrun.synthetic.gas import gas
from eqrun.synthetic.investment import investment
from tests.random_markets import random_market
from tests.random_networks import random_network
from tests.random_systems import random_system
from tests.support import KNOWN, column, known_error, price_gap


def by_routes(case, **options):
    return eqrun.solve(case, method="dw", variant="routes", tol=1e-6, **options)


def two_ways(demand, **detour):
    """Gas at 10 reaches the town by a pipe of 20 at a toll of 1, or by a detour at 3 that loses a fifth."""
    return {
        "nodes": ["field", "hill", "town"],
        "firms": {"gas": {"market_power": 0}},
        "plants": {"well": {"firm": "gas", "node": "field", "cost": 10}},
        "arcs": {
            "pipe": {"from": "field", "to": "town", "cost": 1, "capacity": 20},
            "up": {"from": "field", "to": "hill", "cost": 2, "loss": 0.2},
            "down": {"from": "hill", "to": "town", "cost": 1, **detour},
        },
        "demands": {"homes": {"node": "town", **demand}},
    }


@pytest.mark.parametrize("demand", [{"intercept": 100, "slope": 1}, {"quantity": 84}])
def test_a_detour_is_found_once_the_pipe_is_full(demand):
    result = by_routes(two_ways(demand))
    assert column(result, "prices", "price") == pytest.approx([(10 + 2) / 0.8 + 1])
    assert column(result, "flows", "flow") == pytest.approx([20, 64 / 0.8, 64])
    assert column(result, "flows", "rent", link="pipe") == pytest.approx([16 - 11])


def test_a_load_is_served_however_dear_the_only_way():
    assert column(by_routes(two_ways({"quantity": 30}, cost=1e5)), "prices", "price") == pytest.approx([1e5 + 15])


@pytest.mark.parametrize("firms", [1, 3])
def test_a_load_that_no_routes_can_serve_is_named(firms):
    case = two_ways({"quantity": 84}, capacity=4)
    case["firms"] = {f"f{firm}": {"market_power": 0} for firm in range(firms)}
    case["plants"] = {f"well_{firm}": {"firm": firm, "node": "field", "cost": 10} for firm in case["firms"]}
    with pytest.raises(eqrun.NoEquilibrium, match=r"infeasible.*homes.* 60"):
        by_routes(case)


def test_a_circle_that_pays_is_used_to_its_limit_or_shown_to_have_none():
    case = two_ways({"intercept": 100, "slope": 1})
    case["arcs"]["back"] = {"from": "town", "to": "hill", "cost": -3, "capacity": 7}
    assert column(by_routes(case), "flows", "flow", link="back") == pytest.approx([7])
    del case["arcs"]["back"]["capacity"]
    with pytest.raises(eqrun.NoEquilibrium, match="unbounded"):
        by_routes(case)


@pytest.mark.parametrize("name", ["gas-seasons", "split-routes", "two-fuels", "hydro-thermal", "three-bus-pool"])
def test_known_answers(name):
    assert known_error(by_routes(KNOWN / f"{name}.yaml"), name) < 1e-4


@pytest.mark.parametrize(
    ("draw", "seed"),
    [(random_market, 43), (random_market, 94), (random_system, 0), (random_system, 1)]
    + [(random_network, seed) for seed in (*range(4), 6, 7, 8)],
)
def test_random_markets_agree_with_the_direct_method(draw, seed):
    """On quantities, since a market that nobody can serve has no one price."""
    bought, directly = (column(solve(draw(seed)), "prices", "quantity") for solve in (by_routes, eqrun.solve))
    assert bought == pytest.approx(directly, rel=1e-5, abs=1e-7)


def test_closed_arcs_around_an_empty_storage_show_no_wild_rent():
    case = two_ways({"intercept": 100, "slope": 1}, capacity=0)
    case["arcs"]["up"]["capacity"] = 0
    case["blocks"] = {"summer": {"hours": 2}, "winter": {"hours": 1}}
    case["storages"] = {"cave": {"node": "hill", "capacity": 5, "volume": 0, "efficiency": 0.9}}
    assert max(column(by_routes(case), "flows", "rent")) < 100


def shared_network():
    """Mostly price takers, with seasons, open storage, and a growing pipeline that one firm alone may use."""
    case = gas(20, 12)
    case["firms"] = {f"f{firm}": {"market_power": 0.5 * (firm < 4)} for firm in range(12)}
    case |= {"periods": ["now", "later"], "blocks": {"summer": {"hours": 200}, "winter": {"hours": 100}}}
    for demand in case["demands"].values():
        demand["intercept"] = {"summer": demand["intercept"] / 2, "winter": demand["intercept"]}
    case["storages"] = {f"cave{node}": {"node": f"n{node}", "capacity": 5e3, "volume": 1e5} for node in (2, 9)}
    own = {
        "from": case["plants"]["field7"]["node"],
        "to": "n3",
        "users": ["f7"],
        "loss": 0.02,
        "capacity": 0,
        "cost": -20,
    }
    case["arcs"]["own"] = own | {"expansion": {"cost": 100, "limit": 1e4}}
    return case


def test_plain_solve_generates_routes_where_they_win_and_says_so(monkeypatch):
    case = shared_network()
    assert eqrun.solve(case).summary["method"] == "direct"
    monkeypatch.setattr(choice, "_ROUTES_ABOVE", 1000)
    result, whole = eqrun.solve(case), eqrun.solve(case, variant="interior")
    summary = result.summary
    assert (summary["method"], summary["variant"], summary["tolerance"]) == ("dw", "routes", 1e-6)
    assert 'variant="interior"' in summary["choice"] and "choice" not in whole.summary
    assert summary["decomposition"]["master"]["variables"] < summary["variables"] / 3
    assert price_gap(result, whole) < 1e-6
    assert column(result, "firms", "profit") == pytest.approx(column(whole, "firms", "profit"), rel=1e-6)
    assert max(column(result, "shipments", "quantity", arc="own")) > 100


def test_routes_are_chosen_for_a_large_shared_network_alone():
    def chosen(case):
        return choice._routes_win(Market(eqrun.load(case)).problem)

    assert chosen(gas(100))
    assert not chosen(gas(13) | {"periods": [f"year{number}" for number in range(24)]})
    assert not chosen(investment(64, 6))
    assert not chosen(gas(100, 1) | {"periods": [f"year{number}" for number in range(24)]})


def test_plain_solve_goes_on_with_the_whole_problem_if_routes_fail(monkeypatch):
    def fail(*_):
        raise Stalled("the master problem could not be solved")

    monkeypatch.setattr(choice, "_ROUTES_ABOVE", 0)
    monkeypatch.setattr(choice, "_LARGE_NETWORK", 0)
    monkeypatch.setattr(Master, "solve", fail)
    assert choice._routes_win(Market(eqrun.load(gas(13))).problem)
    assert eqrun.solve(gas(13)).summary["variant"] == "interior"
    with pytest.raises(eqrun.NotConverged, match="master problem"):
        by_routes(gas(13))


def test_a_master_that_is_too_hard_gets_all_routes(monkeypatch):
    def solve(self, *arguments):
        if not self.working.all():
            raise TooFewRoutes
        return usual(self, *arguments)

    usual = Master.solve
    monkeypatch.setattr(Master, "solve", solve)
    result = by_routes(gas(5))
    assert result.summary["iterations"] == 1 and price_gap(result, eqrun.solve(gas(5))) < 1e-6


def test_a_limit_on_the_rounds_is_kept():
    with pytest.raises(eqrun.NotConverged, match="limit of 2 iterations"):
        by_routes(gas(13), max_iterations=2)


def test_detours_within_the_room_are_marked():
    """Node 0 reaches node 4 at 2 by node 1, at 3 by node 2, and at 9 by node 3."""
    paths = Paths(np.array([0, 0, 0, 1, 2, 3]), np.array([1, 2, 3, 4, 4, 4]), np.ones(6), 5)
    cost, toll = np.array([0.0, *[np.inf] * 4]), np.array([1.0, 2, 8, 1, 1, 1])
    paths.search(cost, toll, np.zeros(5))
    assert paths.detours(cost, toll, np.array([0.0, 0, 0, 0, 2])).tolist() == [True, True, False, True, True, False]


def test_only_the_circle_that_gains_is_marked():
    paths = Paths(np.array([0, 1, 2, 2, 3]), np.array([1, 2, 1, 3, 4]), np.ones(5), 5)
    cost = np.array([10.0, *[np.inf] * 4])
    assert paths.search(cost, np.array([1.0, 1, -2, 1, 1]), np.zeros(5)).tolist() == [False, True, True, False, False]


@pytest.mark.parametrize("seed", range(5))
def test_paths_are_the_cheapest(seed):
    random = np.random.default_rng(seed)
    start, end = np.sort(random.integers(30, size=90)), random.integers(30, size=90)
    ratio, toll = random.uniform(1, 1.1, 90), random.uniform(0, 5, 90)
    cost = np.where(np.arange(30) < 3, 10.0, np.inf)
    expected = cost.copy()
    for link in np.tile(np.arange(90), 30):
        expected[end[link]] = min(expected[end[link]], (expected[start[link]] + toll[link]) * ratio[link])
    paths = Paths(start, end, ratio, 30)
    assert not paths.search(cost, toll, np.zeros(30)).any()
    assert cost == pytest.approx(expected)
    used = paths.links_to(np.arange(30))
    assert sorted(end[used]) == [node for node in range(3, 30) if np.isfinite(cost[node])]
    assert cost[end[used]] == pytest.approx(((cost[start] + toll) * ratio)[used])
