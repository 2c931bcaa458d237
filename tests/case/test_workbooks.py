import zipfile
from datetime import datetime

import openpyxl
import pytest
import xlsxwriter

import eqrun
from eqrun.case import limits
from tests.case.table_support import loads, notes, refusal, with_load
from tests.support import duopoly

HEADER = ["name", "firm", "node", "cost", "capacity"]


def book(folder, change=lambda sheet: None, **sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(sheet)
    workbook.save(folder / "book.xlsx")
    return str(folder / "book.xlsx")


def test_sheets_and_columns_are_chosen_by_name(tmp_path):
    hours = [[datetime(2030, 1, 1, hour), 1.125, hour + 5] for hour in (0, 1)]
    file = book(tmp_path, Plants=[HEADER, [101, "north", "town", 20, 60]], Load=[["time", "east", "west"], *hours])
    case = eqrun.load(with_load(file + "#Load#west * 2", periods=file + "#load", plants=file))
    assert list(case.spec.periods) == ["2030-01-01 00:00:00", "2030-01-01 01:00:00"]
    assert (loads(case), list(case.spec.plants), notes(case)) == ([10, 12], ["101"], "")
    assert loads(eqrun.load(case, {"demands.homes.quantity": file + "#Load#east"})) == [1.125, 1.125]
    assert "unknown sheet 'Laod'; did you mean 'Load'" in refusal(with_load(file + "#Laod"))
    assert "has several sheets; choose one of Plants, Load" in refusal(with_load(file))


def test_titles_margins_and_merged_cells(tmp_path):
    def merge(sheet):
        for cells in ("B1:E1", "B4:B5", "B6:B7", "D7:E7"):
            sheet.merge_cells(cells)

    rows = [[2030, "night", 1, 9], [None, "day", 2, 9], [2031, "night", 3, 9], [None, "day", 4]]
    rows = [["Load by period"], [], ["period", "block", "works", "homes"], *rows]
    file = book(tmp_path, merge, Load=[[None, *row] for row in rows])
    assert loads(eqrun.load(with_load(file, periods=[2030, 2031], blocks=["night", "day"]))) == [9, 9, 9, 4]


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("lots", "must be a number; found 'lots'"),
        ("#DIV/0!", "must be a number; found '#DIV/0!', which is a spreadsheet's error"),
        ("=2*30", "is a formula that has never been calculated"),
        (datetime(2030, 5, 1), "must be a number; found '2030-05-01'"),
        (True, "must be a number"),
    ],
)
def test_an_error_names_sheet_and_cell(tmp_path, cell, words):
    file = book(tmp_path, Plants=[["Title"], HEADER, ["coal", "north", "town", 20, cell]])
    assert f"book.xlsx#Plants:E3: plants.coal.capacity: {words}" in refusal(duopoly(plants=file))


def test_later_checks_name_the_cell_too(tmp_path):
    file = book(tmp_path, Plants=[HEADER, ["coal", "north", "twon", 20]], Load=[["year", "MW"], [2030, 1], [2031, -1]])
    said = refusal(duopoly(plants=file, periods=[2030, 2031]), {"demands.households.slope": 1})
    assert "book.xlsx#Plants:C2: plants.coal.node: unknown node 'twon'" in said
    demands = {"homes": {"node": "town", "intercept": 9, "slope": file + "#Load"}}
    assert "book.xlsx#Load:B3: demands.homes.slope.2031" in refusal(duopoly(demands=demands, periods=[2030, 2031]))


@pytest.mark.parametrize("value", [60, 0])
def test_a_formula_gives_its_value_if_it_has_one(tmp_path, value):
    with xlsxwriter.Workbook(file := str(tmp_path / "book.xlsx")) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, ["coal", "north", "town", 20])
        sheet.write_formula(1, 4, "=3*D2", None, value)
    if value:
        assert eqrun.load(duopoly(plants=file)).spec.plants["coal"].capacity == 60
    else:
        assert "never been calculated" in refusal(duopoly(plants=file))


def test_per_cent_is_divided_by_100_once(tmp_path):
    def as_percentage(sheet):
        sheet["D2"].number_format = "0.0%"

    rows = [["name", "from", "to", "Loss (%)"], ["a", "town", "port", 0.005], ["b", "port", "town", 0.5]]
    arcs = eqrun.load(duopoly(nodes=["town", "port"], arcs=book(tmp_path, as_percentage, Arcs=rows))).spec.arcs
    assert [arc.loss for arc in arcs.values()] == [0.005, 0.005]


@pytest.mark.parametrize("has_error", [False, True])
def test_an_opendocument_sheet(tmp_path, has_error):
    def row(*cells):
        kinds = ['string"' if isinstance(cell, str) else f'float" office:value="{cell}"' for cell in cells]
        tags = (
            f'<table:table-cell office:value-type="{kind}><text:p>{cell}</text:p></table:table-cell>'
            for kind, cell in zip(kinds, cells, strict=True)
        )
        return f"<table:table-row>{''.join(tags)}</table:table-row>"

    with zipfile.ZipFile(file := tmp_path / "book.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        table = f'<table:table table:name="Load">{row("year", "MW")}{row(2030, 5)}{row(2031, 7.5)}</table:table>'
        if has_error:
            cell = '<table:table-cell office:value-type="string" office:string-value="" calcext:value-type="error"/>'
            table = table.replace(
                "</table:table>", row(2040).replace("</table:table-row>", f"{cell}</table:table-row>")
            )
            table += "</table:table>"
        archive.writestr("content.xml", f"<office:spreadsheet>{table}</office:spreadsheet>")
    case = eqrun.load(with_load(f"{file}#Load", periods=[2030, 2031]))
    assert loads(case) == [5, 7.5] and any("cells with errors" in str(note) for note in case.notes) == has_error


def test_a_workbook_has_limits(tmp_path, monkeypatch):
    file = book(tmp_path, lambda sheet: sheet.cell(1_000_000, 16_000, "stray"), Plants=[HEADER])
    assert "book.xlsx#Plants: is larger than the limit of 20,000,000 cells" in refusal(duopoly(plants=file))
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    assert "unpacks to more than the limit" in refusal(duopoly(plants=file))


@pytest.mark.parametrize("start", [b"", b"\xd0\xcf\x11\xe0"])
def test_a_damaged_workbook_is_refused(tmp_path, start):
    file = book(tmp_path, Plants=[HEADER])
    (tmp_path / "book.xlsx").write_bytes(start + (tmp_path / "book.xlsx").read_bytes()[:900])
    assert "is not a workbook that can be read" in refusal(duopoly(plants=file))
