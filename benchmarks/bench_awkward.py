"""The direct method on awkward markets: how it ends, and how far prices are off for a given residual.

MARKETS sets their number.
"""

import os
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import eqrun
from benchmarks.generators.awkward import market
from benchmarks.measure import print_table
from eqrun.problem.certificate.standard import LOWEST_LEVEL

_COUNT = int(os.environ.get("MARKETS", "2000"))
_PROBED = 300  # markets whose unfinished solves are looked at
_RESIDUALS = 1e-8, 1e-4  # between which such a solve counts


def run(scratch: Path) -> None:
    endings: Counter[tuple[bool, str]] = Counter()
    steps: list[int] = []
    multiples: list[float] = []
    for seed in range(_COUNT):
        case = market(seed)
        ending, result = _ending(case)
        endings[any("curve" in demand for demand in case["demands"].values()), ending] += 1
        if result:
            steps.append(result.summary["iterations"])
            multiples += _multiples(case, result) if seed < _PROBED and ending == "certified by mcp" else []
    kinds = sorted({ending for _, ending in endings})
    print_table(["ending", "not isoelastic", "isoelastic"], ([k, endings[False, k], endings[True, k]] for k in kinds))
    print_table(
        ["of", "count", "median", "99th percentile", "largest"],
        (
            [name, len(values), *np.percentile(values, [50, 99, 100]).tolist()]
            for name, values in (("interior steps", steps), ("price error / residual", multiples))
        ),
    )


def _ending(case: dict[str, Any]) -> tuple[str, eqrun.Result | None]:
    try:
        result = eqrun.solve(case)
    except eqrun.NoEquilibrium as error:
        return f"proven {error.status}", None
    except eqrun.NotConverged:
        return "not converged", None
    except eqrun.CaseError:
        return "refused", None
    return "certified by " + ("mcp" if result.summary["solver"] == "mcp" else "a reserve"), result


def _multiples(case: dict[str, Any], result: eqrun.Result) -> Iterator[float]:
    """The finished solve is exact, so it says nothing about the certificate. Those that stop a few steps early do."""
    exact = _prices(case, result)
    level = np.maximum(np.abs(exact), LOWEST_LEVEL * min(scale["price"] for scale in result.summary["scales"].values()))
    for steps in range(result.summary["iterations"] - 1, 0, -1):
        try:
            early = eqrun.solve(case, max_iterations=steps)
        except eqrun.NotConverged as error:
            early = error.result
        if (residual := early.summary["residual"]) > _RESIDUALS[1]:
            return
        if residual >= _RESIDUALS[0] and len(exact):
            yield float(np.max(np.abs(_prices(case, early) - exact) / level) / residual)


def _prices(case: dict[str, Any], result: eqrun.Result) -> np.ndarray:
    """Of the elastic demands, since a fixed load's price need not be unique."""
    elastic = {name for name, demand in case["demands"].items() if {"slope", "price"} & demand.keys()}
    return np.array([row["price"] for row in result.table("prices").to_pylist() if row["demand"] in elastic])
