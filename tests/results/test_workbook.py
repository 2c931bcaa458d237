"""`--format xlsx`."""

import numpy as np
import openpyxl
import pytest
from pytest import approx

import eqrun
from eqrun.results.files import formats, workbook
from eqrun.table import Coded
from tests.support import KNOWN, column, duopoly, run

NAMES = ["010", "=total", "1e5", "2030-01-01", " padded ", "two\r\nlines", "", "TRUE", "_x000D_", "Łódź"]


def test_names_stay_text_and_numbers_come_back(tmp_path):
    values = np.array([np.nan, np.inf, -np.inf, 0, 1 / 3, 1e-300, 1, 2, 3, 4])
    table = {"name": Coded.of(NAMES), "slot": np.arange(10), "value": values}
    workbook.write_workbook({"prices": table}, path := tmp_path / "book.xlsx")
    found = workbook.read_worksheet(path, "prices", formats.column_types(table))
    assert found["name"].tolist() == NAMES and formats.column_types(found) == formats.column_types(table)
    assert found["value"] == approx(values, rel=1e-15, nan_ok=True)
    assert {cell.data_type for cell in openpyxl.load_workbook(path)["prices"]["A"] if cell.value} == {"s"}


def test_every_command_reads_a_workbook_of_results(tmp_path):
    case, folder = KNOWN / "duopoly.yaml", tmp_path / "out"
    assert run("solve", case, "-o", folder, "--format", "xlsx").exit_code == 0
    assert [path.name for path in folder.iterdir() if path.suffix in (".csv", ".xlsx")] == ["results.xlsx"]
    assert eqrun.verify(case, folder).summary["status"] == eqrun.verify(case, eqrun.solve(case)).summary["status"]
    assert run("compare", folder, folder, "-o", tmp_path / "changes", "--format", "xlsx").exit_code == 0
    assert run("report", folder, "-o", tmp_path / "report.html").exit_code == 0
    assert column(eqrun.calibrate(case, folder), "parameters", "fitted") == approx([1, 1], abs=1e-4)


def test_a_table_that_is_too_long_goes_beside_the_workbook(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "ROWS", 1)
    eqrun.solve(duopoly()).write(tmp_path, "xlsx")
    result = eqrun.read_results(tmp_path)
    assert "the table sales is too large for a workbook, and is in sales.csv" in result.summary["warnings"]
    assert column(result, "sales", "quantity") + column(result, "prices", "price") == approx([30, 30, 40])


def test_a_damaged_workbook_is_named(tmp_path):
    eqrun.solve(duopoly()).write(tmp_path, "xlsx")
    (tmp_path / "results.xlsx").write_text("lost")
    with pytest.raises(eqrun.ResultsError, match=r"results\.xlsx"):
        eqrun.read_results(tmp_path).table("prices")
