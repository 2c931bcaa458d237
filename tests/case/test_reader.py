import json
import math
import os
import pickle
import re

import jsonschema
import pytest
import yaml

import eqrun
from eqrun.case import limits
from eqrun.case.documents import yaml_text
from eqrun.case.model.fields import Grain
from eqrun.errors import CaseError
from tests.support import KNOWN, ROOT, duopoly, run

CASE = """nodes: [town]
firms: [north]
plants:
  mill: {firm: north, node: town, cost: 10}
demands:
  homes: {node: town, intercept: 100, slope: 1}
"""
TREE = {
    "periods": ["a", "b", "c"],
    "scenarios": {
        "root": {},
        "wet": {"parent": "root", "probability": 0.5},
        "dry": {"parent": "root", "probability": 0.5},
        "drought": {"parent": "dry"},
    },
}


@pytest.fixture
def saved(tmp_path):
    def saved(text, name="case.yaml", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return saved


def refusal(*arguments):
    done = run("validate", *arguments)
    assert done.exit_code == 2 and "Traceback" not in done.stderr
    return done.stderr


def costs(value, **changes):
    case = eqrun.load(duopoly(**changes), {"plants.north_plant.cost": value})
    return case.values.resolve(case.spec.plants["north_plant"].cost, Grain.SLOT).tolist()


@pytest.mark.parametrize("name", ["NO", "on", "010", "1e5", "2030-01-01", "AUT.1", "null"])
def test_a_name_is_the_text_as_typed(saved, name):
    assert eqrun.load(saved(CASE.replace("town", name))).spec.plants["mill"].node == name


@pytest.mark.parametrize(("text", "number"), [("1e5", 1e5), ("010", 10), ("0x10", 16), (".inf", math.inf)])
def test_numbers_follow_yaml_1_2(saved, text, number):
    assert eqrun.load(saved(CASE.replace("cost: 10", f"capacity: {text}"))).spec.plants["mill"].capacity == number


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_a_case_is_read_in_any_usual_encoding(saved, encoding):
    text = CASE.replace("town", "Zürich").replace("\n", "\r\n")
    assert list(eqrun.load(saved(text, encoding=encoding)).spec.nodes) == ["Zürich"]


def test_an_unclear_code_page_is_refused_until_it_is_named(saved):
    text = CASE.replace("town", "Москва")
    assert "encoding is unclear" in refusal(saved(text, encoding="cp1251"))
    assert list(eqrun.load(saved("# encoding: cp1251\n" + text, encoding="cp1251")).spec.nodes) == ["Москва"]


def test_the_nearest_scenario_gives_the_value():
    assert costs({"dry": {"c": 3, "default": 2}, "default": 1}, **TREE) == [[1], [1], [1], [2], [3]]
    assert eqrun.load(duopoly(**TREE)).timeline.probability.tolist() == [1, 0.5, 0.5, 0.5, 0.5]


def test_a_long_series_falls_back_on_its_default():
    names = [f"t{number}" for number in range(12)]
    series = {name: number for number, name in reversed(list(enumerate(names))) if number != 4} | {"default": -1}
    expected = [-1 if number == 4 else number for number in range(12)]
    assert costs(series, blocks=names) == [expected]
    assert costs(series, periods=names) == [[value] for value in expected]


def test_overrides_match_wildcards_and_keep_other_values(saved):
    case = eqrun.load(duopoly(**TREE), {"plants.*.cost.dry": 7})
    assert [plant.cost for plant in case.spec.plants.values()] == [{"default": 10, "dry": 7}] * 2
    message = refusal(saved(CASE), "--set", "plants.mil.cost=1", "--set", "plants.mill.cost=x")
    assert "did you mean 'mill'" in message and "--set: plants.mill.cost: must be a number" in message


def test_faults_of_every_kind_come_at_once_and_without_echoes(saved):
    text = CASE.replace("node: town, cost: 10", "nod: town, cost: ten").replace("firm: north", "firm: nort")
    text = text.replace("intercept: 100, slope: 1", "intercept: {day: 9}, slope: -1") + "blocks: [day, night]\n"
    message = refusal(saved(text + "scenarios: {only: {probability: 0.5}}\n"))
    found = re.findall(r"case.yaml:(\d): ([\w.]+):", message)
    assert sorted(found) == [
        ("4", "plants.mill.cost"),
        ("4", "plants.mill.firm"),
        ("4", "plants.mill.nod"),
        ("6", "demands.homes.intercept"),
        ("6", "demands.homes.slope"),
        ("8", "scenarios.only.probability"),
    ]


def test_a_pickled_case_still_knows_its_lines(saved):
    case = pickle.loads(pickle.dumps(eqrun.load(saved(CASE))))
    with pytest.raises(CaseError, match=r"case\.yaml:4: plants\.mill\.firm"):
        eqrun.load(case, {"firms": ["south"]})


def test_a_variant_changes_adds_and_removes(saved):
    saved(CASE.replace("[north]", "{north: {market_power: 0.5}}") + "name: first\n", "base.yaml")
    variant = "extends: base.yaml\nfirms: {north: {price_response: 2}, south: }\n"
    case = eqrun.load(saved(variant + "plants: {mill: null, new: {firm: south, node: town}}\n"))
    assert (case.name, list(case.spec.firms), list(case.spec.plants)) == ("case", ["north", "south"], ["new"])


def test_extends_neither_circles_nor_goes_on_for_ever(saved):
    assert "circle" in refusal(saved("extends: case.yaml"))
    for number in range(limits.EXTENDS_DEPTH + 2):
        saved(f"extends: {number + 1}.yaml", f"{number}.yaml")
    assert f"limit of {limits.EXTENDS_DEPTH} files" in refusal(saved("extends: 0.yaml"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a: " + "[" * 100_000, "nest"),
        ("a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(99)), "nested deeper"),
        ("a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(12)), "aliases expand"),
        (CASE + "".join(f"{axis}: {[f'{axis}{n}' for n in range(9000)]}\n" for axis in ("periods", "blocks")), "large"),
    ],
    ids=["nesting", "nesting by alias", "aliases", "unknowns"],
)
def test_input_past_a_limit_is_refused(saved, text, words):
    assert words in refusal(saved(text))


def test_a_file_past_the_size_limit_is_refused(saved):
    os.truncate(path := saved(CASE), limits.FILE_BYTES + 1)
    assert "MiB per file" in refusal(path)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("[town]", "[town, isle]", "demands.far: no firm can reach node 'isle'"),
        ("node: town, cost", "node: isle, cost", "plants.mill: cannot sell"),
        ("cost: 10", "cost: 90000", "plants.mill.cost: 90000 is far from the other prices"),
    ],
)
def test_validate_warns_of_slips(saved, old, new, words):
    text = CASE.replace(old, new).replace("[town]", "[town, isle]")
    text += "  far: {node: isle, intercept: 100, slope: 1}\n" if "far:" in words else ""
    done = run("validate", saved(text))
    assert done.exit_code == 0 and words in done.stderr


@pytest.mark.parametrize(
    ("plant", "warns"),
    [
        ("capacity: 0.04, cost: 12", True),
        ("capacity: 2e-8, cost: 12", False),
        ("capacity: 40, cost: 0.012", True),
        ("capacity: 40, cost: 0.001", False),
        ("capacity: 40, cost: 0.012, availability: {all: 0.5}", False),
    ],
)
def test_dust_and_tie_breakers_are_no_mix_of_units(saved, plant, warns):
    others = "".join(f"  unit{n}: {{firm: north, node: town, capacity: 50, cost: 11}}\n" for n in range(2))
    text = CASE.replace("demands:", f"{others}  odd: {{firm: north, node: town, {plant}}}\ndemands:")
    assert ("units mixed" in run("validate", saved(text)).stderr) == warns


def test_overriding_a_loaded_case_is_as_overriding_its_file(saved):
    path, changes = saved(CASE), {"plants.mill.cost": 12, "plants.new": {"firm": "north", "node": "town"}}
    case = eqrun.load(path)
    changed = eqrun.load(case, changes)
    assert changed.json == eqrun.load(path, changes).json != case.json
    assert changed.spec.demands["homes"] is case.spec.demands["homes"]
    with pytest.raises(CaseError, match=r"demands\.homes\.node: unknown node 'town'"):
        eqrun.load(case, {"nodes": ["isle"]})


SHIPPED = [*sorted((ROOT / "cases").rglob("*.yaml")), *sorted(KNOWN.glob("*.yaml"))]
SCHEMA = jsonschema.Draft202012Validator(json.loads((ROOT / "schemas" / "case.schema.json").read_text()))


def as_an_editor_reads(text):
    def typed(value):
        if isinstance(value, dict):
            return {key: typed(entry) for key, entry in value.items()}
        if isinstance(value, list):
            return list(map(typed, value))
        return yaml.safe_load(value) if re.fullmatch(r"[-+.\de]+|\.inf|true|false|null", value or "") else value

    return typed(yaml_text.parse(text, "case").data)


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_shipped_cases_fit_the_schema_and_survive_json(path):
    SCHEMA.validate(as_an_editor_reads(path.read_text()))
    case = eqrun.load(path)
    assert eqrun.load(json.loads(case.json)).hash == case.hash
    assert "units mixed" not in run("validate", path).stderr


@pytest.mark.parametrize(
    ("old", "new"), [("cost", "kost"), ("10}", "ten}"), ("firm: north, ", ""), ("nodes: [town]", ""), ("[north]", "3")]
)
def test_the_schema_rejects_a_bad_case(old, new):
    assert not SCHEMA.is_valid(as_an_editor_reads(CASE.replace(old, new)))


@pytest.mark.parametrize(
    ("file", "options"), [("schemas/case.schema.json", ()), ("docs/reference/fields.md", ("--markdown",))]
)
def test_generated_files_are_current(file, options):
    assert run("schema", *options).stdout == (ROOT / file).read_text()


def test_none_in_python_removes_what_the_base_has():
    base = KNOWN / "two-regions.yaml"
    plant, *others = eqrun.load(base).spec.plants
    assert list(eqrun.load({"extends": base, "plants": {plant: None}}).spec.plants) == others
    unlimited = eqrun.load({"extends": base, "plants": {plant: {"capacity": None}}})
    assert unlimited.spec.plants[plant].capacity == float("inf") != eqrun.load(base).spec.plants[plant].capacity
