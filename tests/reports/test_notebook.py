import pickle
from datetime import datetime, timedelta

import numpy as np
import pytest

import eqrun
from eqrun.arguments import in_python
from tests.analysis.guides import follow
from tests.random_systems import random_system
from tests.reports.markets import FIRM, NODE, odd_market
from tests.support import ROOT, duopoly, run


@pytest.fixture(scope="module")
def result():
    return eqrun.solve(odd_market())


def values(figure, axis="y"):
    return {trace.name: pytest.approx(list(trace[axis]), rel=1e-4) for trace in figure.data}


def test_prices_by_scenario_with_their_range(result):
    assert values(result.plot.prices(node="town", period=2)) == {
        "lowest": [30, 40],
        "range over scenarios": [70, 80],
        "town, expected": [40, 50],
    }
    assert values(result.plot("prices", node="town", scenario="cold")) == {"town": [30, 40, 70, 80]}


def test_the_duration_curve_weighs_hours_and_probabilities(result):
    curve = result.plot.price_duration(node="town").data[0]
    levels, first = np.unique(-np.round(curve.y), return_index=True)
    assert -levels == pytest.approx([80, 70, 40, 30])
    assert curve.x[first] == pytest.approx(100 * np.array([0, 0.25, 1, 2.75]) / 8)


@pytest.mark.parametrize("seed", [0, 1, 3, 4])
def test_what_a_dispatch_chart_stacks_adds_up_to_the_load_less_the_losses(seed):
    case = random_system(seed)
    case["arcs"] = {
        name: arc | {"loss": 0, "efficiency": 1, "byproducts": {}} for name, arc in case.get("arcs", {}).items()
    }
    *parts, load = eqrun.solve(case).plot.dispatch().data
    assert load.name == "load" and not [part.name for part in parts if part.name.endswith("on links")]
    assert np.sum([part.y for part in parts], axis=0) == pytest.approx(load.y, rel=1e-3)


def test_a_year_of_hours_opens_as_daily_means():
    hours = [str(datetime(2030, 1, 1) + timedelta(hours=hour))[:16] for hour in range(70 * 24)]
    case = duopoly(blocks=hours)
    case["demands"]["households"]["intercept"] = {hour: 100 + 72 * hour.endswith("18:00") for hour in hours}
    plot = eqrun.solve(case).plot
    assert values(plot.prices()) == {"town": [41] * 70} and plot.prices().layout.xaxis.type == "date"
    assert max(plot.prices(detail="every step").data[0].y) == pytest.approx(64)


def test_what_was_built_and_when():
    case = duopoly(periods=[2030, 2040], market={"competition": "perfect"})
    case["plants"]["new"] = {"firm": "north", "node": "town", "capacity": 0, "technology": "wind"}
    case["plants"]["new"]["expansion"] = {"cost": 1, "lead": 0, "limit": {2030: 5, 2040: 7}}
    plot = eqrun.solve(case).plot
    assert (values(plot.built()), values(plot.capacity())) == ({"wind": [5, 7]}, {"wind": [5, 12]})


def test_a_wrong_chart_or_choice_says_what_there_is(result):
    assert {"prices", "dispatch", "map"} <= set(dir(result.plot)) and "plot.map(scenario=" in repr(result.plot)
    with pytest.raises(AttributeError, match="no chart 'stocks'; it has prices, "):
        result.plot.stocks()
    with pytest.raises(eqrun.ResultsError, match=r"scenario: .*'cold'"):
        result.plot.prices(scenario="colt")
    with pytest.raises(eqrun.ResultsError, match="has no firm="):
        result.plot.prices(firm="north")


def test_results_and_cases_show_a_summary_in_which_names_stay_text(result):
    shown, case = result._repr_html_(), eqrun.load(odd_market())._repr_html_()
    assert "Consumers buy" in shown and "asset_statistics" in shown and "23 plants" in case
    assert "It has 3 firms playing Cournot." in case
    assert all(FIRM not in text and "&lt;b&gt;f" in text for text in (shown, case)) and NODE not in shown
    assert "from 40 to 55" in eqrun.merger(duopoly(), "north", "south")._repr_html_()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: eqrun.load(duopoly(), {"plants.*.cost": "dear"}), "overrides: plants.north_plant.cost"),
        (lambda: eqrun.solve(duopoly(), price_path=True), 'method="auction"'),
        (lambda: eqrun.solve(duopoly(), starts=3), "`starts`"),
        (lambda: eqrun.sweep(duopoly()), "vary={path: values}"),
        (lambda: eqrun.structures(duopoly(), merge=["north", "west"]), "merge: "),
        (lambda: eqrun.report(eqrun.solve(duopoly()), "summary.json"), "force=True"),
        (lambda: eqrun.solve(duopoly()).write("."), "force=True"),
    ],
)
def test_errors_name_arguments(call, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "summary.json").write_text("mine")
    with pytest.raises(eqrun.EqrunError) as caught:
        call()
    assert message in str(caught.value) and "--" not in str(caught.value)


def test_the_command_line_still_names_flags(tmp_path):
    assert "--method auction" in run("solve", ROOT / "cases" / "duopoly.yaml", "--price-path", "-o", tmp_path).stderr


def test_only_flags_are_reworded():
    assert in_python("Use --method direct, dw or auction") == 'Use method="direct", "dw" or "auction"'
    assert in_python("Leave --solver out; see a--force.yaml") == "Leave `solver` out; see a--force.yaml"


def test_a_public_function_can_go_to_a_worker_process():
    assert pickle.loads(pickle.dumps(eqrun.solve)) is eqrun.solve


@pytest.mark.parametrize("guide", ["report.md", "notebooks.md"])
def test_the_guides_run(guide, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert follow(guide)
