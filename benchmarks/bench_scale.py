"""Large cases, with Parquet output: growth with size, and the whole command against the floor."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.cases import solving, summary, written
from benchmarks.measure import paired, print_table, python
from eqrun.synthetic.gas import gas
from eqrun.synthetic.grid import grid
from eqrun.synthetic.hydro import hydro
from eqrun.synthetic.investment import investment


def run(scratch: Path) -> None:
    print_table(["ten times the", "variables", "s", "MB", "time ratio", "memory ratio"], _growth(scratch))
    print_table(["case", "variables", "whole command s", "MB", "floor s", "command / floor"], _floor(scratch))


def _command(scratch: Path, name: str, data: dict[str, Any]) -> list[str]:
    return solving(written(scratch, name, data), scratch / "out", "--format", "parquet")


def _growth(scratch: Path) -> Iterator[list[object]]:
    for label, small, large in (
        ("scenarios: investment, 512 to 5,120", investment(512), investment(5120)),
        ("periods: hydro, 24 to 240", hydro(4, 24), hydro(4, 240)),
    ):
        one, ten = paired(_command(scratch, "small", small), _command(scratch, "large", large), repeats=3)
        ratios = ten.seconds / one.seconds, ten.megabytes / one.megabytes
        yield [label, summary(ten)["variables"], ten.seconds, ten.megabytes, *ratios]


def _floor(scratch: Path) -> Iterator[list[object]]:
    for label, data in (
        ("hydro, 512 scenarios", hydro(512, 14)),
        ("investment, 4,096 scenarios x 6 nodes", investment(4096, 6)),
        ("gas, 300 nodes, 30 price takers", gas(300) | {"market": {"competition": "perfect"}}),
        ("118 buses, 4 Cournot firms, 876 hours", grid(118, firms=4, periods=876, hourly=True)),
        ("118 buses, 4 Cournot firms, 8,760 hours", grid(118, firms=4, periods=8760, hourly=True)),
    ):
        command = _command(scratch, "case", data)
        ours, floor = paired(command, python("-m", "benchmarks.floor", scratch / "case.yaml"), repeats=1)
        bare = float(floor.output)
        yield [label, summary(ours)["variables"], ours.seconds, ours.megabytes, bare, ours.seconds / bare]
