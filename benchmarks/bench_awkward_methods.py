"""Benders, Dantzig-Wolfe and the auction on 100 awkward markets with an equilibrium, with 20 s for each."""

import os
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import count, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

import eqrun
from benchmarks.generators.awkward import market
from benchmarks.measure import print_table
from eqrun.results.result import columns
from eqrun.table import rows

METHODS = ("benders", "dw", "auction")
MARKETS = int(os.environ.get("MARKETS", "100"))
LIMIT = float(os.environ.get("LIMIT", "20"))
_LOWEST_PRICE = 0.05  # a hundredth of the lowest price level that the generator draws


class Solved(NamedTuple):
    seconds: float
    price_error: float


def run(scratch: Path) -> None:
    seeds = list(islice(filter(_has_equilibrium, count()), MARKETS))
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(_by_each_method, seeds))
    table = []
    for method, found in zip(METHODS, zip(*outcomes, strict=True), strict=True):
        seconds, errors = zip(*filter(None, found), strict=True)
        missed = ", ".join(str(seed) for seed, solved in zip(seeds, found, strict=True) if not solved)
        table.append([method, len(seconds), statistics.median(seconds), max(seconds), max(errors), missed])
    print_table(["method", f"solved of {MARKETS}", "median s", "longest s", "price error", "seeds not solved"], table)


def _has_equilibrium(seed: int) -> bool:
    try:
        eqrun.solve(market(seed))
    except (eqrun.NoEquilibrium, eqrun.NotConverged):
        return False
    return True


def _by_each_method(seed: int) -> list[Solved | None]:
    case = market(seed)
    elastic = [name for name, demand in case["demands"].items() if {"slope", "price"} & demand.keys()]

    def prices(result: eqrun.Result) -> np.ndarray:
        """A fixed load's price need not be unique."""
        found = rows(columns(result, "prices"), "demand", "price")
        return np.array([price for name, price in found if name in elastic])

    direct = prices(eqrun.solve(case))
    level = np.maximum(np.abs(direct), max(np.abs(direct).sum() / max(len(direct), 1) / 100, _LOWEST_PRICE))

    def solved(method: str) -> Solved | None:
        began = time.perf_counter()
        try:
            result = eqrun.solve(case, method=method, time_limit=LIMIT)
        except (eqrun.NotConverged, eqrun.MethodError):
            return None
        return Solved(time.perf_counter() - began, float(np.max(np.abs(prices(result) - direct) / level, initial=0)))

    return [solved(method) for method in METHODS]
