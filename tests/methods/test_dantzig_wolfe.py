import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import eqrun
from eqrun.synthetic.gas import gas
from eqrun.synthetic.grid import grid
from tests.random_markets import random_market
from tests.support import KNOWN, ROOT, assert_agrees, column, duopoly, known_error, price_gap


def dw(case, variant=None, **options):
    return eqrun.solve(case, method="dw", variant=variant, **options)


@pytest.mark.parametrize(
    ("variant", "name"),
    [
        *(("standard", name) for name in ("three-bus", "split-routes", "gas-13", "hydro-thermal", "fixed-load")),
        *((variant, "time-of-use") for variant in ("modified", "approximate", "pies")),
        *(("modified", name) for name in ("flat-tariff", "three-bus-pool")),
        *(("regional", name) for name in ("two-regions", "three-bus")),
        *(("stage", name) for name in ("two-fuels", "gas-seasons")),
    ],
)
def test_known_answers(variant, name):
    assert known_error(dw(KNOWN / f"{name}.yaml", variant), name) < 5e-4


@pytest.mark.parametrize("name", ["two-regions", "time-of-use", "gas-seasons"])
def test_the_pies_iteration_gives_the_known_answer(name):
    assert known_error(eqrun.solve(KNOWN / f"{name}.yaml", variant="pies"), name) < 1e-5


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from([None, "standard", "approximate", "pies"]))
def test_it_agrees_with_the_direct_method(seed, variant):
    case = random_market(seed)
    assert_agrees(case, dw(case, variant, solver="piqp"))


@settings(max_examples=6)
@given(st.integers(0, 10**6))
def test_pies_agrees_with_newton_on_nonlinear_markets(seed):
    case = random_market(seed, nonlinear=True)
    assert_agrees(case, eqrun.solve(case, variant="pies"), 1e-5)


def test_phase_shifts_and_islands_in_the_masters_grid():
    changes = {
        "lines.l13.phase_shift": 2,
        "nodes.4": {},
        "nodes.5": {},
        "lines.l45": {"from": 5, "to": 4, "reactance": 1},
    }
    changes |= {"lines.l45.capacity": 9, "plants.g4": {"firm": "f1", "node": 5}}
    case = eqrun.load(KNOWN / "three-bus.yaml", changes | {"demands.d4": {"node": 4, "intercept": 50, "slope": 1}})
    assert price_gap(dw(case, "modified"), eqrun.solve(case)) < 5e-4


def test_line_limits_join_only_when_broken_and_both_stopping_terms_are_logged():
    result = dw(KNOWN / "time-of-use.yaml", "pies", solver="piqp")
    assert 0 < column(result, "iterations", "rows")[-1] < result.table("flows").num_rows
    for term in ("gap", "mapping_gap"):
        values = [abs(value) for value in column(result, "iterations", term)]
        assert values[-1] < 1e-4 * max(values)


@pytest.mark.parametrize(("variant", "case"), [("standard", gas(13)), ("regional", gas(5)), ("modified", grid(20))])
def test_it_never_solves_the_whole_problem(variant, case, programs_solved):
    summary = dw(case, variant, solver="piqp").summary
    whole = summary["constraints"]
    assert 0 < summary["decomposition"]["largest_subproblem"]["constraints"] < whole / 2
    assert all(len(program.rhs) != whole for program in programs_solved)


@pytest.mark.parametrize("variant", ["modified", "regional", "stage"])
def test_a_case_without_the_structure_is_refused(variant):
    with pytest.raises(eqrun.MethodError, match='variant="standard"'):
        dw(duopoly(), variant)


def test_an_artificial_variable_left_positive_is_no_equilibrium():
    case = eqrun.load(KNOWN / "bad" / "too-little-capacity.yaml")
    with pytest.raises(eqrun.NotConverged) as caught:
        dw(case, max_iterations=30, solver="piqp")
    assert column(caught.value.result, "iterations", "artificial")[-1] > 0.01


def test_isoelastic_cournot():
    result = dw(ROOT / "cases" / "five-firms.yaml", solver="piqp")
    assert column(result, "sales", "quantity") == pytest.approx([36.933, 41.818, 43.707, 42.659, 39.179], rel=2e-3)
