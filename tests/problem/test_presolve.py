import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import eqrun
from benchmarks.generators.awkward import market
from eqrun.market.market import Market
from eqrun.problem.certificate import certify
from eqrun.problem.labels import Role
from eqrun.problem.presolve import Presolve
from eqrun.problem.scaling import Scaling
from eqrun.solvers import open_session
from eqrun.solvers.session import Effort
from eqrun.synthetic.grid import grid
from tests.support import column, duopoly

SEASONS = {"periods": ["summer", "winter"], "nodes": ["town", "far"]}
STORE = {"node": "town", "firm": "north"}


def presolved(case):
    """The program's size after the presolve, and the whole problem's residual at its solution."""
    problem = Market(eqrun.load(case)).problem
    scaling = Scaling(problem)
    presolve = Presolve(scaling.problem.program)
    point = presolve.restore(open_session(presolve.program, "mcp", Effort()).solve().point)
    return presolve.program.size, certify(problem, scaling.unscale(point)).residual


@pytest.mark.parametrize(
    "idle",
    [
        {"arcs": {"closed": {"from": "town", "to": "far", "capacity": 0}}},
        {"arcs": {"dead_end": {"from": "town", "to": "far", "cost": 1}}},
        {"storages": {"empty": STORE | {"volume": 0, "capacity": 5, "charge_capacity": 0}}},
    ],
    ids=["closed arc", "dead end", "no volume"],
)
def test_what_cannot_be_used_is_removed_and_gets_a_fitting_price(idle):
    size, residual = presolved(duopoly(**SEASONS, **idle))
    assert size == presolved(duopoly(**SEASONS))[0] and residual < 1e-9


def test_a_lossless_unlimited_store_does_not_churn():
    store = STORE | {"volume": 100, "charge_capacity": np.inf, "capacity": np.inf}
    case = eqrun.load(duopoly(**SEASONS, storages={"cave": store}), {"plants.*.cost": {"summer": 5, "winter": 20}})
    assert presolved(case)[1] < 1e-9
    for row in eqrun.solve(case).table("storage_flows").to_pylist():
        assert min(row["charge"], row["discharge"]) == 0


@pytest.mark.parametrize("seed", range(30))
def test_the_restored_point_is_an_equilibrium_of_the_whole(seed):
    assert presolved(market(seed))[1] < 1e-6


@pytest.mark.parametrize("owner", [{"firm": "north"}, {}])
def test_a_store_without_losses_does_not_charge_and_discharge_at_once(owner):
    store = {"node": "town", "capacity": 50, "charge_capacity": 50, "volume": 5} | owner
    case = duopoly(periods=["cheap", "dear"], storages={"store": store})
    result = eqrun.solve(eqrun.load(case, {"plants.*.cost": {"cheap": 10, "dear": 20}}))
    assert sum(column(result, "storage_flows", "charge")) == pytest.approx(5)
    assert sum(column(result, "storage_flows", "discharge")) == pytest.approx(5)
    assert eqrun.verify(eqrun.load(case, {"plants.*.cost": {"cheap": 10, "dear": 20}}), result).status == "verified"


@settings(max_examples=10)
@given(st.integers(5, 40), st.integers(0, 1000))
def test_cycles_stand_in_for_a_grids_angles(buses, seed):
    case = grid(buses, seed=seed)
    problem = Market(eqrun.load(case)).problem
    moving = problem.program.lower < problem.program.upper
    size, residual = presolved(case)
    assert size <= np.count_nonzero(moving & (problem.variables.role != Role.ANGLE)) and residual < 1e-8
