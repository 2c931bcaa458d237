"""Each transformation leaves the answer unchanged."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import eqrun
from eqrun.market import balances
from eqrun.market.market import Market
from eqrun.methods import direct
from eqrun.methods.options import Options
from eqrun.problem import presolve
from eqrun.problem.certificate import certify
from eqrun.problem.price_takers import merge_price_takers
from eqrun.problem.scaling import Scaling
from eqrun.results import formats
from eqrun.solvers import open_session
from eqrun.solvers.reserve import error
from eqrun.solvers.session import Effort, Ending, Outcome
from eqrun.synthetic.gas import gas
from eqrun.synthetic.grid import grid
from eqrun.synthetic.investment import investment
from eqrun.table import Coded, rows
from tests.random_markets import random_market
from tests.support import KNOWN, assert_agrees, known_error, price_gap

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


def test_a_firm_that_is_barred_from_a_market_is_not_merged():
    case = eqrun.load(gas(5), {"demands.d0.sellers": ["f1", "f2"]}, competition="perfect")
    assert merged_residual(Market(case).problem) < 1e-6


@pytest.mark.parametrize("workers", [1, 2])
def test_independent_hours_solved_apart_give_the_same_prices(monkeypatch, programs_solved, workers):
    case = grid(12, periods=24, hourly=True)
    together = eqrun.solve(case)
    programs_solved.clear()
    monkeypatch.setattr(direct, "_SPLIT_ABOVE", 0)
    monkeypatch.setattr(direct, "_BATCH", 200)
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
    result = eqrun.solve(KNOWN / "gas-seasons.yaml")
    assert result.summary["solver"] == "piqp+mcp" and known_error(result, "gas-seasons") < 1e-5


def test_copies_of_a_long_column_change_nothing(monkeypatch):
    case = investment(16)
    plain = eqrun.solve(case)
    monkeypatch.setattr(presolve, "_LONG_COLUMN", 8)
    monkeypatch.setattr(presolve, "_SHARE", 3)
    program = Scaling(Market(eqrun.load(case)).problem).problem.program
    copied = presolve.Presolve(program)
    solved = open_session(program, "mcp", Effort()).solve().point
    assert copied.program.size > program.size and error(copied.program, copied.reduce(solved)) < 1e-8
    assert price_gap(eqrun.solve(case), plain) < 1e-6


def test_both_csv_writers_keep_every_digit_and_name(monkeypatch, tmp_path):
    table = {"name": Coded.of(["NA", "=1", 'a,"b"']), "value": np.array([1 / 3, 1e-300, 2.0**70])}
    for few in (0, 10):
        monkeypatch.setattr(formats, "_FEW_ROWS", few)
        formats.write_table(table, tmp_path / "t.csv")
        assert rows(formats.read_table(tmp_path / "t.csv", formats.column_types(table))) == rows(table)
