"""A field that cannot have its effect is an error or a warning, never dropped."""

import pytest

import eqrun
from eqrun.market.market import Market

BASE = {
    "nodes": ["x", "y", "z"],
    "periods": ["2030", "2040"],
    "blocks": ["day", "night"],
    "scenarios": {
        "now": {},
        "up": {"parent": "now", "probability": 0.5},
        "down": {"parent": "now", "probability": 0.5},
    },
    "firms": ["f", "g"],
    "plants": {"p": {"firm": "f", "node": "x", "capacity": 10}},
    "lines": {name: {"from": a, "to": b, "reactance": 1} for name, a, b in ("lxy", "mxy", "nyz")},
    "arcs": {"a": {"from": "x", "to": "y"}},
    "storages": {"s": {"firm": "f", "node": "x", "charge_capacity": 5}, "o": {"node": "x", "charge_capacity": 5}},
    "demands": {"d": {"node": "y", "price": 50, "quantity": 9, "elasticity": -1}},
}
PLAN = {"cost": 1}


def warnings(changes):
    return [str(warning) for warning in Market(eqrun.load(BASE, changes)).warnings]


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"lines.n.capacity": 0},
        {"lines.l.capacity": 0, "lines.l.availability": 0},
        {"storages.s.final": {"2030": 0, "2040": 5}},
        {"plants.p.cost": {"now": {"2040": 1, "default": 2}, "default": 3}},
        {"plants.p.expansion": PLAN | {"lifetime": 2}, "periods": ["2030", "2031"]},
        {"periods.2040.discount": 0.4},
    ],
)
def test_a_sound_case_has_no_warning(changes):
    assert warnings(changes) == []


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"storages.s.final": {"2030": 9, "default": 0}}, "final.2030: has no effect|minimum_stock"),
        ({"storages.s.final": {"now": 9, "up": 0, "down": 0}}, "final.now: has no effect"),
        ({"storages.s.initial": {"2040": 9, "default": 0}}, "initial.2040: has no effect"),
        ({"plants.p.expansion": PLAN | {"total_limit": {"2030": 1, "2040": 2}}}, "total_limit.2030: has no effect"),
        ({"plants.p.cost": {"2030": {"up": 5}, "default": 1}}, "cost.2030.up: has no effect"),
        ({"plants.p.expansion": PLAN, "plants.p.capacity": {"day": 5, "night": 0}}, "p.capacity|availability"),
        ({"lines.l.capacity": {"up": 0, "default": 9}}, "l.capacity|availability: 0"),
        ({"lines.l.capacity": 0, "lines.l.expansion": PLAN}, "l.capacity|until it is expanded"),
        ({"plants.p.availability": 90}, "is a share"),
        ({"arcs.a.availability": 0.5}, "`capacity` is unlimited"),
        ({"arcs.a.ramp": 0.5, "chronological": True}, "a.ramp: has no effect"),
        ({"plants.p.expansion": PLAN | {"lifetime": 8}}, "periods, not years"),
        ({"plants.p.expansion": PLAN | {"minimum": 1}}, "after the last period"),
        ({"storages.s.volume_expansion": PLAN}, "`volume` is unlimited"),
        ({"storages.s.expansion": PLAN | {"volume": 4}}, "expansion.volume: has no effect"),
        ({"storages.s.charge_capacity": 0}, "never has anything"),
        ({"arcs.a.users": ["g"], "firms.g.nodes": ["x"]}, "'g' cannot use it"),
        ({"demands.d.sellers": ["f"], "demands.d.maximum_sales.g": 3}, "maximum_sales.g: has no effect"),
        ({"blocks.day.repeats": 30}, "one `cycle`"),
        ({"periods.2040.discount": 0.05}, "discount_rate"),
    ],
)
def test_a_doubtful_field_gets_one_warning(changes, words):
    (warning,) = warnings(changes)
    assert all(word in warning for word in words.split("|"))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"plants.p.capacity_factor": 0.3}, "did you mean 'availability'?"),
        ({"plants.p.p_max_pu": 0.3}, "did you mean 'availability'?"),
        ({"plants.p.ramp": 0.1}, "p.ramp: needs time order"),
        ({"storages.s.minimum_stock": {"day": 1, "night": 0}}, "needs time order"),
        ({"blocks.day.cycle": "c", "chronological": False}, "chronological: is false"),
        ({"blocks.*.cycle": "c", "blocks.day.repeats": 2, "blocks.night.repeats": 3}, "night.repeats: differs"),
        ({"blocks.*.hours": 0}, "longer than 0"),
        ({"storages.s.cyclic": True, "storages.s.initial": 3}, "does not go with `cyclic`"),
        ({"storages.s.users": ["g"]}, "is for open storage"),
        ({"storages.o.initial": 3}, "{firm: stock}"),
        ({"storages.o.initial": {"h": 3}}, "unknown firm 'h'"),
        ({"storages.o.initial": {"f": 3}, "storages.o.users": ["g"]}, "may not store here"),
        ({"storages.s.minimum_stock": 9, "storages.s.volume": 5}, "more than the storage may hold"),
        ({"storages.s.minimum_fill": 0.5}, "needs a finite `volume`"),
        ({"arcs.a.minimum_share": 0.5}, "needs a finite `capacity`"),
        ({"plants.p.minimum_share": 0.5, "plants.p.availability": 0.2}, "5, is above the available capacity, 2"),
        ({"plants.p.expansion": PLAN | {"minimum": 5, "limit": 2}}, "is above `limit`"),
        ({"plants.p.expansion": PLAN | {"lifetime": [1, 70]}}, "between 0 and 1"),
        ({"plants.p.depletion_cost": 1, "periods.2040.discount": 1.5}, "not convex"),
        ({"discount_rate": 0.05, "periods": ["a", "b"]}, "named by years"),
        ({"periods.2040.discount": "5%"}, "discount_rate"),
    ],
)
def test_an_impossible_field_is_refused(changes, words):
    with pytest.raises(eqrun.CaseError) as refusal:
        warnings(changes)
    assert words in str(refusal.value)
