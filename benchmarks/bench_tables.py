"""Loading a year of hours for 100 demands from CSV, against pandas reading the same file. The data are synthetic.

Times are CPU seconds in one process, the least of several turns. `without the table` is the same case with a plain
number for each demand: it is what 8,760 periods and 100 demands cost by themselves.
"""

import gc
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

import eqrun
from benchmarks.measure import MOST_REPEATS, print_table

_MARKET = "nodes: [town]\nfirms: [firm]\nplants: {plant: {firm: firm, node: town, cost: 10}}\n"


def _case(path: Path, periods: str, quantity: str) -> Path:
    demands = "".join(f"  d{number}: {{node: town, quantity: {quantity}}}\n" for number in range(100))
    path.write_text(f"{_MARKET}periods: {periods}\ndemands:\n{demands}")
    return path


def _least(*steps: Callable[[], object]) -> list[float]:
    def seconds(step: Callable[[], object]) -> float:
        gc.collect()
        began = time.process_time()
        step()
        return time.process_time() - began

    return np.min([list(map(seconds, steps)) for _ in range(min(7, MOST_REPEATS))], axis=0).tolist()


def _rows(scratch: Path) -> Iterator[tuple[object, ...]]:
    import pandas as pd

    hours = pd.date_range("2030-01-01", periods=8760, freq="h", name="period")
    load = pd.DataFrame(np.random.default_rng(0).uniform(1, 99, (8760, 100)), hours).add_prefix("d")
    periods = f"[{', '.join(map(str, hours))}]"
    bare, case = _case(scratch / "bare.yaml", periods, "1"), _case(scratch / "case.yaml", periods, "load.csv")
    long = load.round(2).melt(var_name="demand", ignore_index=False)
    for form, frame in {"wide, 2 decimals": load.round(2), "wide, full precision": load, "long": long}.items():
        frame.to_csv(file := scratch / "load.csv")
        peer, whole, rest = _least(partial(pd.read_csv, file), partial(eqrun.load, case), partial(eqrun.load, bare))
        yield form, peer, whole, rest, whole / peer, (whole - rest) / peer


def run(scratch: Path) -> None:
    headings = ["form", "pandas (s)", "eqrun.load (s)", "without the table (s)", "load / pandas", "table / pandas"]
    print_table(headings, _rows(scratch))
