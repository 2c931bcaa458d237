import json

import numpy as np
import pytest
from pytest import approx

import eqrun
from eqrun.analysis.calibration.fitting import _Fit, calibrate
from eqrun.analysis.calibration.observations import read_observations
from eqrun.analysis.calibration.parameters import Parameters
from tests.random_markets import random_market
from tests.support import KNOWN, column, duopoly, price_gap, run


def observe(case, planted, folder):
    result = eqrun.solve(eqrun.load(case, planted))
    result.write(folder)
    return result


@pytest.mark.parametrize("powers", [np.linspace(0.15, 0.95, 12), np.resize([0, 1, 0.5, 0.05], 12)])
def test_planted_conduct_is_recovered_on_gas_13(powers, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    planted = {f"firms.f{firm}.market_power": float(power) for firm, power in enumerate(powers)}
    truth = observe(KNOWN / "gas-13.yaml", planted, "seen")
    files = ["--observed", "seen/prices.csv", "--observed", "seen/sales.csv"]
    summary = json.loads(run("calibrate", KNOWN / "gas-13.yaml", *files, "-o", "fitted.yaml", "--json").stdout)
    # This firm sells its whole capacity in one market whatever its conduct, so no data could show that conduct.
    assert summary["without_effect"] == [hidden := "firms.f9.market_power"]
    assert column(eqrun.solve("fitted.yaml"), "sales", "quantity", firm="f9") == approx(
        column(truth, "sales", "quantity", firm="f9"), abs=0.1
    )
    assert summary["parameters"] == approx(planted | {hidden: 1.0}, abs=1e-3) and summary["solves"] < 30
    assert price_gap(eqrun.solve("fitted.yaml"), truth) < 1e-4


@pytest.mark.parametrize("case", ["flat-tariff", "time-of-use", "three-bus-pool", 1, 2, 3])
def test_derivatives_match_differences(case, tmp_path):
    case = KNOWN / f"{case}.yaml" if isinstance(case, str) else random_market(case, nonlinear=case % 2)
    observe(case, {}, tmp_path)
    parameters = Parameters(eqrun.load(case), demand_levels=True)
    fit = _Fit(parameters, read_observations([tmp_path / "prices.csv"], parameters.market))
    values = np.where(parameters.is_conduct, 0.6, 1.0)
    step = 1e-4 * np.cos(np.arange(len(values)))
    difference = (fit.solve(values + step).errors - fit.solve(values - step).errors) / 2
    assert fit.jacobian(fit.solve(values)) @ step == approx(difference, abs=2e-6)


def test_a_price_alone_cannot_tell_two_firms_apart(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "seen.csv").write_text("price\n28\n")
    done = run("calibrate", KNOWN / "duopoly.yaml", "--observed", "seen.csv", "-o", "fitted.yaml")
    assert "cannot tell apart: firms.north.market_power, firms.south.market_power" in done.stdout
    assert column(eqrun.solve("fitted.yaml"), "prices", "price") == approx([28])


def test_demand_levels_and_names_that_look_like_other_things(tmp_path):
    case = duopoly(firms=["NO", "010"])
    case["plants"]["north_plant"]["firm"], case["plants"]["south_plant"]["firm"] = "NO", "010"
    (tmp_path / "seen.csv").write_text("firm,price,quantity\n,34,\nNO,,48\n010,,30\n")
    result = calibrate(case, tmp_path / "seen.csv", demand_levels=True, output=tmp_path / "fitted.yaml")
    assert column(result, "parameters", "fitted") == approx([0.5, 0.8, 1.12], abs=1e-5)
    assert column(eqrun.solve(tmp_path / "fitted.yaml"), "sales", "quantity", firm="010") == approx([30], abs=1e-3)


def test_fixed_demand_fits_a_price_response(tmp_path):
    case = duopoly(demands={"load": {"node": "town", "quantity": 90}}, market={"competition": "perfect"})
    (tmp_path / "seen.csv").write_text("firm,price,quantity\nnorth,40,60\nsouth,40,30\n")
    assert calibrate(case, tmp_path / "seen.csv").summary["parameters"] == approx(
        {"firms.north.price_response": 0.5, "firms.south.price_response": 1.0}, abs=1e-4
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("demand,price\nd1,5\ndd,6\n", r"seen.csv:3: demand: .*dd"),
        ("demand,price\nd1,dear\n", r"seen.csv:2: price"),
        ("price\n5\n", "add a column for demand"),
        ("demand,cost\nd1,5\n", "needs a column price or quantity"),
        ("demand,price\nd1,\n", "no observed price"),
    ],
)
def test_wrong_observations_are_placed(text, message, tmp_path):
    (tmp_path / "seen.csv").write_text(text)
    with pytest.raises(eqrun.CaseError, match=message):
        calibrate(KNOWN / "gas-13.yaml", tmp_path / "seen.csv")


def test_a_descent_that_overshoots_into_a_firms_capacity_recovers(tmp_path):
    planted = [0.29, 0.79, 0.73, 0.38, 0.55, 0.51, 0.66, 0.75, 0.27, 1, 0.79, 0.5]
    conduct = {f"firms.f{firm}.market_power": power for firm, power in enumerate(planted)}
    eqrun.solve(eqrun.load(KNOWN / "gas-13.yaml", conduct)).write(tmp_path)
    summary = eqrun.calibrate(KNOWN / "gas-13.yaml", tmp_path).summary
    assert summary["parameters"] == pytest.approx(conduct, abs=1e-3) and summary["solves"] < 30


@pytest.mark.parametrize(
    ("cap", "seen"),
    [
        (30, "demand,price\nhouseholds,28\n"),
        (35, "firm,demand,quantity\nnorth,households,36\nsouth,households,36\n"),
    ],
)
def test_a_fit_that_starts_at_a_price_cap_comes_down(cap, seen, tmp_path):
    (tmp_path / "seen.csv").write_text(seen)
    fit = calibrate(eqrun.load(duopoly(), {"demands.households.price_cap": cap}), tmp_path / "seen.csv")
    assert list(fit.summary["parameters"].values()) == approx([0.5, 0.5], abs=1e-4)
