"""The direct method: start-up, where the time goes, and the floor, which is bare PIQP on the same matrices."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.cases import SYMMETRIC, named, solving, summary
from benchmarks.measure import ROOT, eqrun, paired, print_table, python


def run(scratch: Path) -> None:
    small = eqrun("solve", ROOT / "cases" / "duopoly.yaml", "-o", scratch / "out")
    ours, imports = paired(small, python("-c", "import numpy, scipy.sparse, pydantic"), repeats=11)
    print_table(
        ["duopoly s", "imports s", "difference"], [[ours.seconds, imports.seconds, ours.seconds - imports.seconds]]
    )
    headings = ["case", "variables", "read", "build", "solve", "write", "(build + write) / solve", "floor"]
    print_table([*headings, "solve / floor", "MB", "residual"], _phases(scratch))


def _phases(scratch: Path) -> Iterator[list[object]]:
    for name in (*SYMMETRIC, "tou-66"):
        case = named(scratch, name)
        ours, floor = paired(solving(case, scratch / "out"), python("-m", "benchmarks.floor", case))
        report, bare = summary(ours), float(floor.output)
        read, build, solve, write = report["seconds"].values()
        times = read, build, solve, write, (build + write) / solve, bare, solve / bare
        yield [name, report["variables"], *times, ours.megabytes, report["residual"]]
