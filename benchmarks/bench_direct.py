"""The direct method: start-up, where the time goes, and the floor, which is bare PIQP on the same matrices."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.cases import SYMMETRIC, named, solving, summary
from benchmarks.measure import ROOT, eqrun, paired, print_table, python


def run(scratch: Path) -> None:
    small = eqrun("solve", ROOT / "cases" / "duopoly.yaml", "-o", scratch / "out")
    bare = "import numpy, scipy.sparse, pydantic"  # which leaves most of pydantic for later
    imports = [bare, f"{bare}; from pydantic import BaseModel, Field"]
    ours, *others = paired(small, *(python("-c", line) for line in imports), repeats=11)
    print_table(
        ["imports", "s", "duopoly s", "ratio"],
        (
            [line, other.seconds, ours.seconds, ours.seconds / other.seconds]
            for line, other in zip(imports, others, strict=True)
        ),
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
