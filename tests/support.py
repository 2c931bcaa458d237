"""What several test files share."""

import csv
import statistics
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import eqrun
from eqrun.cli import main

ROOT = Path(__file__).parent.parent
KNOWN = ROOT / "tests" / "known"
_KEYS = {
    "prices": "demand scenario period block",
    "sales": "firm demand scenario period block",
    "production": "plant scenario period block slot",
    "flows": "link scenario period block slot",
    "conversions": "converter input scenario period block slot",
    "expansions": "asset scenario period",
}


def run(*arguments):
    """The command line, in this process."""
    return CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)


def duopoly(**changes):
    """Price 100 - quantity, two firms at a cost of 10."""
    return {
        "nodes": ["town"],
        "firms": ["north", "south"],
        "plants": {
            "north_plant": {"firm": "north", "node": "town", "cost": 10},
            "south_plant": {"firm": "south", "node": "town", "cost": 10},
        },
        "demands": {"households": {"node": "town", "intercept": 100, "slope": 1}},
    } | changes


def column(result, table, name, **where):
    """One column of the rows that match."""
    rows = result.table(table).to_pylist()
    return [row[name] for row in rows if all(row[key] == value for key, value in where.items())]


def keyed(result, table, name):
    keys = _KEYS[table].split()
    return {"|".join(str(row[key]) for key in keys): row[name] for row in result.table(table).to_pylist()}


def price_gap(result, other):
    """The largest difference in an elastic demand's price, relative to the typical price."""
    one, two = keyed(result, "prices", "price"), keyed(other, "prices", "price")
    assert one.keys() == two.keys()
    one, two = np.array([(one[key], two[key]) for key in one]).T
    return np.max(np.abs(one - two) / np.maximum(np.abs(two), np.median(np.abs(two))))


def known_error(result, name):
    """The largest relative error against `known/NAME.expected.csv`. A quantity counts a tenth of a price."""
    expected = defaultdict(dict)
    with (KNOWN / f"{name}.expected.csv").open() as file:
        for row in csv.DictReader(file):
            expected[row["table"], row["column"]][row["key"]] = float(row["value"])
    errors = []
    for (table, field), wanted in expected.items():
        found, sizes = keyed(result, table, field), [abs(value) for value in wanted.values()]
        least = statistics.median(sizes) if field == "price" else 10 * max(1, *sizes)
        errors += [abs(found.get(key, 0.0) - value) / max(abs(value), least) for key, value in wanted.items()]
    return np.max(errors)


def elastic_prices(case, result):
    """The prices that are unique: a fixed load's need not be."""
    fixed = tuple(f"{name}|" for name, demand in case["demands"].items() if not {"slope", "price"} & demand.keys())
    return {key: price for key, price in keyed(result, "prices", "price").items() if not key.startswith(fixed)}


def assert_agrees(case, result, tolerance=5e-4):
    """With the direct method, on every price that is unique."""
    direct = elastic_prices(case, eqrun.solve(case))
    typical = np.median(np.abs(list(direct.values())))
    assert elastic_prices(case, result) == pytest.approx(direct, rel=tolerance, abs=tolerance * typical)
