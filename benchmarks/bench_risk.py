"""Risk aversion: how many seeded random markets are certified, and 512 scenarios beside the risk-neutral command.

MARKETS sets the number of random markets (500 by default).
"""

import os
import statistics
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import eqrun
from benchmarks.cases import solving, summary, written
from benchmarks.measure import paired, print_table
from eqrun.synthetic.investment import investment
from tests.risky_markets import risky_market


def run(scratch: Path) -> None:
    print_table(["case", "variables", "iterations", "risk averse s", "risk neutral s", "ratio"], _wide(scratch))
    headings = ["markets", "certified", "from the first start", "median iterations", "most", "CPU s per market"]
    print_table(headings, [_random_markets(int(os.environ.get("MARKETS", "500")))])


def _random_markets(count: int) -> list[object]:
    iterations, first, began = [], 0, time.process_time()
    for seed in range(count):
        log: list[dict[str, float]] = []
        try:
            eqrun.solve(risky_market(seed), on_iteration=log.append)
        except eqrun.NotConverged:
            continue
        iterations.append(len(log))
        first += log[-1]["start"] == 1
    seconds = (time.process_time() - began) / count
    return [count, len(iterations), first, statistics.median(iterations), max(iterations), seconds]


def _wide(scratch: Path) -> Iterator[list[object]]:
    attitude = {"risk": {"weight": 0.5, "tail": 0.2}}
    cases: dict[str, dict[str, Any]] = {
        "invest-512": investment(512) | {"market": attitude},
        "invest-512-traded": investment(512) | {"market": attitude | {"risk_trading": True}},
        "random-512": risky_market(3, [512]),
        "random-8x8x8": risky_market(5, [8, 8, 8]),
    }
    for name, case in cases.items():
        firms = case["firms"]
        if isinstance(firms, dict):
            firms = {firm: {"market_power": fields["market_power"]} for firm, fields in firms.items()}
        paths = written(scratch, name, case), written(scratch, "neutral", case | {"market": {}, "firms": firms})
        averse, neutral = paired(*(solving(path, scratch / path.stem) for path in paths), repeats=3)
        sizes = summary(averse)["variables"], summary(averse)["iterations"]
        yield [name, *sizes, averse.seconds, neutral.seconds, averse.seconds / neutral.seconds]
