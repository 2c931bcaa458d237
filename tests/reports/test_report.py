import json
import re
import shutil
from html.parser import HTMLParser

import pytest

import eqrun
from eqrun.results.units import units_of
from tests.random_markets import random_market
from tests.random_systems import random_system
from tests.reports.markets import FIRM, LINK, NODE, odd_market
from tests.support import KNOWN, ROOT, duopoly, run

CASES = ROOT / "cases"


class Page(HTMLParser):
    """What a reader sees, and what the page refers to."""

    def __init__(self, result, folder):
        super().__init__()
        self.summary = eqrun.report(result, folder / "page.html").summary
        self.tags, self.links, self.texts, self.charts = [], [], [], []
        self.feed((folder / "page.html").read_text(encoding="utf-8"))
        self.findings = " ".join(self.summary["findings"])

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name.endswith(("href", "src"))]
        self.charts += [value for name, value in attributes if name == "data-chart"]

    def handle_data(self, text):
        if self.tags[-1:] not in (["script"], ["style"]):
            self.texts.append(text.strip())

    def assert_readable(self):
        """Up to the solver's details, which may have exponents."""
        end = self.texts.index("The solver and its certificate") if "residual" in self.texts else None
        assert not [text for text in self.texts[:end] if re.search(r"\de[+-]\d|\bnan\b|\binf\b|None", text)]


@pytest.fixture(autouse=True)
def without_the_library(monkeypatch):
    """It is most of a page's bytes. The test in a browser has it."""
    monkeypatch.setattr("eqrun.reports.rendering._library", lambda: "")


def test_names_stay_text_and_nothing_is_fetched(tmp_path):
    page = Page(eqrun.solve(odd_market()), tmp_path)
    assert page.tags.count("script") == 3 and not {"b", "img", "link"} & set(page.tags)
    assert all(link.startswith("#") for link in page.links) and {FIRM, NODE, LINK} <= set(page.texts)


def test_findings_come_first_and_the_solver_last(tmp_path):
    page = Page(eqrun.solve(CASES / "duopoly.yaml"), tmp_path)
    assert page.summary["findings"][0] == "Consumers buy 60 MWh at a price of 40 EUR/MWh."
    assert "Supply costs 600 EUR, and firms earn 1,800 EUR in profits." in page.findings
    assert page.summary["sections"][-1] == "Convergence" and "prices" not in page.charts, "no chart of one dot"


def test_the_command_draws_what_the_result_has(tmp_path):
    eqrun.solve(KNOWN / "gas-seasons.yaml").write(tmp_path / "out", "parquet")
    sections = json.loads(run("report", tmp_path / "out", "-o", tmp_path / "r.html", "--json").stdout)["sections"]
    assert {"Prices", "Market shares", "Network", "Emissions", "Welfare", "Convergence"} <= set(sections)
    assert "Stocks" in eqrun.report(eqrun.solve(KNOWN / "hydro-thermal.yaml"), tmp_path / "r.html").summary["sections"]
    assert run("report", tmp_path / "missing").exit_code == 2


def test_a_folder_of_the_first_release_gets_its_page(tmp_path):
    old = Page(shutil.copytree(ROOT / "tests" / "released" / "format-1", tmp_path / "old"), tmp_path)
    new = Page(eqrun.solve(tmp_path / "old" / "solved-case.json"), tmp_path)
    assert old.findings == new.findings and {"prices", "dispatch", "map"} <= set(old.charts)


def test_a_comparison_says_what_differs(tmp_path):
    changes = {"plants.north_plant.cost": 4, "plants.new": {"firm": "south", "node": "town"}}
    page = Page(eqrun.compare(eqrun.solve(duopoly()), eqrun.solve(eqrun.load(duopoly(), changes))), tmp_path)
    assert page.findings.startswith(
        "The cases differ in plants.north_plant.cost (10 in A, 4 in B) and plants.new (not given in A, {firm: south, "
    )


def calibration(folder):
    eqrun.solve(eqrun.load(duopoly(), {"firms.north.market_power": 0.5})).write(folder / "seen")
    return eqrun.calibrate(duopoly(), folder / "seen")


STUDIES = {
    "compare": (
        lambda _: eqrun.compare(eqrun.solve(eqrun.load(duopoly(), competition="perfect")), eqrun.solve(duopoly())),
        "Consumers lose 2,250, and firms gain 1,800. Total surplus falls by 450.",
        {"prices", "surplus", "profits"},
    ),
    "structures": (
        lambda _: eqrun.structures(duopoly(), merge=["north", "south"]),
        "The deadweight loss is 450. After the restructuring, the mean price is 55 and the HHI 10,000.",
        {"prices", "surplus"},
    ),
    "merger": (
        lambda _: eqrun.merger(duopoly(), "north", "south", find_remedy=True, workers=1),
        "from 40 to 55. The energy bought falls by 25%, from 60 to 45. The HHI goes from 5,000 to 10,000.",
        {"prices", "surplus", "remedies"},
    ),
    "sweep": (
        lambda _: eqrun.sweep(duopoly(), {"plants.*.cost": [10, 25], "firms.*.market_power": [0, 1, 2]}, workers=1),
        "ranges from 10 (cost = 10, market_power = 0) to 50 (cost = 25, market_power = 1)",
        {"prices", "welfare", "cost"},
    ),
    "calibrate": (calibration, "Market power is 1.00 for south and 0.50 for north", {"conduct", "fit"}),
    "lead": (
        lambda _: eqrun.lead(CASES / "leader.yaml", leader="north", starts=1, workers=1),
        "north commits to selling 45 MW in place of 30 MW",
        {"payoffs", "shares"},
    ),
    "equilibria": (
        lambda _: eqrun.solve(CASES / "three-equilibria.yaml", starts=20),
        "The market has at least 3 equilibria",
        {"equilibria_prices", "scenario_profits", "risk_weights"},
    ),
}


@pytest.mark.parametrize("study", STUDIES)
def test_every_kind_of_result_has_a_page(study, tmp_path):
    compute, finding, charts = STUDIES[study]
    compute(tmp_path).write(tmp_path / "out")
    page = Page(tmp_path / "out", tmp_path)
    assert finding in page.findings and charts <= set(page.charts)
    page.assert_readable()


@pytest.mark.parametrize("seed", range(5))
def test_any_system_has_a_readable_page(seed, tmp_path):
    Page(eqrun.solve(random_system(seed)), tmp_path).assert_readable()


@pytest.mark.parametrize("seed", range(4))
def test_an_unconverged_point_is_drawn_with_a_warning(seed, tmp_path):
    with pytest.raises(eqrun.NotConverged) as caught:
        eqrun.solve(random_market(seed, nonlinear=seed == 3), max_iterations=1)
    caught.value.result.write(tmp_path / "out")
    assert "no equilibrium" in " ".join(Page(tmp_path / "out", tmp_path).texts)


@pytest.mark.parametrize(
    ("price", "quantity", "money", "energy"),
    [
        ("EUR/MWh", "MW", "25 million EUR", "25 TWh"),
        ("EUR/MWh", "GW", "25 billion EUR", "25,000 TWh"),
        ("kEUR/mcm", "mcm/day", "25 billion EUR", "25 million mcm"),
        ("$/GJ", "PJ/a", "$25 trillion", "25 million PJ"),
        ("EUR/t", "MW", "25 million", "25 TWh"),
        ("", "", "25 million", "25 million"),
    ],
)
def test_the_unit_of_money_follows_from_those_of_price_and_quantity(price, quantity, money, energy):
    units = units_of({"units": {"price": price, "quantity": quantity}, "total_cost": 2.5e7})
    assert (units.money.text(2.5e7), units.energy.text(2.5e7)) == (money, energy)
    assert re.findall(r"[\d.]+", units.money.text(4.4e-5)) == ["0"]


@pytest.mark.parametrize("missing", [["plants"], ["demands"], ["plants", "demands"]])
def test_a_market_in_which_nothing_happens(missing, tmp_path):
    page = Page(eqrun.solve(duopoly(**{section: {} for section in missing})), tmp_path)
    assert page.findings == "Consumers buy nothing. Consumers pay 0. Supply costs 0, and firms break even."


def test_the_findings_say_who_pays_a_subsidy(tmp_path):
    case = eqrun.load(duopoly(resources={"green": {"price": 15}}), {"plants.*.earns.green": 1})
    assert "earn 2,450 in profits. The public purse pays 1,050." in Page(eqrun.solve(case), tmp_path).findings
