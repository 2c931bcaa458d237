import json
import pickle
import shutil

import pyarrow.csv
import pyarrow.parquet
import pytest
import yaml

import eqrun
from eqrun.case.model.fields import Grain
from eqrun.errors import CaseError
from tests.support import ROOT, duopoly

EXAMPLE = ROOT / "cases" / "tables"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(EXAMPLE, tmp_path / "case")


def faults(path, *overrides):
    with pytest.raises(CaseError) as caught:
        eqrun.load(path, *overrides)
    return str(caught.value)


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def header(text, change):
    first, _, rest = text.partition("\n")
    return change(first) + "\n" + rest


def european(text):
    first, _, rest = text.replace(",", ";").partition("\n")
    return first + "\n" + rest.replace("0.", "0,").replace("400000", "400.000")


FORMS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "windows": lambda text: text.replace("\n", "\r\n").encode(),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "decimal commas": lambda text: european(text).encode(),
    "declared separator": lambda text: ("sep=;\n" + european(text)).encode(),
    "titles": lambda text: ("Données du modèle,,,\nExported by me, last week\n\n" + text).encode("cp1252"),
    "empty rows": lambda text: text.replace("\n", "\n,,\n\n").encode(),
    "empty columns": lambda text: "".join(f",{line},,\n" for line in text.splitlines()).encode(),
    "loud headers": lambda text: header(text, lambda line: line.upper().replace(",", " , ")).encode(),
    "units": lambda text: header(text, lambda line: line.replace("capacity", "Capacity (MW)")).encode(),
    "quoted": lambda text: "".join('"' + line.replace(",", '","') + '"\n' for line in text.splitlines()).encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_tables_as_people_save_them_give_the_same_case(folder, form):
    for path in folder.glob("*.csv"):
        path.write_bytes(FORMS[form](path.read_text()))
    assert eqrun.load(folder / "case.yaml").hash == eqrun.load(EXAMPLE / "case.yaml").hash


def test_parquet_gives_the_same_case(folder):
    for name in ("plants", "lines", "load", "scenarios"):
        pyarrow.parquet.write_table(pyarrow.csv.read_csv(folder / f"{name}.csv"), folder / f"{name}.parquet")
        edit(folder / "case.yaml", f"{name}.csv", f"{name}.parquet")
    assert eqrun.load(folder / "case.yaml").hash == eqrun.load(EXAMPLE / "case.yaml").hash


def test_a_case_from_tables_stands_alone(folder):
    case = eqrun.load(folder / "carbon-tax.yaml")
    shutil.rmtree(folder)
    assert case.spec.plants["gas"].cost == {"today": 50, "cheap_gas": 40, "dear_gas": 75}
    assert case.spec.resources["co2"].price == {"default": 30, "2035": 120} and "coal" not in case.spec.plants
    for copy in (case.data, json.loads(case.json), pickle.loads(pickle.dumps(case))):
        assert eqrun.load(copy).hash == case.hash
    assert eqrun.solve(case).summary["status"] == "equilibrium"


@pytest.mark.parametrize(
    ("table", "name"),
    [
        ("block,value\nnight,1\nday,2\n", "t.csv"),
        ("block,MW\nnight,1\nday,2\n", "t.csv"),
        ("time,north_plant,south_plant\nnight,1,8\nday,2,9\n", "t.csv"),
        ("plant,block,cost,capacity\nnorth_plant,night,1,7\nsouth_plant,day,9,7\nnorth_plant,day,2,7\n", "t.csv"),
        ("Name,Night,Day\nsouth_plant,8,9\nnorth_plant,1,2\n", "t.csv"),
        (",night,day\nsouth_plant,8,9\nnorth_plant,1,2\n", "t.csv"),
        ("night,day\n1,2\n", "t.csv"),
        ("block,value\n,1\nday,2\n", "t.csv"),
        ("block,oil,gas\nnight,5,1\nday,5,2\n", "t.csv#gas"),
        ("block,slot,value\nday,2,2\nnight,1,1\nday,1,2\n", "t.csv"),
        ("block,1,2\nnight,1,\nday,2,2\n", "t.csv"),
    ],
)
def test_long_and_wide_forms(tmp_path, table, name):
    (tmp_path / "t.csv").write_text(table)
    (tmp_path / "case.yaml").write_text(
        yaml.dump(duopoly(blocks={"night": {}, "day": {"shape": [1, 2]}}), sort_keys=False)
    )
    case = eqrun.load(tmp_path / "case.yaml", {"plants.north_plant.cost": name})
    assert case.values.resolve(case.spec.plants["north_plant"].cost, Grain.SLOT).tolist() == [[1, 2, 2]]


@pytest.mark.parametrize(
    ("name", "encoding"), [("NA", "utf-8"), ("010", "utf-8"), ("Łódź", "cp1250"), ("Köln", "cp850")]
)
def test_a_name_stays_as_typed(folder, name, encoding):
    for path in folder.iterdir():
        path.write_bytes(path.read_text().replace("hills", name).encode(encoding if path.suffix == ".csv" else "utf-8"))
    assert eqrun.load(folder / "case.yaml").spec.plants["hydro"].node == name


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        (
            "plants.csv",
            "capacity",
            "capcity",
            "plants.csv:1: plants: unknown column 'capcity'; did you mean 'capacity'",
        ),
        ("plants.csv", "uses.co2", "uses.c02", "unknown resource 'c02'; did you mean 'co2'"),
        ("plants.csv", "300,4", "#N/A,4", "plants.csv:4: plants.hydro.capacity: must be a number; found '#N/A'"),
        ("load.csv", "680", '"1,680"', "is ambiguous"),
        ("plants.csv", "wind", "coal", "plants.csv:5: plants: 'coal' is repeated; the first is on line 2"),
        ("plants.csv", "400000", "4,5", "plants.csv:5: has 8 cells, but the header has 7"),
        ("plants.csv", "hydro", '"hydro', "plants.csv:4: not valid CSV"),
        ("lines.csv", "name,from", "form,name", "unknown column 'form'"),
        ("load.csv", "works", "wroks", "load.csv:1: demands: unknown column 'wroks'; did you mean 'works'"),
        ("load.csv", "period", "perod", "unknown column 'perod'; did you mean 'period'"),
        ("load.csv", "2035,day", "2035,dya", "load.csv:5: demands: unknown block 'dya'; did you mean 'day'"),
        ("load.csv", "2035,day", "2030,day", "is given twice; the first is on line 3"),
        ("load.csv", "680", "1e200", "load.csv:5: demands.homes.quantity.2035.day: must be at most"),
        ("load.csv", "680", "", "has no value for scenario cheap_gas, period 2035, block day"),
        ("scenarios.csv", "0.4", "0.3", "scenarios.csv:3: scenarios.cheap_gas.probability"),
        ("case.yaml", "lines.csv", "line.csv", "case.yaml:10: lines: there is no file"),
    ],
)
def test_a_slip_in_a_table_is_named_with_its_line(folder, file, old, new, words):
    edit(folder / file, old, new)
    assert words in faults(folder / "case.yaml")


def test_the_case_can_settle_an_ambiguous_number(folder):
    edit(folder / "load.csv", "680", '"680,000"')
    edit(folder / "case.yaml", "nodes:", 'tables: {decimal: ","}\nnodes:')
    assert eqrun.load(folder / "case.yaml").hash == eqrun.load(EXAMPLE / "case.yaml").hash


def test_faults_in_all_files_come_at_once(folder):
    edit(folder / "plants.csv", "hills", "hils")
    edit(folder / "lines.csv", "0.2", "zero")
    edit(folder / "case.yaml", "price: 70", "prize: 70")
    edit(folder / "carbon-tax.yaml", "2035: 120", "2036: 120")
    places = [line.split(": ")[0].rpartition("/")[2] for line in faults(folder / "carbon-tax.yaml").splitlines()]
    assert places == ["carbon-tax.yaml:3", "case.yaml:13", "lines.csv:3", "plants.csv:4"]


def test_paths_are_relative_to_the_file_that_has_them(folder):
    (other := folder.parent / "policy").mkdir()
    (other / "load.csv").write_text("block,value\nday,1\nnight,2\n")
    (other / "v.yaml").write_text(
        "extends: ../case/case.yaml\ndemands: {works: {quantity: load.csv}}\nplants: {gas: {cost: {dear_gas: 99}}}"
    )
    spec = eqrun.load(other / "v.yaml").spec
    assert spec.demands["works"].quantity == {"day": 1, "night": 2}
    assert spec.demands["homes"].quantity["2030"]["day"] == 600
    assert spec.plants["gas"].cost == {"today": 50, "cheap_gas": 40, "dear_gas": 99}


def test_a_data_frames_floats_still_name_periods(folder):
    for file in ("scenarios.csv", "load.csv"):
        edit(folder / file, "2035", "2035.0")
    assert eqrun.load(folder / "case.yaml").hash == eqrun.load(EXAMPLE / "case.yaml").hash


def test_a_stray_byte_does_not_garble_the_names(folder):
    text = (folder / "plants.csv").read_text().replace("coal", "Gôgî-Saçbölî")
    (folder / "plants.csv").write_bytes(text.encode().replace(b"hydro", b"hydr\xf6"))
    assert "plants.csv:4: is UTF-8 but for a byte" in faults(folder / "case.yaml")


def test_names_lists_shapes_and_duties_come_from_tables(tmp_path, monkeypatch):
    tables = {
        "nodes": "Nodes of the model\nname\ntown\nNA\n",
        "firms": "Firm;Market Power;nodes\nnorth;0,5;town, NA\nsouth;;town\n",
        "shape": "block,slot,value\nday,2,3\nday,1,1\n",
        "duties": "demand,firm,value\nhomes,north,4\n",
        "load": "block,demand\nday,70\n",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    monkeypatch.chdir(tmp_path)
    homes = {"node": "town", "quantity": "load.csv", "minimum_sales": "duties.csv"}
    data = duopoly(
        nodes="nodes.csv", firms="firms.csv", blocks={"day": {"shape": "shape.csv"}}, demands={"homes": homes}
    )
    spec = eqrun.load(data).spec
    assert list(spec.nodes) == spec.firms["north"].nodes == ["town", "NA"]
    assert (spec.firms["north"].market_power, spec.blocks["day"].shape) == (0.5, [1, 3])
    assert (spec.demands["homes"].quantity, spec.demands["homes"].minimum_sales) == ({"day": 70}, {"north": 4})
    assert homes["quantity"] == "load.csv"


def test_a_case_knows_every_file_that_it_read(folder):
    (folder / "extra.csv").write_text("block,value\nday,1\nnight,2\n")
    case = eqrun.load(folder / "carbon-tax.yaml")
    changed = eqrun.load(case, {"plants.gas.cost": "extra.csv"})
    assert set(changed.locate.files) == set(folder.iterdir()) == {*case.locate.files, folder / "extra.csv"}


def test_a_field_that_is_set_for_one_time_keeps_its_default_for_the_others():
    outage = {"plants.*.capacity": 80, "plants.south_plant.availability.2035": 0}
    case = eqrun.load(duopoly(periods=[2030, 2035]), outage)
    assert eqrun.solve(case).table("prices")["price"].to_pylist() == pytest.approx([40, 55])
