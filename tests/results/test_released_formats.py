"""Folders in `released/` were written by the release that brought their format. They are never regenerated."""

import pytest

import eqrun
from tests.support import ROOT, price_gap


@pytest.mark.parametrize("folder", sorted((ROOT / "tests" / "released").iterdir()), ids=lambda path: path.name)
def test_a_released_folder_and_its_case_still_open(folder):
    result = eqrun.read_results(folder)
    assert all(result.table(name).column_names == list(types) for name, types in result.summary["tables"].items())
    assert price_gap(result, eqrun.solve(folder / "solved-case.json")) < 1e-5
    assert eqrun.verify(folder / "solved-case.json", folder).status == "verified"
