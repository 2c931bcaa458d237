"""Headers, indexes and rows as pandas, R, NumPy and people write them."""

import numpy as np
import pytest

import eqrun
from eqrun.case.documents.overrides import parse
from eqrun.case.model.series import Series
from eqrun.case.sheets.formats import long_text
from eqrun.case.sheets.read import read_sheet
from tests.case.table_support import loads, notes, refusal, saved, with_load
from tests.support import duopoly

YEARS = [2030, 2031]
PLANTS = {
    "coal": {"firm": "north", "node": "town", "cost": 20, "capacity": 60},
    "gas": {"firm": "south", "node": "town", "cost": 50},
}


@pytest.mark.parametrize(
    "text",
    [
        ",period,homes\n4,2030,5\n9,2031,7\n",
        "Unnamed: 0,period,homes\n0,2030,5\n1,2031,7\n",
        ",Unnamed: 0,period,homes\n0,0,2030,5\n1,1,2031,7\n",
        "index,year,homes\n0,2030,5\n1,2031,7\n",
        ",year,MW\n0,2030.0,5\n1,2031.0,7\n",
        ",0\n2030,5\n2031,7\n",
        '"","x"\n"2030",5\n"2031",7\n',
        '"period" "homes"\n"1" 2030 5\n"2" 2031 7\n',
        '"homes","works"\n"2030",5,1\n"2031",7,1\n',
        "# period,homes\n2.030000e+03,5\n2.031000e+03,7\n",
        "#period,works\nperiod,homes\n2030,5\n#2030,6\n2031,7\n# the end, at last\n",
        "period,homes,,\n2030,5\n2031,7,,\n",
        "period,homes\n,MW\n2030,5\n2031,7\n",
        "period,homes (%)\n2030,500\n2031,700%\n",
        "demand,homes,homes,works\nfield,price,quantity,quantity\nperiod,,,\n2030,1,5,2\n2031,1,7,2\n",
        ",homes,homes\n,2030,2031\n0,5,7\n",
        ",,value\nhomes,2030,5\nhomes,2031,7\nworks,2030,1\n",
        ",Jahr,MW,Remarks\n0,2030,5,checked\n1,2031,7,\n",
        "name,2030.0,2031.0\nhomes,5,7\n",
        "name,quantity.2030,quantity\nhomes,5,7\n",
    ],
)
def test_a_series_in_any_layout(tmp_path, text):
    case = eqrun.load(with_load(saved(tmp_path, text), periods=YEARS))
    assert (loads(case), notes(case)) == ([5, 7], "")


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("period,homes\n2030,5\n2031,7\nTotal,12\n", "t.csv:4: the row 'Total' sums the rows above"),
        ("period,homes\n2030,5\n2031,7\n\nSource: made up\n", "t.csv:5: 'Source: made up' was taken for a footnote"),
        ("period,homes,mills,Total\n2030,5,1,6\n2031,7,1,8\n", "left out 2 columns that the case does not have"),
        ("period,MW,unit\n2030,5,MW\n2031,7,MW\n", "left out 1 column"),
        ("demand,period,value\nhomes,2030,5\nhomes,2031,7\nmills,2030,x\n", "t.csv:4: left out 1 demand"),
        ("name,2029,2030,2031\nhomes,3,5,7\n", "left out 1 column that the case does not have: '2029'"),
        ("year,homes\n2027,x\n2028,1\n2029,1\n2030,5\n2031,7\n", "left out 3 periods"),
        (",homes\n0,5\n1,7\n", "the rows were taken for them in order"),
    ],
)
def test_what_is_left_out_or_guessed_is_noted(tmp_path, text, note):
    case = eqrun.load(with_load(saved(tmp_path, text), periods=YEARS))
    assert loads(case) == [5, 7] and note in notes(case)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("period,value\n2030,5\n2013,7\n,1\n", "unknown period '2013'"),
        ("period,hoems,value\n2030,5,1\n2031,7,1\n", "unknown column 'hoems'; did you mean 'homes'"),
        ("name,period,value\nhomes,,5\nhoems,2031,7\n", "unknown demand 'hoems'"),
        ("year,homes\n2040,5\n2041,7\n", "column 'year' starts with '2040'"),
        (",homes\n0,5\n1,7\n2,9\n", "has 3 values and no keys"),
        ("period,homes,works\n2030,5\n2031,7,1\n", "'5' may belong under 'homes' or 'works'"),
        ("period,homes\n2030,5,5\n2031,7,5\n", "has 3 cells, but the header has 2"),
    ],
)
def test_what_may_be_a_slip_is_refused(tmp_path, text, words):
    assert words in refusal(with_load(saved(tmp_path, text), periods=YEARS))


def test_rows_counted_from_0_are_not_shifted_onto_periods_counted_from_1(tmp_path):
    assert loads(eqrun.load(with_load(saved(tmp_path, ",homes\n0,5\n1,7\n"), periods=[1, 2]))) == [5, 7]
    assert "3 values" in refusal(with_load(saved(tmp_path, ",homes\n0,5\n1,7\n2,9\n"), periods=[1, 2]))


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (",name,firm,node,cost,capacity\n3,coal,north,town,20,60\n8,gas,south,town,50,\n", ""),
        (",Unit,firm,node,cost,capacity\n0,coal,north,town,20,60\n1,gas,south,town,50,\n", ""),
        (",firm,node,cost,capacity\ncoal,north,town,20,60\ngas,south,town,50,\n", ""),
        ("#,name,firm,node,cost,capacity,\n1,coal,north,town,20,60,\n2,gas,south,town,50,,\n", ""),
        ('"name","firm","node","cost","capacity"\n"coal","north","town",20,60\n"gas","south","town",50,NA\n', ""),
        ("name,firm,node,cost,capacity\n,,,EUR/MWh,MW\ncoal,north,town,20,60\ngas,south,town,50,\n", ""),
        ("name,cost,capacity,firm,node,# why\ncoal,20,60,north,town,old\ngas,50,,south,town\n", ""),
        ("name,firm,node,cost,capacity\ncoal,north,town,20,60\ngas,south,town,50,NaN\n", "'NaN' under 'capacity'"),
        ("name,firm,node,cost,capacity\ncoal,north,town,20,60\ngas,south,town,50,\nSum,,,70,60\n", "sums the rows"),
        ("name,firm,node,cost,capacity\ncoal,north,town,20,60\n#3,north,town,1,\ngas,south,town,50,\n", "If '#3' is"),
    ],
)
def test_a_section_in_any_layout(tmp_path, text, note):
    case = eqrun.load(duopoly(plants=saved(tmp_path, text)))
    assert case.hash == eqrun.load(duopoly(plants=PLANTS)).hash
    assert note in notes(case) if note else not case.notes


def test_missing_labels_make_no_cartel(tmp_path):
    firms = saved(tmp_path, "name,cartel,market_power\nnorth,NA,NA\nsouth,NA,0.5\n")
    assert [firm.cartel for firm in eqrun.load(duopoly(firms=firms)).spec.firms.values()] == [None, None]
    nodes = saved(tmp_path, "name,region\ntown,NA\n")
    assert eqrun.load(duopoly(nodes=nodes)).spec.nodes["town"].region == "NA"


@pytest.mark.parametrize("heading", ["Loss (%)", "loss [% of flow]", "Loss %", "loss_pct", "Loss in %"])
def test_a_heading_may_say_per_cent(tmp_path, heading):
    arcs = saved(tmp_path, f"name,from,to,{heading},two_way\na,town,port,1.1,TRUE\nb,port,town,2%,0.0\n")
    found = eqrun.load(duopoly(nodes=["town", "port"], arcs=arcs)).spec.arcs.values()
    assert [(arc.loss, arc.two_way) for arc in found] == [(0.011, True), (0.02, False)]


def test_a_name_that_ends_in_per_cent_is_no_unit(tmp_path):
    scenarios = {"+10%": {"probability": 0.5}, "-10%": {"probability": 0.5}}
    assert loads(eqrun.load(with_load(saved(tmp_path, "name,+10%,-10%\nhomes,5,7\n"), scenarios=scenarios))) == [5, 7]


def test_numbered_buses_are_picked_from_a_wider_series(tmp_path):
    demands = {"101": {"node": "town", "quantity": saved(tmp_path, "block,101,102\nnight,5,1\nday,7,1\n")}}
    assert loads(eqrun.load(with_load(0, blocks=["night", "day"], demands=demands)), "101") == [5, 7]


def test_parts_of_fields_have_columns_of_their_own(tmp_path):
    text = "name,node,initial.north,volume_expansion_cost,volume_expansion_lifetime,volume\nlake,town,3,9,1;0.7,5\n"
    lake = eqrun.load(duopoly(storages=saved(tmp_path, text))).spec.storages["lake"]
    assert (lake.initial, lake.volume_expansion.cost, lake.volume_expansion.lifetime) == ({"north": 3}, 9, [1, 0.7])


def test_a_point_among_german_numbers_groups_thousands(tmp_path):
    case = eqrun.load(with_load(saved(tmp_path, "period\thomes\n2030\t1.200\n2031\t7,5\n"), periods=YEARS))
    assert (loads(case), notes(case)) == ([1200, 7.5], "")


def test_one_series_is_shared_among_components(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, "period,east,west\n2030,10,100\n2031,20,200\n", "load.csv")
    rows = "name,node,quantity,quantity.scale (%)\nhomes,town,load.csv#east,25\nworks,town,2 * load.csv#west,50\n"
    case = eqrun.load(with_load(0, periods=YEARS, demands=saved(tmp_path, rows)))
    assert (loads(case), loads(case, "works")) == ([2.5, 5], [100, 200])
    assert loads(eqrun.load(case, {"demands.homes.quantity": "load.csv#west * 0.1"})) == [10, 20]


def test_variants_and_overrides_change_a_part_of_a_series(tmp_path):
    case = eqrun.load(with_load(saved(tmp_path, "period,homes\n2030,5\n2031,7\n2032,9\n"), periods=[*YEARS, 2032]))
    assert isinstance(case.spec.demands["homes"].quantity, Series)
    assert loads(eqrun.load(case, {"demands.homes.quantity.2031": 8})) == [5, 8, 9]
    assert loads(eqrun.load(case, {"periods": [2031, 2032]})) == [7, 9]
    assert loads(eqrun.load(case, {"periods.2031": None})) == [5, 9]
    base = saved(tmp_path, case.json.replace('{"2030":5.0,"2031":7.0,"2032":9.0}', '"t.csv"'), "base.yaml")
    assert loads(eqrun.load({"extends": base, "periods": [2031, 2032]})) == [7, 9]
    assert loads(eqrun.load({"extends": base, "demands": {"homes": {"quantity": {"2030": 1}}}})) == [1, 7, 9]
    part = saved(tmp_path, "period,homes\n2031,2\n", "part.csv")
    assert loads(eqrun.load({"extends": base, "demands": {"homes": {"quantity": part}}})) == [5, 2, 9]


@pytest.mark.parametrize("european", [False, True])
@pytest.mark.parametrize("odd", ["", "NA", "nan", "1.200", "5%", "x", "1\n", "1\n# note", "1,2,3"])
def test_a_long_file_reads_as_a_short_one_does(tmp_path, monkeypatch, european, odd):
    rows = [f"h{row},{row},{one:.2f}" for row, one in enumerate(np.random.default_rng(0).uniform(0, 9, 90))]
    text = "\n".join(["Title", "period,count,load", *rows, "last,3,@", "end,4,5"])
    path = saved(tmp_path, (text.replace(",", ";").replace(".", ",") if european else text).replace("@", odd))

    def read():
        try:
            sheet = read_sheet(path)
            return sheet.rows, list(sheet.lines), str(sheet.numbers([1, 2]).tolist()), sheet.notes
        except eqrun.CaseError as error:
            return str(error)

    short = read()
    monkeypatch.setattr(long_text, "LONG", 0)
    assert read() == short
    assert odd or read_sheet(path).columns[2].stored is not None


def test_null_removes_a_part_of_a_field_but_an_empty_value_removes_nothing():
    case = eqrun.load(with_load({"default": 5, "2031": 7}, periods=YEARS))
    assert loads(eqrun.load(case, dict([parse("demands.homes.quantity.2031=null")]))) == [5, 5]
    assert list(eqrun.load(case, dict([parse("plants.south_*=null")])).spec.plants) == ["north_plant"]
    assert "plants.south_plant.firm: is missing" in refusal(case, dict([parse("plants.south_plant=")]))
