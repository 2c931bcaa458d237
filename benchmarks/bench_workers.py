"""Benders by stage with one worker and with two, on 1,024 scenarios x 6 nodes."""

from pathlib import Path

from benchmarks.cases import solving, written
from benchmarks.measure import paired, print_table
from eqrun.synthetic.investment import investment


def run(scratch: Path) -> None:
    command = solving(written(scratch, "tree", investment(1024, 6)), scratch / "out", "--method", "benders")
    one, two = paired([*command, "--workers", "1"], [*command, "--workers", "2"], repeats=1)
    print_table(["one worker s", "two workers s", "ratio"], [[one.seconds, two.seconds, one.seconds / two.seconds]])
