"""What R, NumPy and spreadsheets do to a table on the way: lost headers, rewritten names, remarks and calendars."""

import gzip
from datetime import date, time, timedelta

import openpyxl
import pytest
from pytest import approx

import eqrun
from eqrun.case import limits
from tests.case.table_support import loads, notes, refusal, saved, with_load
from tests.support import duopoly

YEARS, HOURS = [2030, 2031], ["2030-01-01 23:00", "2030-01-02 00:00"]


def workbook(folder, rows):
    book = openpyxl.Workbook()
    book.active.title = "Load"
    for row in rows:
        book.active.append(row)
    book.save(folder / "book.xlsx")
    return str(folder / "book.xlsx")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("5\n7\n", [5, 7]),
        ("2000\n7\n5\n", [7, 5]),
        ("0\n5\n7\n", [5, 7]),
        ("0\n7\n", [0, 7]),
        ("2030,5\n2031,7\n", [5, 7]),
        ("2030,2031\n5,7\n", [5, 7]),
        ('"","name","X2030","X2031"\n"1","homes",5,7\n', [5, 7]),
    ],
)
def test_a_first_row_of_numbers_is_a_header_only_if_it_can_be_one(tmp_path, text, expected):
    assert loads(eqrun.load(with_load(saved(tmp_path, text), periods=YEARS))) == expected


def test_a_list_that_is_too_long_does_not_lose_its_first_value(tmp_path):
    assert "has 3 values" in refusal(with_load(saved(tmp_path, "5\n7\n9\n"), periods=YEARS))


def test_headings_that_r_has_rewritten(tmp_path):
    demand = {"node": "town", "quantity": saved(tmp_path, "period,X101,north.sea\n2030,5,1\n2031,7,2\n")}
    case = eqrun.load(with_load(0, periods=YEARS, demands={"101": demand, "north sea": demand}))
    assert loads(case, "101") + loads(case, "north sea") == [5, 7, 1, 2]
    text = "name,firm,node,Cost..EUR.MWh.,quadratic.cost\na,north,town,3,2\n"
    plant = eqrun.load(duopoly(plants=saved(tmp_path, text))).spec.plants["a"]
    assert (plant.cost, plant.quadratic_cost) == (3, 2)


@pytest.mark.parametrize("heading", ["availability....", "availability..", "availability..pct."])
def test_a_per_cent_sign_that_r_has_dropped_is_not_passed_over(tmp_path, heading):
    assert "availability" in refusal(duopoly(plants=saved(tmp_path, f"name,firm,node,{heading}\na,north,town,1\n")))


@pytest.mark.parametrize(
    "text",
    [
        "Datum;Uhrzeit;Last\n01.01.2030;23:00;5\n02.01.2030;00:00;7\n",
        "Date,Hour Ending,load\n2030-01-01,24:00,5\n2030-01-02,01:00,7\n",
        "Year,Month,Day,Hour,load\n2030,Jan,1,23,5\n2030,January,2,0,7\n",
    ],
)
def test_calendars(tmp_path, text):
    assert loads(eqrun.load(with_load(saved(tmp_path, text), blocks=HOURS))) == [5, 7]


def test_a_workbook_with_midnight_as_24_and_a_remark_in_the_margin(tmp_path):
    day = date(2030, 1, 1)
    book = workbook(tmp_path, [["Date", "Time", "homes"], [day, time(23), 5], [day, timedelta(1), 7, None, "checked"]])
    case = eqrun.load(with_load(book, blocks=HOURS))
    assert loads(case) == [5, 7] and "E1: a column of text without a heading was left out" in notes(case)


def test_a_slip_in_the_only_sheets_name_is_no_column(tmp_path):
    book = workbook(tmp_path, [["period", "loads", "other"], [2030, 5, 1], [2031, 7, 1]])
    assert "unknown sheet 'Loadd'; did you mean 'Load'" in refusal(with_load(f"{book}#Loadd", periods=YEARS))
    assert loads(eqrun.load(with_load(f"{book}#loads * 10%", periods=YEARS))) == approx([0.5, 0.7])


def test_a_compressed_file(tmp_path, monkeypatch):
    (path := tmp_path / "t.csv.gz").write_bytes(packed := gzip.compress(b"period,homes\n2030,5\n2031,7" + b"\n" * 999))
    assert loads(eqrun.load(data := with_load(str(path), periods=YEARS))) == [5, 7]
    monkeypatch.setattr(limits, "FILE_BYTES", 500)
    assert "unpacks to more than the limit" in refusal(data)
    path.write_bytes(packed[:20])
    assert "damaged" in refusal(data)
