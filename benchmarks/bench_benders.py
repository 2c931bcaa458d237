"""Benders against the direct method, its growth with the tree, and the paper's limit on moves."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import eqrun
from benchmarks.cases import against_direct, named, solving, summary, written
from benchmarks.measure import paired, print_table
from benchmarks.move_limit import MoveLimit
from eqrun.market.market import Market
from eqrun.methods import benders
from eqrun.methods.benders.stabiliser import Stabiliser
from eqrun.methods.iterative.driver import iterate
from eqrun.methods.options import Options
from eqrun.synthetic.investment import investment

METHOD = ("--method", "benders")


def run(scratch: Path) -> None:
    runs = [("invest-512", "stage"), ("hydro-4", "firm"), ("hydro-16", "firm"), ("tou-66", "grid"), ("gas-13", "firm")]
    against_direct(scratch, "benders", runs)
    print_table(["scenarios", "iterations", "s per iteration", "ms per iteration and scenario"], _growth(scratch))
    print_table(["hydro-4 by firm", "iterations", "residual"], _stabilisers(scratch))


def _growth(scratch: Path) -> Iterator[list[object]]:
    for count in (64, 512, 4096):
        case = written(scratch, "tree", investment(count))
        (run,) = paired(solving(case, scratch / "out", *METHOD, "--workers", 1), repeats=1)
        seconds = eqrun.read_results(scratch / "out").table("iterations")["seconds"].to_pylist()
        each = (seconds[-1] - seconds[0]) / (len(seconds) - 1)  # the first also pays for imports
        yield [count, summary(run)["iterations"], each, 1e3 * each / count]


def _stabilisers(scratch: Path) -> Iterator[list[object]]:
    problem = Market(eqrun.load(named(scratch, "hydro-4"))).problem
    limits = {f"the paper's limit, epsilon {margin}": partial(MoveLimit, margin=margin) for margin in (0.01, 0.1)}
    choices: dict[str, benders.Stabilising] = {"eqrun's": Stabiliser, **limits}
    for label, stabiliser in choices.items():
        solution = iterate(problem, partial(benders.start, stabiliser=stabiliser), Options("firm", None, 1e-4, 40))
        yield [label, solution.iterations, min(record["residual"] for record in solution.history)]
