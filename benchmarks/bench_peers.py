"""The whole command against a vectorised cvxpy script, and against PyPSA where that is installed."""

import csv
import statistics
import subprocess
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from benchmarks.cases import PATIENCE, SYMMETRIC, named, price_error, prices, solving, summary, written
from benchmarks.measure import ROOT, once, paired, print_table, python
from eqrun.synthetic.grid import grid

PEERS = ROOT / "benchmarks" / "peers"
SOLVERS = {"PIQP": "PIQP", "CLARABEL": "Clarabel", "HIGHS": "HiGHS"}
RIGHT = 1e-3  # the price error up to which a peer's answer counts


def run(scratch: Path) -> None:
    ratios: list[float] = []
    headings = [heading for solver in SOLVERS.values() for heading in (f"{solver} s", "MB", "error")]
    print_table(["case", "eqrun s", "MB", *headings, "best peer / eqrun"], _against_cvxpy(scratch, ratios))
    print(f"\nGeometric mean: {statistics.geometric_mean(ratios):.2f}")
    if find_spec("pypsa"):
        print_table(
            ["case", "eqrun s", "MB", "PyPSA s", "MB", "cost differs by", "PyPSA / eqrun"], _against_pypsa(scratch)
        )


def _against_cvxpy(scratch: Path, ratios: list[float]) -> Iterator[list[object]]:
    for name in SYMMETRIC:
        case, peers = named(scratch, name), {}
        for solver in SOLVERS:
            command = python(PEERS / "cvxpy_market.py", case, solver, scratch / f"{solver}.csv")
            try:
                subprocess.run(command, timeout=PATIENCE, check=True, capture_output=True)
                peers[solver] = command
            except subprocess.SubprocessError:
                continue
        ours, *others = paired(solving(case, scratch / "out"), *peers.values())
        row: list[object] = [name, ours.seconds, ours.megabytes]
        right = []
        for solver in SOLVERS:
            if solver not in peers:
                row += [f"failed, or over {PATIENCE}", "", ""]
                continue
            peer = others[list(peers).index(solver)]
            with (scratch / f"{solver}.csv").open() as file:
                error = price_error({tuple(r[:-1]): float(r[-1]) for r in csv.reader(file)}, prices(scratch / "out"))
            row += [peer.seconds, peer.megabytes, error]
            right += [peer.seconds] if error < RIGHT else []
        # With no right answer to compare with, the fastest wrong one stands in, which favours the peers.
        ratios.append(min(right or [peer.seconds for peer in others]) / ours.seconds)
        yield [*row, ratios[-1]]


def _against_pypsa(scratch: Path) -> Iterator[list[object]]:
    for hours in (24, 720):
        data: dict[str, Any] = grid(118, firms=1, periods=hours, hourly=True) | {"market": {"competition": "perfect"}}
        for name, demand in data["demands"].items():
            data["demands"][name] = {"node": demand["node"], "quantity": demand["quantity"]}
            data["plants"][f"backup_{name}"] = {"firm": "f0", "node": demand["node"], "capacity": 700, "cost": 200}
        case = written(scratch, "dispatch", data)
        once(peer_command := python(PEERS / "pypsa_dispatch.py", case))
        ours, peer = paired(solving(case, scratch / "out"), peer_command, repeats=3)
        error = abs(float(peer.output.split()[-1]) / summary(ours)["total_cost"] - 1)
        sizes = ours.seconds, ours.megabytes, peer.seconds, peer.megabytes
        yield [f"118 buses, {hours} hours", *sizes, error, peer.seconds / ours.seconds]
