import ast

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import eqrun
from eqrun.methods.auction import proximal
from eqrun.methods.auction.auctioneer import Auctioneer
from eqrun.synthetic.gas import gas
from tests.random_markets import random_market
from tests.support import KNOWN, ROOT, assert_agrees, column, duopoly, known_error


def auction(case, variant=None, solver="piqp", **options):
    return eqrun.solve(case, method="auction", variant=variant, solver=solver, **options)


@pytest.mark.parametrize("name", sorted(path.stem for path in KNOWN.glob("*.yaml")))
def test_the_proximal_auction_gives_every_known_answer(name):
    assert known_error(auction(KNOWN / f"{name}.yaml"), name) < 5e-4


@pytest.mark.parametrize("solver", [None, "highs", "cvxpy:clarabel"])
def test_agents_may_use_any_solver(solver):
    assert known_error(auction(KNOWN / "split-routes.yaml", solver=solver), "split-routes") < 5e-4


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_it_agrees_with_the_direct_method(seed):
    case = random_market(seed)
    assert_agrees(case, auction(case, tol=1e-5))


@pytest.mark.parametrize("variant", ["routes", "pairs"])
def test_the_operator_splits_a_flow_by_cost(variant):
    assert known_error(auction(KNOWN / "split-routes.yaml", variant), "split-routes") < 5e-4


@settings(max_examples=4)
@given(st.integers(0, 10**6), st.sampled_from(["routes", "pairs"]))
def test_routed_auctions_agree_on_congested_networks(seed, variant):
    case = gas(5, seed=seed)
    assert_agrees(case, auction(case, variant))


@pytest.mark.parametrize("variant", ["links", "routes", "pairs"])
def test_large_rents_on_parallel_routes_do_not_climb_slowly(variant):
    case = eqrun.load(KNOWN / "split-routes.yaml", {"arcs.*.quadratic_cost": 1e-5, "arcs.direct.capacity": 3000})
    case = eqrun.load(case, {"arcs.second_leg.capacity": 5000, "arcs.*.cost": 2})
    result = auction(case, variant)
    assert column(result, "flows", "rent", link="direct")[0] > 100 * 2 and result.summary["iterations"] < 300


def test_links_solves_a_network_with_one_route_to_each_market():
    case = gas(3, seed=1)
    del case["arcs"]["a0_2"], case["arcs"]["a2_0"]
    assert_agrees(case, auction(case, "links"))


def test_links_reports_a_flow_that_flips():
    with pytest.raises(eqrun.NotConverged, match=r"flip.*proximal"):
        auction(KNOWN / "split-routes.yaml", "links")


@pytest.mark.parametrize("name", ["three-bus", "hydro-thermal", "two-regions", "fixed-load"])
def test_the_transport_auctions_refuse_other_markets(name):
    with pytest.raises(eqrun.MethodError, match='variant="proximal"'):
        auction(KNOWN / f"{name}.yaml", "routes")


def test_the_price_path_ends_at_the_equilibrium():
    result = auction(duopoly(), price_path=True)
    assert column(result, "price_path", "round") == list(range(1, result.summary["iterations"] + 1))
    assert column(result, "price_path", "price", market="market")[-1] == pytest.approx(40, rel=1e-3)


def test_the_calls_follow_from_the_bids_alone(monkeypatch):
    told, heard = [], []

    class Overheard(Auctioneer):
        def __init__(self, *arguments):
            told.extend(arguments)
            super().__init__(*arguments)

        def hear(self, bids):
            heard.append((bids.copy(), super().hear(bids)))
            return heard[-1][1]

    monkeypatch.setattr(proximal, "Auctioneer", Overheard)
    auction(KNOWN / "gas-seasons.yaml")
    assert all(type(argument) is np.ndarray for argument in told) and len(heard) > 20
    fresh = Auctioneer(*told)
    assert all(np.array_equal(fresh.hear(bids), prices) for bids, prices in heard)


@pytest.mark.parametrize("file", ["auctioneer", "search"])
def test_the_price_rules_cannot_reach_a_problem(file):
    tree = ast.parse((ROOT / "eqrun" / "methods" / "auction" / f"{file}.py").read_text())
    modules = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    assert modules <= {"dataclasses", "eqrun.methods.iterative.anderson"}
