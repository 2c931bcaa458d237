"""A sweep of 100 runs against one solve."""

from pathlib import Path

from benchmarks.cases import named, solving
from benchmarks.measure import eqrun, paired, print_table


def run(scratch: Path) -> None:
    case = named(scratch, "gas-13")
    sweep = eqrun("sweep", case, "--vary", "firms.*.market_power=0.01:1:0.01", "-o", scratch / "sweep", "--quiet")
    one, hundred = paired(solving(case, scratch / "out"), sweep, repeats=11)
    print_table(["one solve s", "100 runs s", "ratio"], [[one.seconds, hundred.seconds, hundred.seconds / one.seconds]])
