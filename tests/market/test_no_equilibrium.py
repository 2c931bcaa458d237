import pytest

import eqrun
from tests.support import duopoly

TAKERS = {"firms.*.market_power": 0}
ISOELASTIC = {"node": "town", "curve": "isoelastic", "price": 20, "quantity": 50}
CASES = {
    "load": ({**TAKERS, "plants.*.capacity": 20, "demands.households": {"node": "town", "quantity": 55}}, "15"),
    "duty": ({"plants.*.capacity": 20, "demands.*.minimum_sales.south": 27}, "south"),
    "stranded": ({"nodes.far": {}, "plants.south_plant.node": "far", "demands.*.minimum_sales.south": 9}, "south"),
    "must run": ({"plants.north_plant.minimum": 30, "demands.*.maximum_sales.north": 22}, "north_plant"),
    "final": ({"storages.dam": {"node": "town", "firm": "north", "inflow": 5, "final": 8}}, "dam"),
    "nobody": ({**TAKERS, "nodes.far": {}, "demands.village": {"node": "far", "quantity": 4}}, "village"),
    "no supply": ({"nodes.far": {}, "demands.village": ISOELASTIC | {"node": "far", "elasticity": -2}}, "village"),
}
ENDLESS = {
    "flat demand": ({"demands.*.slope": 0}, "households"),
    "free supply": ({**TAKERS, "plants.*.cost": 0, "demands.households": ISOELASTIC | {"elasticity": -0.3}}, "househ"),
    "monopolist": ({"firms.*.cartel": "c", "demands.households": ISOELASTIC | {"elasticity": -0.8}}, "selling less"),
    "unit elasticity": ({"firms.*.cartel": "c", "demands.households": ISOELASTIC | {"elasticity": -1}}, "selling"),
    "duopolists": ({"demands.households": ISOELASTIC | {"elasticity": -0.4}}, "selling less"),
}


@pytest.mark.parametrize("name", [*CASES, *ENDLESS])
def test_the_cause_is_named(name):
    changes, word = (CASES | ENDLESS)[name]
    with pytest.raises(eqrun.NoEquilibrium, match=word) as caught:
        eqrun.solve(eqrun.load(duopoly(), changes))
    assert caught.value.status == ("infeasible" if name in CASES else "unbounded")


def test_a_limit_is_never_called_infeasible():
    with pytest.raises(eqrun.NotConverged, match="2 iterations") as caught:
        eqrun.solve(duopoly(), max_iterations=2)
    assert caught.value.result.status == "not_converged"
