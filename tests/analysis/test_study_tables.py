"""Runs and observations as data frames, workbooks and files with an index."""

import pandas as pd
import polars as pl
import pytest
from pytest import approx

import eqrun
from tests.support import column, duopoly

HOURS = pd.date_range("2030-01-13", periods=3, freq="h")
RUNS = {"plants.north_plant.cost": [40.0, None], "firms.south.market_power (%)": [None, 0.0]}


@pytest.mark.parametrize("way", ["pandas", "polars", "csv", "xlsx"])
def test_runs_with_empty_cells(tmp_path, way):
    runs = pl.DataFrame(RUNS) if way == "polars" else pd.DataFrame(RUNS, index=[3, 7])
    if way in ("csv", "xlsx"):
        (runs.to_csv if way == "csv" else runs.to_excel)(tmp_path / f"runs.{way}")
        runs = f"{tmp_path}/runs.{way}" + "#Sheet1" * (way == "xlsx")
    assert column(eqrun.sweep(duopoly(), runs=runs, workers=1), "prices", "price") == approx([50, 10])


def test_an_index_names_the_runs_and_a_number_may_be_a_name():
    runs = pd.DataFrame({"plants.south_plant.firm": [7.0], "firms.7": ["{}"]}, index=["sold"])
    assert column(eqrun.sweep(duopoly(), runs=runs, workers=1), "runs", "status", run="sold") == ["equilibrium"]


@pytest.mark.parametrize(
    "observed",
    [
        pd.Series(40.0, HOURS, name="price"),
        pl.DataFrame({"MTU": HOURS.strftime("%d.%m.%Y %H:%M").tolist(), "Price (EUR)": [40.0] * 3}),
        pd.DataFrame({"Year": 2030, "Month": 1, "Day": 13, "Hour": range(3), "price": 40}),
    ],
)
def test_observations_are_placed_by_their_time(observed):
    result = eqrun.calibrate(duopoly(blocks=["2030-01-13T00:00", "2030-01-13T01:00"]), observed)
    assert column(result, "fit", "block") == ["2030-01-13T00:00", "2030-01-13T01:00"]
    assert any("left out 1 block" in warning for warning in result.summary["warnings"])


def test_a_misspelt_firm_column_does_not_turn_sales_into_demand():
    with pytest.raises(eqrun.CaseError, match="unknown column 'frim'; did you mean 'firm'"):
        eqrun.calibrate(duopoly(), pd.DataFrame({"frim": ["north"], "quantity": [30]}))
