import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import eqrun
from tests.reports.markets import FIRM, LINK, NODE, odd_market

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
def test_the_charts_and_their_controls_in_a_browser(tmp_path):
    eqrun.report(eqrun.solve(odd_market()), page := tmp_path / "page.html")
    driver = (Path(__file__).parent / "drive.js").read_text()
    page.write_text(f"{page.read_text(encoding='utf-8')}<script>{driver}</script>", encoding="utf-8")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
    flags += " disable-sync dump-dom virtual-time-budget=20000 window-size=1100,900"
    flags += " no-sandbox" if hasattr(os, "geteuid") and os.geteuid() == 0 else ""
    command = [CHROMIUM, *(f"--{flag}" for flag in flags.split()), f"--user-data-dir={tmp_path / 'profile'}"]
    shown = subprocess.run([*command, page.as_uri()], capture_output=True, encoding="utf-8", timeout=120, check=True)
    seen = json.loads(html.unescape(re.search(r'<pre id="seen">(.*)</pre>', shown.stdout)[1]))

    assert (seen["errors"], seen["undrawn"], seen["foreign"]) == ([], 0, 0)
    assert {FIRM, NODE, f"{NODE}: 23.0", "price ($/MWh)"} <= set(seen["labels"])
    assert re.fullmatch(rf"{re.escape(NODE)}price [\d.]+ \$/MWhload [\d.]+ MW", seen["nodeHover"])
    assert seen["linkHover"].startswith(f"{LINK}: town to {NODE}net flow 5 MWcongested 100%")
    assert seen["tops"][1] < seen["tops"][0], "north is up"
    assert (seen["expected"], seen["cold"], seen["later"]) == ([30, 40, 40, 50], [30, 40, 70, 80], [70, 80])
    assert seen["load"] == [120, 140], "the choices hold in the other charts too"
    assert seen["hidden"] == [11, 0]
