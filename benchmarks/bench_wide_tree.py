"""Benders by stage against the direct method on 4,096 scenarios x 6 nodes, each in one process at a time."""

from pathlib import Path

from benchmarks.cases import solving, summary, written
from benchmarks.measure import paired, print_table
from eqrun.synthetic.investment import investment


def run(scratch: Path) -> None:
    command = solving(written(scratch, "tree", investment(4096, 6)), scratch / "out", "--workers", 1)
    runs = paired(command, [*command, "--method", "benders"], repeats=1)
    rows = [[summary(run)["method"], summary(run)["iterations"], run.seconds, run.megabytes] for run in runs]
    print_table(["method", "iterations", "s", "MB"], rows)
