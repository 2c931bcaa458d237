"""Tables of components that a case lacks, and tables that are worked out only when asked for."""

import pickle

import pytest

import eqrun
from eqrun.market.empty_tables import MARKET_TABLES, empty_table
from eqrun.results.files.formats import column_types
from eqrun.results.result import columns
from eqrun.table import length
from tests.support import KNOWN, ROOT


def test_an_empty_table_has_the_columns_of_a_filled_one():
    cases = [ROOT / "tests/market/every_field.yaml", KNOWN / "three-bus-pool.yaml", KNOWN / "hydro-thermal.yaml"]
    filled = {}
    for result in map(eqrun.solve, cases):
        filled |= {name: columns(result, name) for name in MARKET_TABLES if length(columns(result, name))}
    assert set(filled) == set(MARKET_TABLES)
    for name, table in filled.items():
        assert list(column_types(table).items()) == list(column_types(empty_table(name)).items()), name


def test_a_pickled_result_has_its_statistics_and_not_the_market():
    result = eqrun.solve(KNOWN / "duopoly.yaml")
    pickled = pickle.dumps(result)
    assert b"eqrun.market" not in pickled
    profits = pickle.loads(pickled).table("firm_statistics")["profit"].to_pylist()
    assert profits == pytest.approx(result.table("firms")["profit"].to_pylist())
