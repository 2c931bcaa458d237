import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import eqrun
from benchmarks.generators.awkward import market
from eqrun.market.market import Market
from eqrun.methods.direct import solve_directly
from eqrun.methods.options import Options
from eqrun.problem.certificate import certify
from eqrun.problem.labels import Role
from eqrun.problem.program import Point
from tests.support import KNOWN


def solved(case):
    problem = Market(eqrun.load(case)).problem
    point = solve_directly(problem, Options(None, None, 1e-6)).point
    assert certify(problem, point).residual <= 1e-6
    return problem, point


def smallest_market(problem, point):
    """The consumption of the smallest market that buys anything, and its clearing row."""
    buying = np.flatnonzero((problem.variables.role == Role.CONSUMPTION) & (point.x > 1e-3 * problem.variables.unit))
    column = buying[point.x[buying].argmin()]
    rows = problem.program.matrix[:, [column]].nonzero()[0]
    return column, rows[problem.rows.role[rows] == Role.CLEARING]


@pytest.mark.parametrize("seed", range(30))
def test_a_quantity_that_is_one_per_cent_off_in_the_smallest_market_fails(seed):
    problem, point = solved(market(seed))
    column, _ = smallest_market(problem, point)
    x = point.x.copy()
    x[column] *= 0.99
    assert certify(problem, Point(x, point.y)).residual > 1e-5


@settings(max_examples=20)
@given(st.floats(-8, 0), st.sampled_from([0.99, 1.01]))
def test_the_equilibrium_of_an_island_that_is_one_per_cent_different_fails(exponent, factor):
    """Every row of that point holds but one, so only that one's own size can tell."""
    size = 10**exponent

    def island(cable=1.0, cost=1.0):
        changes = {"demands.island.quantity": size, "plants.diesel.capacity": size, "plants.diesel.cost": 200 * cost}
        return eqrun.load(KNOWN / "hard" / "island-price.yaml", changes | {"arcs.cable.capacity": 0.5 * size * cable})

    problem, _ = solved(island())
    for other in (island(cable=max(factor, 1 / factor)), island(cost=factor)):
        assert certify(problem, solved(other)[1]).residual > 1e-3
