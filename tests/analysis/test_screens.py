import pytest
from pytest import approx

import eqrun
from tests.support import column, duopoly


def pocket(**changes):
    """One firm owns all that stands behind a line of 10. The loads are 1000 and 150."""
    rivals = {name: {"firm": name, "node": "big", "cost": 20, "capacity": 800} for name in "xyz"}
    return {
        "nodes": ["big", "pocket"],
        "market": {"competition": "perfect"},
        "firms": ["local", *"xyz"],
        "plants": {"own": {"firm": "local", "node": "pocket", "cost": 30, "capacity": 200}} | rivals,
        "lines": {"tie": {"from": "big", "to": "pocket", "reactance": 1, "capacity": 10}},
        "demands": {"big": {"node": "big", "quantity": 1000}, "pocket": {"node": "pocket", "quantity": 150}},
    } | changes


def screen(case, table, name, **where):
    return column(eqrun.structures(case), table, name, structure="perfect", **where)


def test_residual_supply_is_the_rivals_capacity_over_the_competitive_load():
    case = eqrun.load(duopoly(), {"plants.north_plant.capacity": 80, "plants.south_plant.capacity": 100})
    result = eqrun.structures(case)
    for structure in ("perfect", "cournot"):
        assert column(result, "firms", "rsi", structure=structure) == approx([100 / 90, 80 / 90])
        assert column(result, "firms", "pivotal_share", structure=structure) == [0, 1]
    assert result.summary["structures"]["cournot"]["hhi_capacity"] == approx(1e4 * (80**2 + 100**2) / 180**2)


def test_the_sole_owner_of_a_load_pocket_is_pivotal():
    result = eqrun.structures(pocket())
    assert result.summary["structures"]["perfect"]["rsi"] == approx(10 / 150)
    areas = {row["area"]: row for row in result.table("areas").to_pylist() if row["structure"] == "perfect"}
    assert {name: row["rsi"] for name, row in areas.items()} == approx(
        {"all": 1800 / 1150, "big": 1.61, "pocket": 1 / 15}
    )
    assert [areas[name]["hhi_capacity"] for name in ("big", "pocket")] == approx([1e4 / 3, 1e4])
    assert column(result, "firms", "pivotal_share", structure="perfect") == [1, 0, 0, 0]


@pytest.mark.parametrize(("region", "area"), [({}, "pocket+suburb"), ({"region": "town"}, "town")])
def test_a_pocket_of_two_nodes_is_found_with_or_without_a_region(region, area):
    case = pocket(nodes={"big": {}, "pocket": region, "suburb": region})
    case["lines"]["inner"] = {"from": "pocket", "to": "suburb", "reactance": 1, "capacity": 500}
    case["demands"]["suburb"] = {"node": "suburb", "quantity": 50}
    assert screen(case, "pivotal", "rsi", firm="local", area=area) == approx([10 / 200])


def test_imports_count_what_arrives_in_the_right_direction():
    arcs = {
        "in": {"from": "big", "to": "pocket", "capacity": 100, "loss": 0.25},
        "out": {"from": "pocket", "to": "big", "capacity": 999},
    }
    assert screen(pocket(lines={}, arcs=arcs), "areas", "rsi", area="pocket") == approx([0.5])
    line = {"from": "pocket", "to": "big", "reactance": 1, "capacity": 100, "minimum_flow": -30}
    assert screen(pocket(lines={"tie": line}), "areas", "import_limit", area="pocket") == approx([30])


def test_pivotal_hours_are_weighted_by_hours_and_probability_but_not_discounted():
    case = pocket(
        blocks={"peak": {"hours": 20, "shape": [1, 3]}, "rest": {"hours": 80}},
        periods={"now": {}, "later": {"discount": 0.1}},
        scenarios={
            "first": {},
            "cold": {"parent": "first", "probability": 0.2},
            "mild": {"parent": "first", "probability": 0.8},
        },
    )
    case["demands"]["pocket"]["quantity"] = {"cold": {"peak": 10, "rest": 5}, "default": 5}
    assert screen(case, "pivotal", "pivotal_share", firm="local", area="pocket") == approx([0.5 * 0.2 * 0.1])


def test_capacity_that_is_built_counts_from_when_it_serves():
    case = pocket(periods=["now", "later"])
    case["plants"]["new"] = {"firm": "x", "node": "pocket", "capacity": 0, "expansion": {"cost": 1, "limit": 50}}
    assert screen(case, "markets", "rsi") == approx([10 / 150, 60 / 150])


def test_capacity_counts_only_while_it_lasts_and_as_far_as_it_is_available():
    case = pocket(periods=["one", "two", "three"], blocks={"day": {"shape": [1, 1]}})
    expansion = {"cost": 1, "limit": {"one": 50, "default": 0}, "lifetime": 1}
    case["plants"]["sun"] = {"firm": "x", "node": "pocket", "capacity": 20, "expansion": expansion}
    case["plants"]["sun"]["availability"] = {"day": [1, 0.5]}
    assert screen(case, "markets", "rsi") == approx([20 / 150, 45 / 150, 20 / 150])


@pytest.mark.parametrize(
    ("section", "fields", "imports"),
    [
        ("lines", {"reactance": 1, "availability": 0.5}, 20),
        ("lines", {"reactance": float("inf")}, 0),
        ("arcs", {}, 0),
        ("arcs", {"two_way": True}, 40),
        ("arcs", {"two_way": True, "users": ["local"]}, 0),
    ],
)
def test_rivals_import_only_where_a_link_is_open_to_them(section, fields, imports):
    case = pocket(lines={}) | {section: {"tie": {"from": "pocket", "to": "big", "capacity": 40} | fields}}
    assert screen(case, "pivotal", "rsi", firm="local", area="pocket") == approx([imports / 150])


def test_unlimited_capacity_gives_an_unlimited_index_and_no_hhi():
    found = eqrun.structures(duopoly()).summary["structures"]["cournot"]
    assert [found["rsi"], found["pivotal_share"], found["hhi_capacity"]] == approx(
        [float("inf"), 0, float("nan")], nan_ok=True
    )


def test_python_takes_one_merger_as_a_plain_list_and_names_its_arguments():
    assert eqrun.structures(duopoly(), merge=["north", "south"]).summary["structures"]["restructured"][
        "price"
    ] == approx(55)
    with pytest.raises(eqrun.CaseError, match=r"^split: unknown firm"):
        eqrun.structures(duopoly(), split={"nort": 2})
    with pytest.raises(eqrun.CaseError, match=r"^merge: takes a list"):
        eqrun.structures(duopoly(), merge="north,south")
