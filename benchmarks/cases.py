"""The benchmarks' cases. With CASES=FOLDER, a file NAME.yaml there stands in for the generated case of that name."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measure import Measured, eqrun, paired, print_table
from eqrun.results.files.yaml_out import to_yaml
from eqrun.results.result import columns, read_results
from eqrun.synthetic.gas import gas
from eqrun.synthetic.grid import grid
from eqrun.synthetic.hydro import hydro
from eqrun.synthetic.investment import investment
from eqrun.table import rows

PATIENCE = 45  # seconds after which a run is given up
SYMMETRIC = ("gas-13", "gas-100", "hydro-4", "hydro-16", "invest-512")
_NAMED: dict[str, Callable[[], dict[str, Any]]] = {
    "gas-13": lambda: gas(13),
    "gas-100": lambda: gas(100),
    "hydro-4": lambda: hydro(4),
    "hydro-16": lambda: hydro(16),
    "invest-512": lambda: investment(512),
    "tou-66": lambda: grid(66),
}


def written(scratch: Path, name: str, data: dict[str, Any]) -> Path:
    (path := scratch / f"{name}.yaml").write_text(to_yaml(data))
    return path


def named(scratch: Path, name: str) -> Path:
    if (folder := os.environ.get("CASES")) and (given := Path(folder, f"{name}.yaml")).exists():
        return given.resolve()
    return written(scratch, name, _NAMED[name]())


def solving(case: Path, output: Path, *options: object) -> list[str]:
    return eqrun("solve", case, "-o", output, "--json", *options)


def summary(run: Measured) -> dict[str, Any]:
    return dict(json.loads(run.output))


def prices(folder: Path) -> dict[tuple[str, ...], float]:
    table = columns(read_results(folder), "prices")
    return {row[:-1]: row[-1] for row in rows(table, "demand", "scenario", "period", "block", "price")}


def price_error(found: dict[tuple[str, ...], float], reference: dict[tuple[str, ...], float]) -> float:
    """The largest difference, relative to the price or the median price."""
    one, two = np.array([(found[key], price) for key, price in reference.items()]).T
    return float(np.max(np.abs(one - two) / np.maximum(np.abs(two), np.median(np.abs(two)))))


def against_direct(scratch: Path, method: str, runs: list[tuple[str, str]]) -> None:
    """Prints a row for each case and variant."""

    def row(name: str, variant: str) -> list[object]:
        case, options = named(scratch, name), ("--method", method, "--variant", variant, "--time-limit", PATIENCE)
        try:
            direct, other = paired(solving(case, scratch / "a"), solving(case, scratch / "b", *options), repeats=3)
        except RuntimeError as error:
            if "not converged" not in str(error):
                raise
            return [name, variant, "", f"over {PATIENCE}", "", "", ""]
        times = other.seconds, direct.seconds, other.seconds / direct.seconds
        return [
            name,
            variant,
            summary(other)["iterations"],
            *times,
            price_error(prices(scratch / "b"), prices(scratch / "a")),
        ]

    headings = ["case", "variant", "iterations", "whole command s", "direct s", "ratio", "price error"]
    print_table(headings, (row(*run) for run in runs))
