"""The tutorial and the guides run, and the figures in their sentences and tables are those of the results."""

import shutil
from functools import partial

import pytest

import eqrun
from tests.analysis.guides import assert_says, follow
from tests.support import ROOT, column


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def followed(guide):
    follow(guide)
    return partial(assert_says, guide)


def values(folder, table, name, **where):
    return column(eqrun.read_results(folder), table, name, **where)


def value(folder, table, name, **where):
    (only,) = values(folder, table, name, **where)
    return only


def summary(folder, key):
    return eqrun.read_results(folder).summary[key]


def test_a_wrong_figure_or_command_in_a_page_is_found(tmp_path):
    page = tmp_path / "page.md"
    commands = "```sh\neqrun init --force\neqrun solve case.yaml\n```\n"
    page.write_text(f"{commands}The price\nis 40.0.\n```text\nhouseholds 40 60\n```\n")
    says = followed(page)
    says("price is {}", 40.04)
    with pytest.raises(AssertionError, match=r"not \(40.06"):
        says("price is {}", 40.06)
    for wrong in (f"{commands}```text\nhouseholds 41 60\n```\n", commands.replace("case.yaml", "other.yaml")):
        page.write_text(wrong)
        with pytest.raises(AssertionError):
            follow(page)


def test_tutorial():
    says = followed("../tutorial.md")
    says("North can sell only {}, south answers with {}", *values("results/grid", "sales", "quantity"))
    says("The operator adds {} MW", sum(values("results/future", "expansions", "added")))
    prices, rents = (values("results/future", *at, period="2031") for at in [("prices", "price"), ("flows", "rent")])
    says("then {} if demand is steady and {} in a boom, and the line's rent is {} or {}", *prices, *rents)


def test_market_power():
    says = followed("market-power.md")
    price = partial(value, "results/split", "structures", "price")
    says("mean price from {} to {}", price(structure="as_written"), price(structure="restructured"))
    peak = value("results/split", "prices", "quantity", structure="perfect", demand="city", block="peak")
    says("competitive peak load of {} MW", peak)


def test_renewables():
    says = followed("renewables.md")

    def gigawatts(run, asset):
        return value(f"results/{run}", "capacities", "installed", asset=asset, period="2040") / 1e3

    def carbon(run, name):
        return value(f"results/{run}", "resource_prices", name, resource="co2", period="2040")

    for row, asset in {"wind": "wind", "solar": "solar", "batteries": "battery"}.items():
        says(row + " (GW) | {} | {}", gigawatts("no-cap", asset), gigawatts("cap", asset))
    says("(million tonnes) | {} | {}", carbon("no-cap", "used") / 1e6, carbon("cap", "used") / 1e6)
    says("(EUR per tonne) | {} | {}", carbon("no-cap", "price"), carbon("cap", "price"))
    earned = [value("results/cap", "asset_statistics", "market_value", asset=name) for name in ("solar", "wind", "gas")]
    says("market value of {} EUR/MWh and wind {}, while gas earns {}", *earned)
    assert value("results/no-cap-to-cap", "firms", "profit_change", firm="developer") == pytest.approx(0, abs=1e4)

    says("costs {} million EUR more", -summary("results/cap-to-no-batteries", "total_surplus") / 1e6)
    says("only {} GW in 2040, and wind must grow to {}", *(gigawatts("no-batteries", one) for one in ("solar", "wind")))

    def emitted(run):
        return sum(values(f"results/{run}", "resource_prices", "used", resource="co2")) / 1e6

    for run in ("cap", "premium"):
        saved, lost = emitted("no-cap") - emitted(run), -summary(f"results/no-cap-to-{run}", "total_surplus") / 1e6
        says(run + " | {} | {} | {} |", saved, lost, lost / saved)
    says("purse spends {} billion", -summary("results/no-cap-to-premium", "public_purse") / 1e9)
    says("as low as {} EUR/MWh", min(values("results/premium", "prices", "price")))


def test_gas_security():
    says = followed("gas-security.md")
    runs = ["results/free", "results/duty"]
    homes = partial(value, table="prices", name="price", demand="homes")
    says("summer (%) | {} | {}", *(sum(values(run, "storage", "stock", period="summer")) / 2000 for run in runs))
    says("summer (EUR/MWh) | {} | {}", *(homes(run, period="summer") for run in runs))
    says("mild winter | {} | {}", *(homes(run, scenario="mild", period="winter") for run in runs))
    says("pipeline cut | {} | {}", *(homes(run, scenario="cut", period="winter") for run in runs))
    tariffs = [value(run, "storage", "stock_tariff", firm="traders", period="summer") for run in runs]
    says("holding cost of {} EUR/MWh to {}", *tariffs)
    says("operator loses {} million", -value("results/free-to-duty", "operators", "rent_change", kind="storage") / 1e3)
    costs = [-change / 1e3 for change in values("results/gas-sweep", "runs", "welfare_change")[1:]]
    says("{} million EUR at 80%, {} million at 90% and {} million at 100%", *costs)
    crisis = homes("results/terminal", scenario="cut", period="winter")
    says("down to {} EUR/MWh and adds {} million", crisis, summary("results/free-to-terminal", "total_surplus") / 1e3)


def test_tariffs():
    says = followed("tariff-study.md")
    for row, who in {"consumers": "consumer", "firms": "producer", "operator": "operator", "total": "total"}.items():
        gains = [summary(f"results/reform-{conduct}", f"{who}_surplus") / 1e3 for conduct in ("perfect", "cournot")]
        says(row + " | {} | {}", *gains)
    says("incumbent loses {} thousand", -value("results/flat-perfect", "firms", "profit", firm="incumbent") / 1e3)
    for row, run in {"time-of-use": "timed", "flat": "flat"}.items():
        margins = values(f"results/{run}", "blocks", "margin", structure="cournot")
        says(row + " prices | {} | {} | {}", *(100 * margin for margin in margins))

    def loss(run, structure="restructured"):
        return -value(f"results/{run}", "structures", "consumer_surplus", structure=structure) / 1e3

    says("costs consumers {} thousand", loss("timed", "cournot"))
    says("consumers' loss to {} thousand", loss("three-firms"))
    says("ten equal firms cuts it to {} thousand", loss("ten-firms"))


def test_calibration():
    followed("calibrate.md")("at a price of {}. ```csv", value("results/fitted", "prices", "price"))


def test_verification():
    says = followed("verify.md")
    ends = [value("results/step-verify", "price_ranges", end) for end in ("lowest", "highest")]
    says("any price from {} to {}", *ends)


def test_tables():
    says = followed("tables.md")
    prices = values("results/town", "prices", "price", demand="homes")
    says("price of {} in the first hour, and gas a price of {}", *prices)


def test_trees():
    says = followed("trees.md")
    cheap = min(eqrun.read_results("tree").table("values").to_pylist(), key=lambda row: row["gas"])
    chance = value("tree", "scenarios", "probability", scenario=cheap["scenario"])
    says("a price of {} and a probability of {}", cheap["gas"], chance)


def test_sweeps():
    followed("sweeps.md")("prices of {}, {} and {}", *values("results/policies", "runs", "price"))


def test_pypsa(tmp_path):
    shutil.copytree(ROOT / "cases" / "pypsa-network", tmp_path / "cases" / "pypsa-network")
    says = followed("pypsa.md")
    wind = value("study/planned", "expansions", "added")
    says("builds {} MW of wind, at a total cost of {}", wind, summary("study/planned", "total_cost"))
    city = [value("results/competitive-to-cournot", "demands", f"price_{side}", demand="city") for side in "ab"]
    says("rises from {} to {}", *city)


def test_matpower():
    shutil.copy(ROOT / "tests" / "grids" / "features.m", "grid.m")
    follow("matpower.md")
    assert len(values("results/case", "firms", "firm")) == 1
    assert len(values("results/cournot", "firms", "firm")) >= 3
