from copy import deepcopy

import numpy as np
import pytest
from pytest import approx

import eqrun
from benchmarks.generators.awkward import market as awkward_market
from eqrun.market.market import Market
from eqrun.methods.options import Options
from eqrun.methods.risk.conditions import Conditions
from eqrun.methods.risk.solve import solve_under_risk
from eqrun.problem.certificate import certify
from eqrun.problem.risk.certificate import certify_under_risk
from tests.analysis.guides import follow
from tests.risky_markets import investor, risky_market, risky_system
from tests.support import KNOWN, ROOT, column, duopoly, elastic_prices, keyed, known_error, price_gap, run

THREE = ROOT / "cases" / "three-equilibria.yaml"


def built(result):
    return sum(column(result, "expansions", "added"))


def with_probabilities(case, result, agent):
    """The risk-neutral case in which everybody believes what this agent does."""
    neutral = deepcopy(case)
    neutral["market"] |= {"risk": None, "risk_trading": False}
    for row in result.table("risk_probabilities").to_pylist():
        if row["agent"] == agent:
            neutral["scenarios"][row["scenario"]]["probability"] = row["adjusted_probability"]
    return neutral


@pytest.mark.parametrize("name", ["hydro-tree", "investment", "trading"])
def test_known_answers(name):
    assert known_error(eqrun.solve(KNOWN / "risk" / f"{name}.yaml"), f"risk/{name}") < 1e-6


def test_a_monopolist_builds_for_its_adjusted_probabilities():
    # The low future counts 0.75, so the marginal revenue 0.75 x 60 + 0.25 x 100 - 2 x capacity meets the cost of 30.
    result = eqrun.solve(investor())
    assert built(result) == approx(20)
    assert column(result, "risk_probabilities", "adjusted_probability") == approx([0.75, 0.25])
    assert column(result, "scenario_profits", "profit") == approx([200, 1000])
    values = result.table("risk_values").to_pylist()[0]
    assert (values["expected_profit"], values["value"], values["risk_premium"]) == approx((600, 400, 200))
    assert "several equilibria" in result.summary["warnings"][0]


def test_a_fixed_cost_decides_which_future_is_the_worst():
    case = investor()
    case["plants"]["works"]["fixed_cost"] = {"high": 5000, "default": 0}
    assert built(eqrun.solve(case)) == approx(30)


def test_a_subsidy_on_capacity_counts_in_the_future_that_pays_it():
    case = investor() | {"resources": {"support": {"price": {"high": 16, "default": 0}}}}
    case["plants"]["works"]["capacity_earns"] = {"support": 1}
    assert built(eqrun.solve(case)) == approx(20 + 0.25 * 16 / 2)


def test_an_operator_follows_the_markets_attitude():
    case = investor() | {"nodes": ["town", "field"], "market": {"competition": "perfect"}}
    case["plants"]["works"] = {"firm": "investor", "node": "field", "cost": {"now": 1, "low": 0, "high": 0}}
    case["arcs"] = {"pipe": {"from": "field", "to": "town", "capacity": 0, "expansion": {"cost": 30}}}
    assert built(eqrun.solve(case)) == approx(50)
    case["market"]["risk"] = {"weight": 0.5, "tail": 0.5}
    assert built(eqrun.solve(case)) == approx(40)


@pytest.mark.parametrize(("weight", "method"), [(0, "direct"), (0, "benders"), (1e-9, "direct")])
def test_no_weight_gives_the_risk_neutral_answer(weight, method):
    case = risky_market(14)
    case["firms"], case["market"] = {name: {} for name in case["firms"]}, {}
    neutral = eqrun.solve(case)
    result = eqrun.solve(case | {"market": {"risk": {"weight": weight, "tail": 0.2}}}, method=method)
    assert price_gap(result, neutral) < 5 * result.summary["tolerance"]
    assert column(result, "risk_values", "risk_premium") == approx([0] * result.table("risk_values").num_rows, abs=1e-4)


def test_starts_find_the_three_equilibria_of_gerard_leclere_and_philpott():
    result = eqrun.solve(THREE, starts=8, equilibrium=2)
    found = np.reshape(column(result, "equilibria_prices", "price", period="tomorrow"), (-1, 2))
    expected = [(1.22558, 2.06984), (1.23578, 2.10953), (1.24783, 2.15637)]
    assert np.sort(found, axis=0) == approx(np.array(expected), abs=1e-5)
    assert column(result, "prices", "price", period="tomorrow") == approx(found[1])
    assert result.summary["equilibria"] == 3 and sum(column(result, "equilibria", "starts")) == 8


@pytest.mark.parametrize("seed", [1, 2, 7, 9, 11, 12, 13, 454])
def test_random_markets_are_certified(seed):
    assert eqrun.solve(risky_market(seed)).summary["residual"] < 1e-6


@pytest.mark.parametrize(("seed", "weight", "tail", "traded"), [(110, 0.89, 0.8, False), (157, 0.6, 0.2, True)])
def test_badly_scaled_markets_are_certified(seed, weight, tail, traded):
    case = awkward_market(seed)
    case["market"] = case.get("market", {}) | {"risk": {"weight": weight, "tail": tail}, "risk_trading": traded}
    assert eqrun.solve(case).summary["residual"] < 1e-6


@pytest.mark.parametrize("seed", [1, 5, 17, 20])
def test_with_trading_all_act_as_if_the_adjusted_probabilities_were_true(seed):
    case = risky_system(seed, traded=True)
    result = eqrun.solve(case)
    neutral = eqrun.solve(with_probabilities(case, result, "f0"))
    assert elastic_prices(case, result) == approx(elastic_prices(case, neutral), rel=1e-5, abs=1e-4)
    assert result.summary["risk_premium"] > 0
    assert column(result, "risk_values", "value", kind="firm") == approx(column(neutral, "firms", "profit"), rel=1e-4)


def test_with_trading_price_takers_choose_the_best_plan():
    # Surplus is a x capacity - capacity^2 / 2 - 30 x capacity, where a is 70 at the adjusted probabilities.
    market = {"competition": "perfect", "risk_trading": True, "risk": {"weight": 0.5, "tail": 0.5}}
    result = eqrun.solve(investor() | {"market": market, "firms": ["investor"]})
    assert built(result) == approx(40) and result.summary["risk_premium"] == approx(400)
    assert not result.summary["warnings"]


@pytest.mark.parametrize("seed", [2, 5, 14, 16, 20, 23])
def test_profits_per_scenario_add_up_to_the_accounts(seed):
    result = eqrun.solve(risky_system(seed, nonlinear=seed % 2))
    expected = dict.fromkeys(column(result, "firms", "firm"), 0.0)
    for row in result.table("scenario_profits").to_pylist():
        if row["kind"] == "firm":
            expected[row["agent"]] += row["probability"] * row["profit"]
    assert list(expected.values()) == approx(column(result, "firms", "profit"), rel=1e-6, abs=1e-3)


@pytest.mark.parametrize("traded", [False, True])
def test_a_flat_tariff_is_what_sellers_receive(traded):
    case = investor() | {"market": {"risk": {"weight": 0.5, "tail": 0.5}, "risk_trading": traded}}
    case["plants"]["works"]["capacity"] = {"now": 10, "default": 0}
    case["demands"]["buyers"] |= {"intercept": {"now": 50, "low": 60, "high": 100}, "same_price_across": ["period"]}
    result = eqrun.solve(case)
    sold, price = column(result, "sales", "quantity"), column(result, "prices", "price")[0]
    due = [price * (sold[0] + later) - 30 * built(result) for later in sold[1:]]
    assert column(result, "scenario_profits", "profit") == approx(due)


@pytest.mark.parametrize("seed", [5, 16, 20])
def test_the_jacobian_is_the_derivative_of_the_residuals(seed):
    case = risky_system(seed, nonlinear=seed % 2)
    place = {key: case["demands"]["d0"][key] for key in ("node", "commodity")}
    case["demands"]["flat"] = place | {"intercept": 90, "slope": 1, "same_price_across": ["period"]}
    conditions, draws = Conditions(Market(eqrun.load(case)).risk), np.random.default_rng(seed)
    z, step = draws.uniform(0.3, 0.9, len(conditions.lower)), 1e-6 * draws.normal(size=len(conditions.lower))
    rows, columns, values = conditions.jacobian(z)
    change = (conditions.residuals(z + step) - conditions.residuals(z - step)) / 2
    moving = conditions.lower < conditions.upper
    assert np.bincount(rows, values * step[columns], len(z))[moving] == approx(change[moving], rel=1e-5, abs=1e-11)


def test_the_certificate_covers_the_risk_conditions():
    risk = Market(eqrun.load(investor())).risk
    solution = solve_under_risk(risk, "direct", Options(None, None, 1e-6))
    assert (
        certify_under_risk(risk, solution.point, solution.tails) < 1e-6 < certify(risk.problem, solution.point).residual
    )
    # The risk-neutral decisions suit the case's own probabilities, but those are not the worst.
    neutral = Market(eqrun.load(investor(weight=0))).risk
    point, tails = solve_under_risk(neutral, "direct", Options(None, None, 1e-6)).point, np.ones(risk.shape)
    assert certify(risk.tilted(tails), point).residual < 1e-6 and certify_under_risk(risk, point, tails) > 0.1


def test_without_links_between_states_risk_changes_values_alone():
    case = duopoly(scenarios={"low": {"probability": 0.5}, "high": {"probability": 0.5}})
    case["demands"]["households"]["intercept"] = {"low": 70, "high": 100}
    result = eqrun.solve(case | {"market": {"risk": {"weight": 0.4, "tail": 0.5}}}, starts=3)
    assert list(keyed(result, "prices", "price").values()) == approx([30, 40])
    assert column(result, "risk_values", "value") == approx([0.7 * 400 + 0.3 * 900] * 2)
    assert result.summary["equilibria"] == 1


@pytest.mark.parametrize(
    "options",
    [{"method": "benders"}, {"method": "dw"}, {"method": "auction"}, {"variant": "pies"}, {"solver": "piqp"}],
    ids=lambda options: next(iter(options.values())),
)
def test_other_methods_refuse_by_name(options):
    with pytest.raises(eqrun.MethodError, match=f"{next(iter(options.values()))} cannot handle risk"):
        eqrun.solve(investor(), **options)


def test_studies_that_need_derivatives_refuse_by_name():
    with pytest.raises(eqrun.MethodError, match="lead cannot handle risk"):
        eqrun.lead(investor(), leader="investor")
    with pytest.raises(eqrun.MethodError, match="calibrate cannot handle risk"):
        eqrun.calibrate(investor(), "observed.csv")


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("firms.investor.risk.weight", 1, "at least 0 and below 1"),
        ("firms.investor.risk.tail", 0, "above 0 and at most 1"),
        ("market.risk_trading", True, "needs `market.risk`"),
        ("plants.works.depletion_cost", {"now": 2, "low": 1, "high": 2}, "same in all branches"),
    ],
)
def test_what_cannot_be_followed_is_refused(path, value, words):
    with pytest.raises(eqrun.CaseError, match=words):
        eqrun.solve(eqrun.load(investor(), overrides={path: value}))


def test_trading_needs_a_finite_surplus():
    case = investor() | {"market": {"risk": {"weight": 0.5, "tail": 0.5}, "risk_trading": True}}
    case["demands"]["buyers"] = {"node": "town", "price": 50, "quantity": 9, "elasticity": -0.5, "curve": "isoelastic"}
    with pytest.raises(eqrun.CaseError, match="consumers' surplus"):
        eqrun.solve(case)


def test_limits_and_missing_equilibria_end_as_usual():
    with pytest.raises(eqrun.NotConverged, match="limit of 2 iterations"):
        eqrun.solve(investor(), max_iterations=2)
    with pytest.raises(eqrun.MethodError, match="the starts found 1"):
        eqrun.solve(investor(), starts=2, equilibrium=2)
    with pytest.raises(eqrun.MethodError, match="has no `risk`"):
        eqrun.solve(duopoly(), starts=2)
    case = investor()
    case["demands"]["buyers"]["minimum_sales"] = {"investor": 5}
    with pytest.raises(eqrun.NoEquilibrium, match="infeasible"):
        eqrun.solve(case)


def test_the_terminal_shows_each_equilibrium(tmp_path):
    done = run("solve", THREE, "--starts", 8, "-o", tmp_path / "three")
    assert all(price in done.stdout for price in ("2.06984", "2.10953", "2.15637"))


def test_the_guide_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow("risk.md")
    peakers = [built(eqrun.read_results(folder)) for folder in ("neutral", "averse", "traded")]
    assert peakers == approx([13.7, 11.0, 16.2], abs=0.05)
