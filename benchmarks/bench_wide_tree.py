"""Benders by stage against the direct method on wide trees with 6 nodes, each with one worker."""

from pathlib import Path

from benchmarks.cases import price_error, prices, solving, summary, written
from benchmarks.measure import paired, print_table
from eqrun.synthetic.investment import investment


def run(scratch: Path) -> None:
    headings = ["scenarios", "iterations", "s", "direct s", "ratio", "MB", "direct MB", "ratio", "price error"]
    print_table(headings, (_row(scratch, scenarios) for scenarios in (1024, 4096)))


def _row(scratch: Path, scenarios: int) -> list[object]:
    case = written(scratch, "tree", investment(scenarios, 6))
    direct, benders = paired(
        solving(case, scratch / "a", "--workers", 1, "--variant", "interior"),
        solving(case, scratch / "b", "--workers", 1, "--method", "benders"),
        repeats=1,
    )
    return [
        scenarios,
        summary(benders)["iterations"],
        *(benders.seconds, direct.seconds, benders.seconds / direct.seconds),
        *(benders.megabytes, direct.megabytes, benders.megabytes / direct.megabytes),
        price_error(prices(scratch / "b"), prices(scratch / "a")),
    ]
