"""The auctions on nine networks like the paper's: rounds, and seconds of solving."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import eqrun
from benchmarks.cases import against_direct
from benchmarks.measure import print_table
from eqrun.synthetic.gas import gas

VARIANTS = ("proximal", "routes", "pairs", "links")


def networks() -> Iterator[tuple[str, dict[str, Any]]]:
    line = gas(3, firms=1, congested=False)
    del line["arcs"]["a0_2"], line["arcs"]["a2_0"]
    yield "3 nodes, one route", line
    triangle = gas(3)
    triangle["arcs"] = {name: arc | {"quadratic_cost": 1e-6, "capacity": 4e3} for name, arc in triangle["arcs"].items()}
    yield "3 nodes, split by capacity", triangle
    triangle = gas(3, congested=False)
    triangle["arcs"] = {name: arc | {"quadratic_cost": 3e-3} for name, arc in triangle["arcs"].items()}
    yield "3 nodes, split by cost", triangle
    for nodes in (5, 8, 13):
        for congested in (True, False):
            yield f"{nodes} nodes, {'congested' if congested else 'free'}", gas(nodes, congested=congested)


def run(scratch: Path) -> None:
    eqrun.solve(gas(3), method="auction")  # so that no row pays for the imports
    print_table(["network", "direct s", *VARIANTS], (_row(*network) for network in networks()))
    against_direct(scratch, "auction", [("gas-13", "proximal"), ("gas-100", "proximal")])


def _row(label: str, case: dict[str, Any]) -> list[object]:
    row: list[object] = [label, eqrun.solve(case).summary["seconds"]["solve"]]
    for variant in VARIANTS:
        try:
            summary = eqrun.solve(case, method="auction", variant=variant).summary
            row.append(f"{summary['iterations']} ({summary['seconds']['solve']:.1f} s)")
        except eqrun.NotConverged as error:
            row.append("flips" if "flip" in error.reason else "stalls")
    return row
