"""Tiny markets beside huge ones, and prices near 0."""

import pytest

import eqrun
from benchmarks.generators.awkward import market
from tests.support import KNOWN, column, elastic_prices, known_error

HARD = KNOWN / "hard"
NAMED = ("nodes", "firms", "demands", "plants", "arcs", "lines", "storages", "converters", "contracts", "resources")
AMOUNTS = {"quantity", "capacity", "charge_capacity", "minimum", "volume", "initial", "inflow", "limit", "fixed_cost"}
AMOUNTS |= {"forward_sales", "maximum_sales"}
SLOPES = {"slope", "quadratic_cost", "price_response"}


@pytest.mark.parametrize(
    "name", ["free-supply", "idle-storage", "island-price", "isoelastic-island", "small-expansion"]
)
def test_the_known_answer(name):
    assert known_error(eqrun.solve(HARD / f"{name}.yaml"), f"hard/{name}") < 1e-6


def test_an_island_is_short_however_large_the_mainland():
    with pytest.raises(eqrun.NoEquilibrium, match=r"island.*short by 0\.08"):
        eqrun.solve(HARD / "island-short.yaml")


@pytest.mark.parametrize("capacity", [105, 120, 200])
def test_a_free_plant_runs_full_however_low_the_price(capacity):
    result = eqrun.solve(eqrun.load(HARD / "free-supply.yaml", {"plants.wind.capacity": capacity}))
    assert column(result, "prices", "quantity") == pytest.approx([capacity], rel=1e-6)


def test_a_rival_without_capacity_hides_no_monopoly():
    with pytest.raises(eqrun.NoEquilibrium, match="selling less") as caught:
        eqrun.solve(HARD / "closed-rival.yaml")
    assert caught.value.status == "unbounded"


def test_a_hedged_monopolist_is_never_called_unbounded():
    assert column(eqrun.solve(HARD / "hedged-monopoly.yaml"), "prices", "price") == pytest.approx([44.108], abs=5e-4)
    with pytest.raises(eqrun.NotConverged):
        eqrun.solve(HARD / "hedged-monopoly.yaml", tol=1e-19)


@pytest.mark.parametrize("name", ["closing-markets", "lost-load"])
def test_a_certified_price_is_within_ten_times_the_tolerance(name):
    loose, tight = (eqrun.solve(HARD / f"{name}.yaml", tol=tol) for tol in (1e-4, 1e-9))
    assert column(loose, "prices", "price") == pytest.approx(column(tight, "prices", "price"), rel=1e-3)


def enlarged(data, factor, names, field=None):
    """A copy whose quantities are `factor` times as large, with every name of a part in capitals."""
    if isinstance(data, dict):
        if field == "power_cost":
            return data | {"coefficient": data["coefficient"] / factor ** (data["exponent"] - 1)}
        kept = field in AMOUNTS | SLOPES
        return {names.get(k, k): enlarged(v, factor, names, field if kept else k) for k, v in data.items()}
    if isinstance(data, list):
        return [enlarged(item, factor, names, field) for item in data]
    if isinstance(data, str):
        return names.get(data, data)
    return data * factor if field in AMOUNTS else data / factor if field in SLOPES else data


def beside_a_giant(case):
    names = {name: name.upper() for section in NAMED for name in case.get(section, {})} | {"club": "CLUB"}
    return case | {part: case[part] | enlarged(case[part], 1e8, names) for part in NAMED if part in case}


@pytest.mark.parametrize("seed", [*range(25), 85])
def test_an_unconnected_copy_1e8_times_the_size_changes_no_price(seed):
    case = market(seed)
    alone, both = elastic_prices(case, eqrun.solve(case)), elastic_prices(case, eqrun.solve(beside_a_giant(case)))
    assert {key: both[key] for key in alone} == pytest.approx(alone, rel=1e-5, abs=1e-6)
