"""What must hold in every market."""

import copy
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import eqrun
from eqrun.analysis.structures.restructuring import restructured
from eqrun.market.market import Market
from eqrun.methods.direct import solve_directly
from eqrun.methods.options import Options
from eqrun.problem.certificate import certify
from eqrun.problem.labels import Role
from eqrun.problem.program import Point
from tests.firm_problem import FirmProblem, World
from tests.random_markets import random_market
from tests.random_systems import is_ordered, random_system
from tests.support import column, elastic_prices

seeds = st.integers(0, 10**6)
few = settings(max_examples=25)


@pytest.mark.parametrize("seed", range(30))
def test_no_firm_gains_by_deviating(seed):
    case = (random_system if seed % 3 else random_market)(seed)
    result = eqrun.solve(case)
    world = World(case, result)
    for firm in case["firms"]:
        (profit,) = column(result, "firms", "profit", firm=firm)
        noise = 1e-5 * result.summary["accounts"]["payments"]
        assert FirmProblem(world, firm).best_profit() == pytest.approx(profit, abs=noise)


@pytest.mark.parametrize("seed", [11, 34, 40, 59, 61])
def test_verify_accepts_two_way_arcs_expanded_lines_and_cyclic_stocks(seed):
    case = random_system(seed)
    assert eqrun.verify(case, eqrun.solve(case)).summary["failures"] == []


@pytest.mark.parametrize("seed", range(8))
def test_splitting_a_price_taker_changes_no_price(seed):
    case = random_system(seed, asymmetric=False) | {"market": {"competition": "perfect"}}
    whole = eqrun.load(case)
    split = restructured(whole, {"f0": 3}, [])
    assert elastic_prices(case, eqrun.solve(split)) == pytest.approx(elastic_prices(case, eqrun.solve(whole)), rel=1e-5)


def test_a_cournot_firm_gains_by_leaving_the_competitive_outcome():
    case = random_market(3, asymmetric=False)
    case["firms"] = {name: {"market_power": 1} for name in case["firms"]}
    result = eqrun.solve(eqrun.load(case, competition="perfect"))
    best = sum(FirmProblem(World(case, result), firm).best_profit() for firm in case["firms"])
    assert best > 1.01 * result.summary["accounts"]["profits"]


@few
@given(seeds, st.booleans())
def test_the_accounts_close(seed, nonlinear):
    result = eqrun.solve(random_system(seed, nonlinear=nonlinear))
    paid = sum(row["weight"] * row["price"] * row["quantity"] for row in result.table("prices").to_pylist())
    costs = result.summary["total_cost"] + result.summary["accounts"]["penalties"]
    earned = sum(column(result, "firms", "profit")) + sum(column(result, "operators", "rent"))
    assert costs + earned == pytest.approx(paid, rel=1e-6)


@few
@given(seeds)
def test_an_operator_without_duties_makes_no_loss(seed):
    result = eqrun.solve(random_market(seed))
    assert min(column(result, "operators", "rent"), default=0) >= -1e-6 * result.summary["accounts"]["payments"]


def in_other_units(data, money, rate, time, field=None, inside=None):
    price, energy = money / (rate * time), rate * time
    factors = dict.fromkeys(["cost", "intercept", "price", "price_cap", "penalty"], price)
    factors |= dict.fromkeys(["slope", "quadratic_cost", "price_response"], price / rate)
    factors |= dict.fromkeys(["capacity", "charge_capacity", "quantity", "maximum_sales", "forward_sales"], rate)
    factors |= dict.fromkeys(["volume", "initial", "inflow", "throughput", "limit"], energy) | {"hours": time}
    if inside == "expansion":
        factors |= {"cost": money / rate, "limit": rate}
    if not isinstance(data, dict):
        return data * factors[field] if field in factors else data
    if field in factors:
        return {key: in_other_units(value, money, rate, time, field, inside) for key, value in data.items()}
    return {key: in_other_units(value, money, rate, time, key, field) for key, value in data.items()}


@few
@given(seeds, *[st.sampled_from([1e-4, 1, 1e5])] * 3)
def test_changing_units_changes_no_price(seed, money, rate, time):
    case = random_market(seed)
    before = elastic_prices(case, eqrun.solve(case))
    after = elastic_prices(case, eqrun.solve(in_other_units(case, money, rate, time)))
    assert {key: price * rate * time / money for key, price in after.items()} == pytest.approx(before, rel=1e-5)


@few
@given(seeds)
def test_reordering_the_file_changes_no_price(seed):
    case, rng = random_system(seed), random.Random(seed)

    def shuffled(data, field=None):
        if not isinstance(data, dict) or field == "periods" or (field == "blocks" and is_ordered(case)):
            return rng.sample(data, len(data)) if field == "commodities" else data
        return {key: shuffled(data[key], key) for key in rng.sample(list(data), len(data))}

    before = elastic_prices(case, eqrun.solve(case))
    assert elastic_prices(case, eqrun.solve(shuffled(case))) == pytest.approx(before, rel=1e-5)


@few
@given(seeds)
def test_splitting_a_scenario_into_equal_twins_changes_no_price(seed):
    case = random_market(seed, periods=3)
    leaf, split = list(case["scenarios"])[-1], copy.deepcopy(case)
    if len(leaf) < 3:  # it has a period left in which to branch
        split["scenarios"] |= {twin: {"parent": leaf, "probability": 0.5} for twin in ("twin", "other")}
    else:
        split["scenarios"][leaf]["probability"] /= 2
        split["scenarios"]["twin"] = split["scenarios"][leaf]
        for part in (part for section in split.values() if isinstance(section, dict) for part in section.values()):
            for value in part.values() if isinstance(part, dict) else ():
                if isinstance(value, dict) and leaf in value:
                    value["twin"] = value[leaf]
    before, after = elastic_prices(case, eqrun.solve(case)), elastic_prices(case, eqrun.solve(split))
    assert any("|twin|" in key for key in after)
    for key, price in after.items():
        assert price == pytest.approx(before[key.replace("twin", leaf).replace("other", leaf)], rel=1e-5)


@few
@given(seeds, st.booleans())
def test_a_corrupted_point_fails_the_certificate(seed, nonlinear):
    problem = Market(eqrun.load(random_system(seed, nonlinear=nonlinear))).problem
    point, rng = solve_directly(problem, Options(None, None, 1e-6)).point, np.random.default_rng(seed)
    assert certify(problem, point).residual <= 1e-6

    # The least likely market counts as much as any other.
    elastic = np.flatnonzero((problem.variables.role == Role.CONSUMPTION) & np.isinf(problem.program.upper))
    rare = elastic[np.argmin(problem.variables.worth[elastic])]
    for variable in (rare, rng.choice(np.flatnonzero(problem.variables.role == Role.PRODUCTION))):
        for change in (1e-3 * problem.variables.unit[variable], np.nan):
            x = point.x.copy()
            x[variable] += change
            assert certify(problem, Point(x, point.y)).residual > 1e-6
    y = point.y + 1e-4 * problem.rows.worth * (problem.rows.role == Role.CLEARING)
    assert certify(problem, Point(point.x, y)).residual > 1e-6
