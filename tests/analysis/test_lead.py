import json

import numpy as np
import pytest
from pytest import approx

import eqrun
from eqrun.analysis.lead.profit_gradient import profit_gradient
from eqrun.analysis.response import Response
from eqrun.market.market import Market
from eqrun.methods.options import Options
from eqrun.problem.program import Point
from eqrun.results.accounts import settle
from eqrun.solving import solve_market
from tests.analysis.guides import follow
from tests.random_markets import random_market
from tests.support import ROOT, column, duopoly, run

EXAMPLE = ROOT / "cases" / "leader.yaml"
TAX = {"regulator": {"resources.co2.price": (-50, 80)}}


def sales(result):
    return column(result, "sales", "quantity")


def test_the_guide_runs_and_gives_the_textbook_answers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed = follow("lead.md")
    assert "not proven" in printed[1]
    leader, forward, tax, peaks = (
        eqrun.read_results(f"results/{name}") for name in ("first", "forward", "tax", "peaks")
    )
    assert sales(leader) == approx([45, 22.5])
    assert column(leader, "agents", "payoff") == approx([1012.5])
    assert column(forward, "choices", "value") == approx([18, 18], rel=1e-4)
    assert column(forward, "prices", "price") == approx([28], rel=1e-5)
    assert max(column(forward, "agents", "could_gain")) < 1e-5
    assert tax.summary["choices"] == approx({"resources.co2.price": 15}, rel=1e-5)
    assert column(tax, "agents", "payoff") == approx([1250])
    # With south's capacity at 27, profit has a peak of 992.25 at the Cournot point and a higher one at 45.
    assert column(peaks, "choices", "start") + column(peaks, "choices", "value") == approx([31.5, 45])
    assert column(peaks, "agents", "payoff_at_start") + column(peaks, "agents", "payoff") == approx([992.25, 1012.5])
    assert max(column(peaks, "search", "residual")) <= peaks.summary["tolerance"]


def test_the_first_of_five_firms_leads():
    result = eqrun.lead(ROOT / "cases" / "five-firms.yaml", leader="f1", starts=1)
    assert sales(result)[0] == approx(42.538, abs=5e-4)
    assert column(result, "firms", "profit", firm="f1") == approx([203.155], abs=5e-4)


def test_each_independent_block_finds_its_own_peak_or_kink():
    # South's capacity gives the low peak, the high peak, and then north's capacity and south's exit are kinks.
    case = eqrun.load(
        duopoly(blocks={"low": {"hours": 1}, "high": {"hours": 500}, "full": {"hours": 7}, "exit": {"hours": 30}}),
        {
            "plants.south_plant.capacity": {"low": 25, "high": 27, "default": 99},
            "plants.south_plant.cost": {"exit": 46, "default": 10},
            "plants.north_plant.capacity": {"full": 38, "default": 99},
        },
    )
    result = eqrun.lead(case, leader="north", starts=4)
    assert column(result, "choices", "value") == approx([32.5, 45, 38, 54], rel=1e-5)
    assert result.summary["search"]["solves"] < 150


def test_a_leader_shares_one_plant_between_two_markets():
    case = duopoly()
    case["demands"]["industry"] = {"node": "town", "intercept": 70, "slope": 1}
    case["plants"]["north_plant"]["capacity"] = 55
    # Its marginal profits, 45 - q and 30 - q, are equal where the plant is full.
    assert column(eqrun.lead(case, leader="north", starts=1), "choices", "value") == approx([35, 20], rel=1e-4)


def fringe(**demand):
    """A fixed load of 100. North has a cost of 10, and price takers offer 70 at 20 and 20 more at 50."""
    case = duopoly(market={"competition": "perfect"}, demands={"load": {"node": "town", "quantity": 100} | demand})
    case["plants"]["south_plant"] |= {"cost": 20, "capacity": 70}
    case["plants"]["peaker"] = {"firm": "south", "node": "town", "cost": 50, "capacity": 20}
    return case


def test_a_leader_withholds_up_to_a_step_of_the_fringe_or_the_cap_but_buys_freely():
    case = fringe(price_cap={"scarce": 3000, "default": 100}, quantity={"sunny": -5, "default": 100})
    case["blocks"] = ["plain", "scarce", "sunny"]
    case["plants"]["north_plant"]["minimum"] = {"sunny": -9, "default": 0}
    result = eqrun.lead(case, leader="north", starts=2)
    assert column(result, "choices", "value") == approx([30, 10, -5], rel=1e-5)
    assert column(result, "prices", "price") == approx([50, 3000, 10], rel=1e-5)
    assert "prices are not unique" in result.summary["warnings"][0]


def test_a_pivotal_leader_without_a_price_cap_is_unbounded():
    with pytest.raises(eqrun.NoEquilibrium, match="north can raise its profit without end"):
        eqrun.lead(fringe(), leader="north", starts=1)


def test_two_leaders_and_a_follower():
    case = duopoly(firms=["north", "south", "west"])
    case["plants"]["west_plant"] = {"firm": "west", "node": "town", "cost": 10}
    assert sales(eqrun.lead(case, leader=["north", "south"], starts=1)) == approx([30, 30, 15], rel=1e-4)


def test_a_firm_chooses_a_limit():
    # South does best to shut north out, whatever the range's other end.
    quota = {"south": {"demands.households.maximum_sales.north": (5, 50)}}
    assert sales(eqrun.lead(duopoly(), choose=quota, starts=1)) == approx([5, 42.5])
    # A cap on emissions of 50 does what a tax of 15 does.
    cap = eqrun.lead(EXAMPLE, choose="regulator:resources.co2.limit=0:100", damage={"co2": 40}, starts=1)
    assert cap.summary["choices"] == approx({"resources.co2.limit": 50}, rel=1e-5)


def test_the_regulator_weighs_what_it_is_told_to():
    # Without damage, a subsidy of 45 brings the price down to cost. Consumers alone want all the subsidy they can get.
    assert column(eqrun.lead(EXAMPLE, choose=TAX, starts=1), "choices", "value") == approx([-45], rel=1e-5)
    assert column(eqrun.lead(EXAMPLE, choose=TAX, objective="consumers", starts=1), "choices", "value") == [-50]


def test_a_cycle_is_reported_and_leaves_the_folder_alone(tmp_path):
    # North wants the product of its emission rate and the tax to be low, and south wants it high.
    choices = ["north:plants.north_plant.uses.co2=-1:1", "south:resources.co2.price=-5:5"]
    options = [word for choice in choices for word in ("--choose", choice)]
    settings = ["--set", "plants.south_plant.uses.co2=0", "--set", "resources.co2.price=5", "--starts", 1]
    done = run("lead", EXAMPLE, *options, *settings, "--json", "-o", tmp_path / "out")
    assert done.exit_code == 4 and "go round in a circle" in done.stderr
    search = json.loads(done.stdout)["search"]
    assert search["ending"] == "cycled" and sorted(tuple(point.values()) for point in search["cycle"]) == [
        (-1, -5),
        (1, 5),
    ]
    assert [path.name for path in tmp_path.iterdir()] == ["out.unconverged"]


def test_points_without_an_equilibrium_are_passed_over():
    case = eqrun.load(fringe(), {"plants.north_plant.capacity": 0})
    result = eqrun.lead(case, choose={"north": {"plants.north_plant.capacity": (0, 25)}}, starts=1)
    assert column(result, "firms", "profit", firm="north") == approx([25 * 40])
    assert result.summary["search"]["without_equilibrium"] > 0


def test_workers_change_nothing():
    one, two = (eqrun.lead(duopoly(), leader="north", starts=1, workers=count) for count in (1, 2))
    assert column(one, "search", "payoff") == column(two, "search", "payoff")


def test_the_time_limit_gives_no_answer():
    with pytest.raises(eqrun.NotConverged, match="time limit") as stopped:
        eqrun.lead(duopoly(), leader="north", time_limit=1e-9)
    assert sales(stopped.value.result) == approx([30, 30])


def test_the_solved_case_holds_the_commitment_on_a_tree():
    scenarios = {
        "now": {},
        "cold": {"parent": "now", "probability": 0.3},
        "mild": {"parent": "now", "probability": 0.7},
    }
    case = duopoly(periods=["one", "two"], blocks=["day", "night"], scenarios=scenarios)
    case["demands"]["households"]["intercept"] = {"cold": {"day": 130, "night": 110}, "default": 100}
    result = eqrun.lead(case, leader="north", starts=1)
    assert column(result, "sales", "quantity", firm="north") == approx([45, 45, 60, 50, 45, 45], rel=1e-5)
    assert eqrun.verify(json.loads(result._case), result).status == "verified"


@pytest.mark.parametrize("seed", range(4))
def test_the_derivative_by_all_costs_at_once_is_that_of_the_accounts(seed):
    market = Market(eqrun.load(random_market(seed, nonlinear=seed % 2)))
    result, solution = solve_market(market, "direct", Options(None, None, 1e-8), {})
    problem, point, size = market.problem, solution.point, result.summary["accounts"]["payments"]
    push = 1e-7 * problem.variables.worth * np.random.default_rng(seed).normal(size=problem.program.size)
    push[np.setdiff1d(np.arange(len(push)), market.sales.index)] = 0.0
    response = Response(problem, point)
    dx, dy = response.to(push[:, None], np.zeros((len(point.y), 1)), np.zeros((len(push), 1)))
    before, after = (
        settle(market, market.read(at)).firms["profit"][0]
        for at in (point, Point(point.x + dx[:, 0], point.y + dy[:, 0]))
    )
    predicted = response.by_costs(profit_gradient(market, 0, point)) @ push
    assert predicted == approx(after - before, rel=1e-3, abs=1e-13 * size)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "nobody chooses first"),
        ("--leader nort", "--leader: unknown firm 'nort'; did you mean 'north'?"),
        ("--choose north:cost", "--choose: expected AGENT:PATH=LOW:HIGH"),
        ("--choose regulater:resources.co2.price=0:1", "did you mean 'regulator'?"),
        ("--choose north:resources.co2.price=5:1", "must be finite and rise"),
        ("--choose north:resources.co2.price=5", "needs a range of two numbers"),
        ("--choose north:plants.nort_plant.cost=0:1", "--choose: plants: unknown name"),
        ("--choose north:firms.north.market_power=0:2", "--choose: firms.north.market_power"),
        ("--choose north:plants.*.cost=0:1 --choose south:plants.south_plant.cost=0:1", "chosen twice"),
        ("--leader north --damage co2=1", "--damage: concerns only the agent 'regulator'"),
        ("--choose regulator:resources.co2.price=0:1 --damage c02=1", "--damage: unknown resource"),
        ("--choose regulator:resources.co2.price=0:1 --damage co2", "expected RESOURCE=X"),
    ],
)
def test_wrong_studies_are_refused(arguments, message, tmp_path):
    done = run("lead", EXAMPLE, *arguments.split(), "-o", tmp_path / "out")
    assert done.exit_code == 2 and message in done.stderr


def test_errors_in_python_name_the_argument():
    with pytest.raises(eqrun.CaseError, match=r"^leader: unknown firm"):
        eqrun.lead(duopoly(), leader="nort")


@pytest.mark.parametrize(("weight", "choose"), [(0.5, ()), (0, "north:firms.north.risk.weight=0:0.5")])
def test_risk_aversion_is_refused_by_name(weight, choose):
    case = duopoly(scenarios={"cold": {"probability": 0.5}, "mild": {"probability": 0.5}})
    case["firms"] = {"north": {"risk": {"weight": weight, "tail": 0.5}}, "south": {}}
    with pytest.raises(eqrun.MethodError, match="lead cannot handle risk aversion"):
        eqrun.lead(case, leader="north", choose=choose)


@pytest.mark.parametrize(("high", "damage", "starts"), [(1000, 35, 8), (80, 40, 1)])
def test_a_cap_that_binds_by_less_than_a_step_of_the_scan_is_found(high, damage, starts):
    choose = {"regulator": {"resources.co2.limit": (0, high)}}
    result = eqrun.lead(EXAMPLE, choose=choose, damage={"co2": damage}, starts=starts)
    assert column(result, "choices", "value") == approx([90 - damage], rel=1e-4)


def test_price_takers_with_ample_capacity_choose_cournots():
    case = eqrun.load(duopoly(), {"plants.*.capacity": 100}, competition="perfect")
    choose = {firm: {f"plants.{firm}_plant.capacity": (0, 100)} for firm in ("north", "south")}
    result = eqrun.lead(case, choose=choose, starts=1)
    assert column(result, "choices", "value") == approx([30, 30], rel=1e-3)
    assert "also a weak equilibrium" in result.summary["warnings"][0]


def test_a_choice_that_matters_to_nobody_stays_as_written():
    case = eqrun.load(duopoly(), {"plants.*.capacity": 80})
    choose = {firm: {f"plants.{firm}_plant.capacity": (60, 100)} for firm in ("north", "south")}
    result = eqrun.lead(case, choose=choose, starts=1)
    assert column(result, "choices", "value") == approx([80, 80])
    assert all("makes a difference" in warning for warning in result.summary["warnings"])


def test_a_leader_under_a_price_cap_sells_until_the_price_would_fall():
    result = eqrun.lead(eqrun.load(duopoly(), {"demands.households.price_cap": 30}), leader="north", starts=1)
    assert sales(result) == approx([50, 20], rel=1e-5)
