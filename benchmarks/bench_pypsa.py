"""Whole commands: `eqrun solve` on an imported network, against PyPSA with the best of HiGHS's methods.

NETWORKS lists CSV folders, netCDF files or folders of either, separated as in PATH. A synthetic region that builds
wind, sun, batteries and hydrogen is always run, by eqrun alone, at 2,920 snapshots and at four times as many.
"""

import os
import subprocess
import time
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from benchmarks.cases import solving, summary
from benchmarks.measure import ROOT, eqrun, once, paired, print_table, python

_METHODS = ("ipx", "hipo", "simplex")
_PATIENCE = 600.0  # seconds
_RIGHT = 1e-5  # the difference in cost up to which the peer's answer counts
_REGION = {
    "buses": "name,carrier\npower,AC\nhydrogen,H2",
    "loads": "name,bus\nload,power",
    "generators": "name,bus,p_nom,p_nom_extendable,marginal_cost,capital_cost\n"
    "shedding,power,12000,False,2000,0\nwind,power,0,True,0,105000\nsolar,power,0,True,0,50000",
    "links": "name,bus0,bus1,efficiency,p_nom_extendable,capital_cost\n"
    "electrolysis,power,hydrogen,0.65,True,150000\nturbine,hydrogen,power,0.42,True,110000",
    "storage_units": "name,bus,p_nom_extendable,capital_cost,cyclic_state_of_charge,max_hours,efficiency_store,"
    "efficiency_dispatch\nbattery,power,True,60000,True,4,0.95,0.95",
    "stores": "name,bus,e_nom_extendable,e_cyclic,capital_cost\ncavern,hydrogen,True,True,150",
}


def run(scratch: Path) -> None:
    headings = ["network", "import s", "eqrun s", "MB", "PyPSA s", "MB", "method", "cost differs by", "PyPSA / eqrun"]
    print_table(headings, _rows(scratch, list(_given())))
    commands = []
    for count in (2920, 4 * 2920):
        case = scratch / f"region-case-{count}" / "case.yaml"
        once(eqrun("import", "pypsa", _region(scratch / f"region-{count}", count), "-o", case))
        commands.append(solving(case, scratch / "out"))
    short, long = (measured.seconds for measured in paired(*commands, repeats=3))
    print_table(["2,920 snapshots s", "11,680 snapshots s", "ratio"], [[short, long, long / short]])


def _given() -> Iterator[Path]:
    for path in map(Path, filter(None, os.environ.get("NETWORKS", "").split(os.pathsep))):
        is_one = path.is_file() or (path / "buses.csv").exists()
        found = [path] if is_one else sorted([*(file.parent for file in path.glob("*/buses.csv")), *path.glob("*.nc")])
        yield from (network.absolute() for network in found)


def _rows(scratch: Path, networks: list[Path]) -> Iterator[list]:
    for number, network in enumerate(networks):
        case = scratch / f"case-{number}" / "case.yaml"
        imported, command = once(eqrun("import", "pypsa", network, "-o", case)), solving(case, scratch / "out")
        cost = summary(once(command))["total_cost"]
        method = _best_method(network, cost) if find_spec("pypsa") else None
        ours, *peers = paired(command, *([_peer(network, method)] if method else []), repeats=3)
        row = [network.stem, imported.seconds, ours.seconds, ours.megabytes]
        if not peers:
            yield [*row, "no answer" if find_spec("pypsa") else "not installed", "", "", "", ""]
        for peer in peers:
            difference = abs(float(peer.output.split()[-1]) / cost - 1)
            yield [*row, peer.seconds, peer.megabytes, method, difference, peer.seconds / ours.seconds]


def _peer(network: Path, method: str) -> list[str]:
    return python(ROOT / "benchmarks" / "peers" / "pypsa_network.py", network, method)


def _best_method(network: Path, cost: float) -> str | None:
    """A method is stopped once it is slower than the best so far."""
    best, least = None, _PATIENCE
    for method in _METHODS:
        began = time.perf_counter()
        try:
            done = subprocess.run(_peer(network, method), timeout=least, check=True, capture_output=True, text=True)
        except subprocess.SubprocessError:
            continue
        if abs(float(done.stdout.split()[-1]) / cost - 1) < _RIGHT:
            best, least = method, time.perf_counter() - began
    return best


def _region(folder: Path, count: int) -> Path:
    """One year of the same weather, sampled `count` times."""
    hours, random = np.arange(count) * 8760 / count, np.random.default_rng(0)
    winter, noon = np.cos(2 * np.pi * hours / 8760), -np.cos(2 * np.pi * hours / 24)
    gusts, clouds = (np.interp(hours, np.arange(0, 8760, 30), random.normal(size=292)) for _ in range(2))
    wind = np.clip(0.3 + 0.1 * winter + 0.25 * gusts, 0.0, 0.95)
    solar = np.clip(noon - 0.35 * winter, 0.0, None) * np.clip(0.5 + 0.15 * clouds, 0.1, 0.7)
    series = {
        "snapshots": {kind: np.full(count, 8760 / count) for kind in ("objective", "stores", "generators")},
        "generators-p_max_pu": {"wind": wind.round(4), "solar": solar.round(4)},
        "loads-p_set": {"load": (7500 + 900 * winter + 1300 * noon).round(1)},
    }
    folder.mkdir()
    for name, text in _REGION.items():
        (folder / f"{name}.csv").write_text(text + "\n")
    for name, columns in series.items():
        table = np.column_stack([np.arange(count), *columns.values()])
        np.savetxt(folder / f"{name}.csv", table, "%.10g", ",", header=",".join(["", *columns]), comments="")
    return folder
