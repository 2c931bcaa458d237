"""Each transformation leaves the answer unchanged."""

import pickle

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import eqrun
from eqrun.case.model.fields import Grain
from eqrun.case.model.values import Values
from eqrun.market import balances
from eqrun.market.market import Market
from eqrun.methods import direct
from eqrun.methods.benders import cuts
from eqrun.methods.iterative import subproblems
from eqrun.methods.options import Options
from eqrun.problem import presolve
from eqrun.problem.certificate import certify
from eqrun.problem.labels import Role
from eqrun.problem.presolve import long_columns
from eqrun.problem.price_takers import merge_price_takers
from eqrun.problem.scaling import Scaling
from eqrun.solvers import open_session
from eqrun.solvers.interior_point.condensation import Condensation
from eqrun.solvers.reserve import error
from eqrun.solvers.session import Effort, Ending, Outcome
from eqrun.synthetic.gas import gas
from eqrun.synthetic.grid import grid
from eqrun.synthetic.hydro import hydro
from eqrun.synthetic.investment import investment
from tests.random_markets import random_market
from tests.support import KNOWN, assert_agrees, column, duopoly, known_error, price_gap

seeds = st.integers(0, 10**6)
EXACT = Options(None, None, 1e-6)


def merged_residual(problem):
    merger = merge_price_takers(problem)
    return merger and certify(problem, merger.restore(direct._solve(merger.problem, EXACT).point)).residual


@settings(max_examples=60)
@given(seeds)
def test_merged_price_takers_come_apart_into_an_equilibrium(seed):
    problem = Market(eqrun.load(random_market(seed), competition="perfect")).problem
    assert (merged_residual(problem) or 0) < 2e-6


@pytest.mark.parametrize("case", [gas(13), grid(12, firms=6, periods=3, hourly=True)])
def test_merging_shrinks_a_competitive_market_and_spares_strategic_firms(case):
    problem = Market(eqrun.load(case, {"firms.*.market_power": 0, "firms.f0.market_power": 1})).problem
    assert merge_price_takers(problem).problem.program.size < 0.7 * problem.program.size
    assert merged_residual(problem) < 1e-6
    assert merge_price_takers(Market(eqrun.load(case)).problem) is None


def test_scaling_leaves_a_merged_problem_as_it_was():
    merged = merge_price_takers(Market(eqrun.load(investment(8, 4), competition="perfect")).problem).problem
    before = merged.program.matrix.copy()
    solution = direct._solve(merged, Options(None, "piqp", 1e-6))
    assert not (merged.program.matrix != before).nnz and solution.solver == "piqp" and not solution.stopped


def seasonal_takers(**changes):
    firms = [f"f{number}" for number in range(12)]
    plant = {"node": "town", "capacity": 5, "quadratic_cost": 0.5}
    return {
        "nodes": ["town", "port"],
        "blocks": {"summer": {"hours": 20}, "winter": {"hours": 10}},
        "periods": ["now", "later"],
        "market": {"competition": "perfect"},
        "firms": firms,
        "plants": {f"well_{firm}": plant | {"firm": firm, "cost": 3 * cost} for cost, firm in enumerate(firms)},
        "demands": {
            "homes": {"node": "town", "intercept": {"summer": 40, "winter": 200}, "slope": 1},
            "ships": {"node": "port", "intercept": 90, "slope": 2},
        },
        "arcs": {"pipe": {"from": "town", "to": "port", "loss": 0.1, "capacity": 2}},
        "storages": {
            name: {"node": "town", "capacity": 9, "volume": 50, "cost": len(name)} for name in ("cave", "tank1")
        },
    } | changes


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"chronological": True},
        {"scenarios": {"all": {}, **{name: {"parent": "all", "probability": 0.5} for name in ("cold", "mild")}}},
        {"storages": {"cave": {"node": "town", "capacity": 9, "volume": 50, "firm": "f11"}}},
        {"arcs": {"own": {"from": "town", "to": "port", "users": ["f10"]}}},
    ],
)
def test_price_takers_merge_around_storage_and_private_outlets(changes):
    problem = Market(eqrun.load(seasonal_takers(**changes))).problem
    merged = merge_price_takers(problem).problem
    trades = [np.isin(each.variables.role, (Role.SALE, Role.SHIPMENT, Role.USE)).sum() for each in (merged, problem)]
    assert trades[0] < trades[1] / 3
    assert merged_residual(problem) < 1e-6


def test_a_firm_that_is_barred_from_a_market_is_not_merged():
    case = eqrun.load(gas(5), {"demands.d0.sellers": ["f1", "f2"]}, competition="perfect")
    assert merged_residual(Market(case).problem) < 1e-6


@pytest.mark.parametrize("workers", [1, 2])
def test_independent_hours_solved_apart_give_the_same_prices(monkeypatch, programs_solved, workers):
    case = grid(12, periods=24, hourly=True)
    together = eqrun.solve(case)
    programs_solved.clear()
    monkeypatch.setattr(direct, "_SPLIT_ABOVE", 0)
    monkeypatch.setattr(direct, "_BATCH", (200, 200))
    assert price_gap(eqrun.solve(case, workers=workers), together) < 1e-6
    assert all(program.size < together.summary["variables"] / 4 for program in programs_solved)


@settings(max_examples=25)
@given(seeds)
def test_dropping_what_a_firm_cannot_reach_changes_no_price(seed):
    case = random_market(seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(balances, "reach", lambda _, places: np.ones((len(places.firms), places.count), dtype=bool))
        everywhere = eqrun.solve(case)
    assert_agrees(case, everywhere, 1e-5)


def test_a_solver_that_claims_a_wrong_answer_is_replaced(monkeypatch):
    class Wrong:
        def __init__(self, program):
            self.point = open_session(program, "piqp", Effort(iterations=1)).solve().point

        def solve(self):
            return Outcome(self.point, Ending.SOLVED, 1)

    def opened(program, solver, effort):
        return Wrong(program) if solver == "piqp" else open_session(program, solver, effort)

    monkeypatch.setattr(direct, "open_session", opened)
    result = eqrun.solve(KNOWN / "gas-seasons.yaml", solver="piqp")
    assert result.summary["solver"] == "piqp+mcp" and known_error(result, "gas-seasons") < 1e-5


def test_copies_of_a_long_column_change_nothing(monkeypatch):
    case = investment(16)
    plain = eqrun.solve(case)
    monkeypatch.setattr(long_columns, "_LONG_COLUMN", 8)
    monkeypatch.setattr(long_columns, "_SHARE", 3)
    program = Scaling(Market(eqrun.load(case)).problem).problem.program
    copied = presolve.Presolve(program)
    solved = open_session(program, "mcp", Effort()).solve().point
    assert copied.program.size > program.size and error(copied.program, copied.reduce(solved)) < 1e-8
    assert price_gap(eqrun.solve(case), plain) < 1e-6


@settings(max_examples=40)
@given(seeds, st.booleans())
def test_a_condensed_newton_system_has_the_same_solution(seed, asymmetric):
    rng, size, height = np.random.default_rng(seed), 30, 12
    matrix = rng.normal(size=(height, size)) * (rng.random((height, size)) < np.linspace(0, 0.9, size))
    crossing = rng.normal(size=(size, size)) * (rng.random((size, size)) < 0.01 * asymmetric)
    jacobian = np.diag(rng.random(size) * (rng.random(size) < 0.5)) + 0.1 * crossing
    barrier, floor = 1 + rng.random(size), rng.uniform(0.01, 0.1, height)
    push, shortfall = rng.normal(size=size), rng.normal(size=height)
    whole = np.block([[jacobian + np.diag(barrier), matrix.T], [matrix, -np.diag(floor)]])

    small = Condensation(sp.csr_array(2 * jacobian), sp.csr_array(matrix), rng.random(size) < 0.8)
    small.set_jacobian(sp.csr_array(jacobian))
    small.update(barrier, floor)
    solution = np.linalg.solve(small.whole().toarray(), small.reduce(push, shortfall))
    assert 0 < len(small.kept) < size and small.times(solution) == pytest.approx(small.reduce(push, shortfall))
    assert whole @ np.concatenate(small.restore(solution, push)) == pytest.approx(np.append(push, shortfall))


def test_a_large_tree_goes_to_our_interior_point_and_gets_piqps_prices():
    case = eqrun.load(hydro(4))
    result = eqrun.solve(case)
    assert result.summary["solver"] == "mcp" and price_gap(result, eqrun.solve(case, solver="piqp")) < 1e-5


def uneven_tree(seed):
    """Several roots, branches that last several periods, and lone children."""
    rng, periods, tree, pending = np.random.default_rng(seed), list("abcde"), {}, [(None, 0)]
    while pending:
        parent, start = pending.pop()
        for branch in range(count := int(rng.integers(1, 4))):
            name = f"{parent or 's'}{branch}"
            tree[name] = {"parent": parent, "probability": 1 / count, "start": periods[start]}
            if (later := start + int(rng.integers(1, 4))) < len(periods):
                pending.append((name, later))
    return {"periods": periods, "scenarios": tree}


@settings(max_examples=20)
@given(seeds)
def test_running_totals_add_up_each_path(seed):
    case = duopoly(**uneven_tree(seed), contracts={"deal": {"plants": ["north_plant"], "volume": 400, "penalty": 3}})
    case["plants"]["north_plant"]["cost"] = {name: 5 + at % 17 for at, name in enumerate(case["scenarios"])}
    timeline, result = eqrun.load(case).timeline, eqrun.solve(case)
    output = np.array(column(result, "production", "quantity", plant="north_plant"))
    taken = sum(output[timeline.ancestor(steps)[timeline.is_leaf]] for steps in range(5))
    assert column(result, "contracts", "shortfall") == pytest.approx(400 - taken, rel=1e-6)


@settings(max_examples=30)
@given(seeds)
def test_a_long_mapping_by_scenario_is_filled_as_a_short_one_is(seed):
    case, rng = eqrun.load(duopoly(**uneven_tree(seed))), np.random.default_rng(seed)
    value = {"default": -1.0} | {name: rng.random() for name in case.timeline.scenarios if rng.random() < 0.6}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Values, "_fill_series", lambda *_: False)
        one_by_one = case.values.resolve(dict(value), Grain.BLOCK)
    assert np.array_equal(case.values.resolve(value, Grain.BLOCK), one_by_one)


def test_rounding_the_cuts_solutions_changes_no_price(monkeypatch):
    case, options = investment(8), {"method": "benders", "solver": "piqp"}
    rounded = eqrun.solve(case, **options)
    monkeypatch.setattr(cuts, "_ROUNDING", 0.0)
    assert 0 < price_gap(rounded, eqrun.solve(case, **options)) < 1e-4


def test_a_batch_that_is_cut_out_anew_answers_the_same_and_travels_without_the_rest(monkeypatch):
    case, options = grid(12, periods=24, hourly=True), Options(None, "piqp", 1e-4)
    program = Scaling(Market(eqrun.load(case)).problem).problem.program
    points = []
    for most in (10**9, 0):
        monkeypatch.setattr(subproblems, "_KEEP_WORKSPACES", most)
        with subproblems.Subproblems(program, options).running() as hours:
            points.append(hours.solve(subproblems.Change()))
        assert len(pickle.dumps(hours._tasks()[0])) < len(pickle.dumps(program)) / 2
    assert points[0].x == pytest.approx(points[1].x) and error(program, points[1]) < 1e-6
