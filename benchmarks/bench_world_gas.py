"""The whole command on the synthetic world gas market, against cvxpy on one period's matrices.

PERIODS=1,9 and SEEDS=0,1,2 choose the cases; one period runs on the first seed alone. The peer runs once with each of
SOLVERS=HIGHS (or PIQP, CLARABEL), and the fastest counts. PEER_SECONDS=42 stands in for those runs.
"""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from benchmarks.cases import solving, summary, written
from benchmarks.generators.world_gas import world_gas
from benchmarks.measure import ROOT, once, paired, print_table, python
from eqrun.loading import load
from eqrun.market.market import Market
from eqrun.methods.choice import run_method
from eqrun.methods.options import Options
from eqrun.problem.scaling import Scaling

STAGES = ("read", "build", "solve", "write")


def run(scratch: Path) -> None:
    periods, seeds = ([int(each) for each in _listed(*given)] for given in (("PERIODS", "1,9"), ("SEEDS", "0,1,2")))
    peers = [float(given)] if (given := os.environ.get("PEER_SECONDS")) else []
    if not peers:
        print_table(["cvxpy with", "s", "MB", "objective differs by"], _peers(scratch, seeds[0], peers))
    headings = ["periods", "seed", "variables", "in the master", "rounds", "residual", *STAGES, "whole s", "MB"]
    cases = [(count, seed) for count in periods for seed in (seeds if count > 1 else seeds[:1])]
    print_table([*headings, "over the peer's one period"], (_row(scratch, *case, min(peers)) for case in cases))


def _listed(name: str, default: str) -> list[str]:
    return os.environ.get(name, default).split(",")


def _peers(scratch: Path, seed: int, seconds: list[float]) -> Iterator[list[object]]:
    """They get the matrices in eqrun's natural units, which spares them the case's bad scaling."""
    problem = Market(load(world_gas(1, seed))).problem
    scaling = Scaling(problem)
    program = scaling.problem.program
    slopes = program.slopes.diagonal()
    assert program.slopes.nnz == np.count_nonzero(slopes) and not program.terms
    sp.save_npz(scratch / "matrix.npz", program.matrix, compressed=False)
    vectors = {name: getattr(program, name) for name in ("cost", "lower", "upper", "rhs", "inequality")}
    np.savez(scratch / "vectors.npz", slopes=slopes, **vectors)
    x = run_method(problem, "direct", Options(None, None, 1e-6)).point.x / scaling.unit
    objective = float(program.cost @ x + slopes @ x**2 / 2)
    for solver in _listed("SOLVERS", "HIGHS"):
        peer = once(python(ROOT / "benchmarks" / "peers" / "cvxpy_matrices.py", scratch, solver))
        seconds.append(peer.seconds)
        yield [solver, peer.seconds, peer.megabytes, abs(float(peer.output.split()[-1]) / objective - 1)]


def _row(scratch: Path, periods: int, seed: int, peer: float) -> list[object]:
    case = written(scratch, "world-gas", world_gas(periods, seed))
    (ours,) = paired(solving(case, scratch / "out"), repeats=5 if periods == 1 else 1)
    found = summary(ours)
    sizes = found["variables"], found["decomposition"]["master"]["variables"], found["iterations"], found["residual"]
    stages = (found["seconds"][stage] for stage in STAGES)
    return [periods, seed, *sizes, *stages, ours.seconds, ours.megabytes, ours.seconds / peer]
