import json
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import pytest

import eqrun
from tests.random_markets import random_market
from tests.support import KNOWN, duopoly, run

NAMES = ["<script>f()</script>", "$x_1^$ & co", "_<img src=x>"]
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.texts = [], [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name.endswith(("href", "src"))]

    def handle_data(self, text):
        self.texts.append((self.tags[-1:], text))


@pytest.fixture
def odd_page(tmp_path):
    firm, node, demand = NAMES
    case = duopoly(name=firm, description=demand, nodes=["town", node], firms=["north", "south", firm])
    case["plants"]["p"] = {"firm": firm, "node": node, "cost": 1}
    case["arcs"] = {demand: {"from": node, "to": "town", "capacity": 5}}
    case["demands"][demand] = {"node": node, "intercept": 50, "slope": 1}
    eqrun.report(eqrun.solve(case), tmp_path / "page.html")
    return tmp_path / "page.html"


def assert_names_are_text(text):
    page = Page(text)
    assert not {"script", "img", "link"} & set(page.tags)
    assert all(link.startswith(("#", "data:")) for link in page.links) and not re.search(r"url\((?!#)", text)
    assert all((["text"], name) in page.texts for name in NAMES)


def test_names_stay_text_and_nothing_is_fetched(odd_page):
    assert_names_are_text(odd_page.read_text())


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
def test_the_page_opens_in_a_browser(odd_page, tmp_path):
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
    flags += " disable-sync dump-dom" + (" no-sandbox" if hasattr(os, "geteuid") and os.geteuid() == 0 else "")
    command = [CHROMIUM, *(f"--{flag}" for flag in flags.split()), f"--user-data-dir={tmp_path / 'profile'}"]
    shown = subprocess.run([*command, odd_page.as_uri()], capture_output=True, text=True, timeout=120, check=True)
    assert_names_are_text(shown.stdout)
    assert Page(shown.stdout).tags.count("svg") == 5


def test_the_command_draws_what_the_result_has(tmp_path):
    eqrun.solve(KNOWN / "gas-seasons.yaml").write(tmp_path / "out", "parquet")
    sections = json.loads(run("report", tmp_path / "out", "-o", tmp_path / "r.html", "--json").stdout)["sections"]
    assert {"Prices", "Market shares", "Network", "Welfare", "Convergence"} <= set(sections)
    assert "Stocks" in eqrun.report(eqrun.solve(KNOWN / "hydro-thermal.yaml"), tmp_path / "r.html").summary["sections"]
    assert run("report", tmp_path / "missing").exit_code == 2


@pytest.mark.parametrize("seed", range(4))
def test_an_unconverged_point_is_drawn_with_a_warning(seed, tmp_path):
    with pytest.raises(eqrun.NotConverged) as caught:
        eqrun.solve(random_market(seed, nonlinear=seed == 3), max_iterations=1)
    eqrun.report(caught.value.result, tmp_path / "r.html")
    assert "no equilibrium" in (tmp_path / "r.html").read_text()
