"""Data frames and arrays in place of tables, and tables as pandas writes them."""

import copy
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import eqrun
from tests.case.table_support import loads, refusal, with_load
from tests.support import ROOT, duopoly

YEARS = [2030, 2035, 2040]
LOAD = {"period": YEARS, "homes": [5.0, 7.0, 9.0]}


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame(LOAD),
        pd.DataFrame(LOAD).set_index("period"),
        pd.DataFrame(LOAD).set_index("period", drop=False),
        pd.DataFrame(LOAD).convert_dtypes().iloc[::-1],
        pd.DataFrame([[5, 7, 9]], ["homes"], YEARS),
        pd.Series([5, 7, 9], YEARS, name="works"),
        pd.Series([5, 7, 9]),
        pd.Series([5, 7, 9], pd.to_datetime(["2030", "2035", "2040"])),
        pd.Series([5, 7, 9], pd.MultiIndex.from_product([["homes"], YEARS])),
        pl.DataFrame(LOAD),
        pl.DataFrame(LOAD).lazy(),
        pl.Series([5, 7, 9]),
        pa.table(LOAD),
        pa.table({"period": [0, *YEARS], "homes": [None, 5.0, 7.0, 9.0]}).slice(1),
        pa.array([5, 7, 9]),
        np.array([5, 7, 9]),
        np.rec.fromarrays(list(LOAD.values()), names=list(LOAD)),
    ],
    ids=lambda table: type(table).__name__,
)
def test_a_varying_number_from_memory(table):
    case = eqrun.load(with_load(table, periods=YEARS))
    assert loads(case) == [5, 7, 9] and not case.notes
    assert loads(eqrun.load(with_load(1, periods=YEARS), {"demands.homes.quantity": table})) == [5, 7, 9]


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table])
def test_a_section_from_memory_with_empty_cells_as_defaults(frame):
    plants = {"name": ["a", "b"], "firm": ["north"] * 2, "node": ["town"] * 2, "capacity": [None, 6.0]}
    data = duopoly(plants=frame(plants | {"technology": ["wind", None]}))
    before = copy.copy(data)
    found = eqrun.load(data).spec.plants.values()
    assert [(one.capacity, one.technology) for one in found] == [(np.inf, "wind"), (6, None)]
    assert all(data[key] is before[key] for key in before)
    assert ">:2: plants.b.node: unknown node" in refusal(duopoly(plants=frame(plants | {"node": ["town", "twon"]})))


def test_names_come_from_an_index_a_range_or_a_series():
    load = pd.Series([5, 7], pd.date_range("2030-10-27 02:00+02:00", periods=2, freq="h").tz_convert("Europe/Berlin"))
    assert loads(eqrun.load(with_load(load, periods=load.index, nodes=pd.Series(["town"], name="node")))) == [5, 7]
    blocks = pd.Series({"night": 8, "day": 16}, name="hours")
    case = eqrun.load(with_load(np.array([[1, 2], [3, 4]]), periods=range(2030, 2032), blocks=blocks))
    assert (loads(case), case.hours[0].tolist()) == ([1, 2, 3, 4], [8, 16])


def test_an_array_gives_slots_where_a_list_would():
    data = duopoly(blocks={"day": {"shape": np.array([1, 3])}})
    case = eqrun.load(data, {"plants.north_plant.cost.day": np.array([4, 5])})
    assert (case.spec.blocks["day"].shape, case.spec.plants["north_plant"].cost["day"]) == ([1, 3], [4, 5])


@pytest.mark.parametrize(
    ("array", "words"),
    [
        (np.ones(2), "fits both the periods and the blocks"),
        (np.ones(5), "has 5 values and no keys"),
        (np.array(["a", "b"]), "could not convert"),
        (np.array([[1, np.nan], [1, 1]]), "has no value for scenario base, period 2030, block day"),
    ],
)
def test_an_array_that_does_not_fit_is_refused(array, words):
    assert words in refusal(with_load(array, periods=[2030, 2031], blocks=["night", "day"]))


def test_an_index_that_names_no_period_is_not_passed_over_in_silence():
    assert "indexed by the years 2020 to 2022" in refusal(with_load(pd.Series(5, range(2020, 2023)), periods=YEARS))
    case = eqrun.load(with_load(pd.Series([5, 7, 9], [4, 6, 11]), periods=YEARS))
    assert loads(case) == [5, 7, 9] and "taken for them in order" in str(case.notes[0])


def test_no_frame_library_is_imported_for_files(tmp_path):
    pd.DataFrame(LOAD).to_parquet(tmp_path / "t.parquet")
    (tmp_path / "t.csv").write_text("period,homes\n" + "".join(f"{year},1.5\n" for year in range(40_000)))
    cases = [with_load(str(tmp_path / name), periods=YEARS) for name in ("t.parquet", "t.csv")]
    script = f"import eqrun, sys; list(map(eqrun.load, {cases})); print({{'pandas', 'polars'}} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT).stdout == "set()\n"


def random_tables(rng):
    """A case in one piece, with its plants and its load as frames whose index has the keys."""
    count = rng.integers(2, 6)
    periods = [
        pd.RangeIndex(2030, 2030 + 5 * count, 5),
        pd.RangeIndex(count),
        pd.Index(rng.permutation(count) + 1),
        pd.date_range("2030-01-01", periods=count, freq=str(rng.choice(["h", "D", "MS"]))),
        pd.Index([f"t{number}" for number in range(count)]),
    ][rng.integers(5)]
    names = rng.choice(["coal", "NA", "010", "7", "Łódź 2", "a,b", 'the "new"', "gas.1"], rng.integers(1, 6), False)
    plants = pd.DataFrame({"firm": rng.choice(["north", "south"], len(names)), "node": "town"}, names.tolist())
    for field in ("cost", "capacity", "expansion.cost"):
        numbers = rng.uniform(1, 2000, len(names)).round(rng.integers(5))
        plants[field] = np.where(rng.random(len(names)) < 0.3, np.nan, numbers)
    keys = pd.MultiIndex.from_product([periods, ["night", "day"]]) if rng.random() < 0.4 else periods
    load = pd.DataFrame(rng.uniform(1, 2000, (len(keys), 2)).round(rng.integers(5)), keys, ["homes", "works"])
    data = duopoly(periods=list(map(str, periods)), blocks=["night", "day"], plants={}, demands={})
    for name, row in plants.iterrows():
        fields = row.dropna().to_dict()
        cost = fields.pop("expansion.cost", None)
        data["plants"][name] = fields | ({"expansion": {"cost": cost}} if cost else {})
    for name, column in load.items():
        by_period = {str(period): column.loc[period] for period in periods}
        quantity = {key: value.to_dict() if keys.nlevels > 1 else float(value) for key, value in by_period.items()}
        data["demands"][name] = {"node": "town", "quantity": quantity}
    return data, plants, load


def written(frame, keys, way, path, rng):
    """With the keys in a named or nameless index, or in columns beside no index or a filtered frame's."""
    form = rng.integers(4)
    frame = frame.rename_axis(keys[: frame.index.nlevels]) if form else frame
    if form > 1:
        frame = frame.reset_index()
        frame.index = np.sort(rng.choice(9 + len(frame), len(frame), False)) if rng.random() < 0.5 else frame.index
    if way == "frame":
        return frame
    writer = {"csv": frame.to_csv, "parquet": frame.to_parquet, "xlsx": frame.to_excel}[way]
    writer(file := f"{path}.{way}", index=False if form == 3 else None if way == "parquet" else True)
    return file


@pytest.mark.parametrize("way", ["csv", "parquet", "xlsx", "frame"])
@pytest.mark.parametrize("seed", range(20))
def test_what_pandas_writes_gives_the_same_case(tmp_path, seed, way):
    data, plants, load = random_tables(rng := np.random.default_rng(seed))
    demand = {"node": "town", "quantity": written(load, ["period", "block"], way, tmp_path / "load", rng)}
    tables = {"plants": written(plants, ["name"], way, tmp_path / "plants", rng)}
    case = eqrun.load(data | tables | {"demands": dict.fromkeys(load, demand)})
    assert case.json == eqrun.load(data).json and not case.notes


@pytest.mark.parametrize("way", ["csv", "parquet", "excel"])
def test_headings_of_several_levels(tmp_path, way):
    columns = pd.MultiIndex.from_product([["works", "homes"], ["price", "quantity"]])
    frame = pd.DataFrame(np.arange(12.0).reshape(3, 4), pd.Index(YEARS, name="period"), columns)
    getattr(frame, f"to_{way}")(file := str(tmp_path / f"t.{way.replace('excel', 'xlsx')}"))
    assert loads(eqrun.load(with_load(file, periods=YEARS))) == loads(eqrun.load(with_load(frame, periods=YEARS)))
    assert loads(eqrun.load(with_load(file, periods=YEARS))) == [3, 7, 11]
