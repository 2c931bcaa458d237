import time

import numpy as np
import pytest

import eqrun
from benchmarks.generators.awkward import market
from eqrun.market.market import Market
from eqrun.problem.scaling import Scaling
from eqrun.solvers.interior_point import InteriorPoint
from eqrun.solvers.session import Effort, Ending
from tests.support import KNOWN, column, duopoly

# Awkward markets by what makes them hard.
SEEDS = {
    "no interior": 297,
    "no interior on a tiny island": 1114,
    "steps that go round in circles": 1383,
    "a steep curve beside a large load": 238,
    "marginal revenue that rises": 415,
    "a cost curve that is enormous at the start": 1781,
    "dependent rows": 609,
    "a line that barely binds": 1984,
    "an unlimited line between tiny markets": 1386,
    "a tiny loop in a huge grid": 1561,
    "a first step that is blocked": 2322,
}


@pytest.mark.parametrize("cause", SEEDS)
def test_the_interior_point_finishes_alone(cause):
    summary = eqrun.solve(market(SEEDS[cause])).summary
    assert summary["solver"] == "mcp" and summary["iterations"] <= 70


@pytest.mark.parametrize("elasticity", [-0.01, -0.1, -1, -20])
@pytest.mark.parametrize("cost", [0.5, 5000])
def test_an_isoelastic_market_far_from_its_reference_point(elasticity, cost):
    demand = {"node": "town", "curve": "isoelastic", "price": 40, "quantity": 100, "elasticity": elasticity}
    cost = 40 * (cost / 40) ** min(1, -1 / elasticity)
    changes = {"firms.*.market_power": 0, "plants.*.cost": cost, "demands.households": demand}
    result = eqrun.solve(eqrun.load(duopoly(), changes))
    assert column(result, "prices", "quantity") == pytest.approx([100 * (cost / 40) ** elasticity], rel=1e-6)
    assert result.summary["solver"] == "mcp"


def test_the_polish_leaves_exact_zeros():
    result = eqrun.solve(eqrun.load(duopoly(), {"plants.south_plant.cost": 80}))
    assert column(result, "production", "quantity", plant="south_plant") in ([], [0.0])
    assert column(result, "firms", "profit", firm="south") == [0.0]


@pytest.fixture(scope="module")
def program():
    return Scaling(Market(eqrun.load(KNOWN / "hydro-thermal.yaml")).problem).problem.program


@pytest.mark.parametrize("back", [0.0, 0.01])
def test_a_start_near_the_solution_saves_steps(program, back):
    first = InteriorPoint(program, Effort()).solve()
    cost = program.cost * 1.001
    cold = InteriorPoint(program, Effort()).solve(cost)
    warm = InteriorPoint(program, Effort()).solve(cost, near=first.point, back=back)
    assert warm.ending is Ending.SOLVED and warm.iterations < cold.iterations
    np.testing.assert_allclose(program.mapping(warm.point.x), program.mapping(cold.point.x), atol=1e-7)


def test_a_deadline_is_named_as_the_cause(program):
    assert InteriorPoint(program, Effort(deadline=time.time())).solve().ending is Ending.OUT_OF_TIME


def test_a_limit_keeps_the_best_point_so_far():
    def residual(steps):
        with pytest.raises(eqrun.NotConverged) as caught:
            eqrun.solve(KNOWN / "hydro-thermal.yaml", max_iterations=steps)
        return caught.value.result.summary["residual"]

    assert residual(6) < residual(1) / 10
