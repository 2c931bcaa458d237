"""One market with every field for energy systems, taken through what a user does with a case; and some closed forms."""

import csv
import json
from pathlib import Path

import pytest
import yaml

import eqrun
from eqrun.case.model.top_level import ASSET_SECTIONS
from tests.support import column, duopoly, run

FILE = Path(__file__).parent / "every_field.yaml"
DATA = yaml.load(FILE.read_text(), yaml.BaseLoader)
SECTIONS = (*ASSET_SECTIONS, "nodes", "blocks", "resources", "demands")


@pytest.fixture(scope="module")
def result():
    return eqrun.solve(FILE)


def dotted(fields, prefix=""):
    for key, value in fields.items():
        yield from dotted(value, f"{prefix}{key}.") if isinstance(value, dict) else [(prefix + key, value)]


def test_the_accounts_add_up_and_verify_agrees(result, tmp_path):
    totals = result.summary["accounts"]
    spent = result.summary["total_cost"] + sum(money for name, money in totals.items() if name != "payments")
    assert totals["payments"] == pytest.approx(spent) and not result.summary["warnings"]
    assert run("solve", FILE, "-o", tmp_path / "solved").exit_code == 0
    assert run("verify", FILE, tmp_path / "solved", "-o", tmp_path / "verified").exit_code == 0


def test_tables_with_a_column_per_field_say_the_same(tmp_path):
    for section in SECTIONS:
        rows = [{"name": name} | dict(dotted(fields)) for name, fields in DATA[section].items()]
        with (tmp_path / f"{section}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
            writer.writeheader()
            writer.writerows({k: "; ".join(v) if isinstance(v, list) else v for k, v in row.items()} for row in rows)
    (tmp_path / "case.yaml").write_text(json.dumps(DATA | {section: f"{section}.csv" for section in SECTIONS}))
    assert json.loads(eqrun.load(tmp_path / "case.yaml").json) == json.loads(eqrun.load(FILE).json)


def without_default(mapping):
    return {key: value for key, value in mapping.items() if key != "default"}


def test_each_field_can_be_set_by_its_path():
    needed = ("firm", "node", "from", "to", "commodity", "reactance", "inputs", "output")
    assets = {section: DATA[section] for section in ASSET_SECTIONS}
    bare = {
        section: {name: {key: fields[key] for key in needed if key in fields} for name, fields in entries.items()}
        for section, entries in assets.items()
    }
    # Setting one block or period leaves the field's default for any others.
    found = json.loads(eqrun.load(DATA | bare, dict(dotted(assets))).json, object_hook=without_default)
    assert found == json.loads(eqrun.load(FILE).json, object_hook=without_default)


def test_a_split_changes_nothing_among_price_takers():
    from eqrun.analysis.structures.restructuring import restructured

    whole = eqrun.load(FILE, competition="perfect")
    parts = eqrun.solve(restructured(whole, {"one": 2, "two": 3}, []))
    assert column(parts, "prices", "price") == pytest.approx(column(eqrun.solve(whole), "prices", "price"), rel=1e-4)


def test_a_byproduct_s_price_lowers_the_cost_of_the_main_product():
    """A unit of fuel at 10 gives 0.5 of power and 0.25 of heat, which sells at 8."""
    case = {
        "nodes": ["fuel", "grid", "heat"],
        "firms": ["only"],
        "plants": {"well": {"firm": "only", "node": "fuel", "cost": 10}},
        "arcs": {"chp": {"from": "fuel", "to": "grid", "efficiency": 0.5, "byproducts": {"heat": 0.25}}},
        "demands": {
            "power": {"node": "grid", "intercept": 100, "slope": 1},
            "warmth": {"node": "heat", "intercept": 8, "slope": 0},
        },
    }
    assert column(eqrun.solve(case), "prices", "price", demand="power") == pytest.approx([(100 + 16) / 2])


@pytest.mark.parametrize(("per_period", "sold"), [(False, 6), (True, 12)])
def test_a_drawdown_is_taxed_over_the_horizon_or_in_each_period(per_period, sold):
    lake = {"node": "town", "firm": "north", "initial": 8, "final": 2, "drawdown_uses": {"water": 2}}
    case = duopoly(periods=["a", "b"], storages={"lake": lake | {"per_period": per_period}})
    result = eqrun.solve(case | {"resources": {"water": {"price": 1.5}}})
    assert sum(column(result, "storage_flows", "discharge")) == pytest.approx(sold)
    assert column(result, "public_purse", "net") == pytest.approx([3 * sold])


def test_spilling_has_its_cost_without_time_order_too():
    lake = {"node": "town", "firm": "north", "capacity": 1, "volume": 0, "inflow": 10}
    free, dear = (
        eqrun.solve(duopoly(blocks={"all": {"hours": 4}}, storages={"lake": lake | {"spill_cost": cost}}))
        for cost in (0, 3)
    )
    assert dear.summary["total_cost"] - free.summary["total_cost"] == pytest.approx(3 * 6)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"plants.north_plant.expansion": {"cost": 1, "lead": 0, "lifetime": 25}}, "make that an annuity"),
        ({"plants.north_plant.ramp": 20}, "is a share"),
        ({"nodes.town.x": 3}, "needs both"),
        ({"blocks.a.duration": 2}, "there is no storage"),
        ({"blocks.a.cycle": "x", "blocks.c.cycle": "x"}, "only adjacent blocks"),
        ({"plants.north_plant.capital_cost": 1}, "did you mean 'expansion.cost'"),
    ],
)
def test_a_slip_is_pointed_out(changes, words):
    case = duopoly(blocks=["a", "b", "c"], chronological=True)
    try:
        said = eqrun.load(case, {"plants.north_plant.capacity": 50} | changes).notes
    except eqrun.CaseError as error:
        said = error.faults
    assert len(said) == 1 and words in str(said[0])
