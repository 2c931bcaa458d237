"""Small markets beside large ones, steep curves and the newer fields, by every method that iterates."""

import pytest

import eqrun
from benchmarks.generators.awkward import market
from tests.support import KNOWN, assert_agrees, column, duopoly, known_error, price_gap

VARIANTS = {
    "benders": ("firm",),
    "dw": ("standard", "approximate", "pies", "regional"),
    "auction": ("proximal", "links", "routes", "pairs"),
}


def island(diesel=0.2, **demand):
    """The cable and the diesel are full, so the island pays 200."""
    return {
        "nodes": ["main", "isle"],
        "firms": {"a": {"market_power": 0}},
        "plants": {
            "big": {"firm": "a", "node": "main", "cost": 30, "capacity": 150_000},
            "diesel": {"firm": "a", "node": "isle", "cost": 200, "capacity": diesel},
        },
        "arcs": {"cable": {"from": "main", "to": "isle", "capacity": 0.5}},
        "demands": {
            "mainland": {"node": "main", "price": 40, "quantity": 100_000, "elasticity": -0.3},
            "island": {"node": "isle", "quantity": 1, **demand},
        },
    }


@pytest.mark.parametrize(("method", "variant"), [(m, v) for m, variants in VARIANTS.items() for v in variants])
def test_an_island_pays_its_own_price(method, variant):
    result = eqrun.solve(island(price=100, elasticity=-0.3), method=method, variant=variant)
    assert column(result, "prices", "price") == pytest.approx([30, 200], rel=5e-4)
    assert column(result, "flows", "flow") == pytest.approx([0.5], rel=5e-4)


@pytest.mark.parametrize("method", VARIANTS)
def test_an_island_that_cannot_be_served_is_named(method):
    with pytest.raises(eqrun.NoEquilibrium, match="island"):
        eqrun.solve(island(diesel=0.42), method=method)


@pytest.mark.parametrize("method", VARIANTS)
@pytest.mark.parametrize("seed", [17, 26, 28], ids=["power cost", "golombek cost", "isoelastic"])
def test_curves_in_markets_of_unequal_size(method, seed):
    assert_agrees(market(seed), eqrun.solve(market(seed), method=method))


@pytest.mark.parametrize("method", VARIANTS)
def test_a_price_climbs_to_the_value_of_lost_load_on_a_slight_shortage(method):
    load = {"node": "town", "quantity": 100, "price_cap": 10_000}
    case = eqrun.load(duopoly(demands={"load": load}), {"plants.*.capacity": 49.9}, competition="perfect")
    assert column(eqrun.solve(case, method=method), "prices", "price") == pytest.approx([10_000], rel=5e-4)


@pytest.mark.parametrize("method", ["benders", "dw"])
def test_representative_days_with_storage_and_policies(method):
    assert known_error(eqrun.solve(KNOWN / "days.yaml", method=method), "days") < 5e-4


@pytest.mark.parametrize("method", ["benders", "dw"])
def test_a_price_cap_under_market_power(method):
    case = eqrun.load(duopoly(), {"demands.households.price_cap": 30})
    result = eqrun.solve(case, method=method)
    assert column(result, "prices", "quantity") == pytest.approx([70], rel=5e-4)
    assert price_gap(result, eqrun.solve(case)) < 5e-4


@pytest.mark.parametrize(("method", "variant"), [("auction", None), ("dw", "approximate"), ("benders", "stage")])
def test_what_cannot_follow_the_kink_says_so(method, variant):
    case = eqrun.load(KNOWN / "lifetime.yaml", {"firms.*.market_power": 1, "demands.*.price_cap": 45})
    with pytest.raises(eqrun.MethodError, match="price_cap under market power"):
        eqrun.solve(case, method=method, variant=variant)


def test_a_transport_auction_refuses_an_arc_that_runs_backward():
    case = eqrun.load(KNOWN / "split-routes.yaml", {"arcs.direct.minimum": -10})
    with pytest.raises(eqrun.MethodError, match='variant="proximal"'):
        eqrun.solve(case, method="auction", variant="links")
