"""The default partition of each family of cases, and what the summary says of it."""

import pytest

import eqrun
from eqrun.market.market import Market
from eqrun.methods.iterative.subproblems import Change, Subproblems
from eqrun.methods.options import Options
from eqrun.problem.scaling import Scaling
from eqrun.solvers.reserve import error
from eqrun.synthetic.gas import gas
from eqrun.synthetic.grid import grid
from eqrun.synthetic.hydro import hydro
from eqrun.synthetic.investment import investment
from tests.support import price_gap

FAMILIES = {"gas": gas(13), "grid": grid(20), "hydro": hydro(2, 4, 24), "investment": investment(64)}


@pytest.mark.parametrize(
    ("method", "family", "variant", "splits"),
    [
        ("benders", "gas", "firm", False),
        ("benders", "grid", "grid", True),
        ("benders", "hydro", "firm", True),
        ("benders", "investment", "stage", True),
        ("dw", "gas", "standard", True),
        ("dw", "grid", "pies", True),
        ("dw", "hydro", "standard", True),
        ("dw", "investment", "stage", True),
    ],
)
def test_the_default_splits_the_case_or_says_that_it_does_not(method, family, variant, splits, programs_solved):
    result = eqrun.solve(FAMILIES[family], method=method)
    summary, solved = result.summary, [program.size for program in programs_solved]
    sizes = [summary["decomposition"][part]["variables"] for part in ("master", "largest_subproblem")]
    assert summary["variant"] == variant and sizes[0] in solved and sizes[1] <= max(solved)
    assert (max(solved) <= summary["variables"] * 2 / 3) == splits
    assert any("does not really split" in warning for warning in summary["warnings"]) != splits
    assert price_gap(result, eqrun.solve(FAMILIES[family])) < 5e-4


def test_a_subproblem_that_has_moved_little_or_not_at_all_needs_no_solver(programs_solved):
    case = eqrun.load(investment(8), {"arcs.*.expansion": None, "converters.*.expansion": None})
    program = Scaling(Market(case).problem).problem.program
    with Subproblems(program, Options(None, "mcp", 1e-4)).running() as pieces:
        first, batches = pieces.solve(Change()), len(programs_solved)
        second = pieces.solve(Change(cost := program.cost * (1 + 0.1 * (pieces.piece == 0))))
    assert batches > 2 and len(programs_solved) == batches
    assert error(program.with_data(cost, None), second) < 1e-9
    assert (first.x == second.x)[pieces.piece == pieces.count - 1].all() and (first.x != second.x).any()
