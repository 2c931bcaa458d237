"""python -m benchmarks.peers.pypsa_agreement [FIRST [END]]: eqrun's total cost against PyPSA's, seed by seed.

Each random network is saved as a CSV folder or a netCDF file, imported and solved. Every third one is dealt to two
price-taking firms, which must not change the cost. The exit code is 1 if any network disagrees.
"""

import logging
import math
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from click.testing import CliRunner

import eqrun
from benchmarks.peers.pypsa_networks import RandomNetwork
from eqrun.cli import main as command_line
from eqrun.errors import CaseError, EqrunError, NoEquilibrium

TOLERANCE = 1e-6
_FINE = ("agree", "no solution in either", "refused by name", "PyPSA gives no answer")


class Reference(NamedTuple):
    source: str
    ending: str
    cost: float = math.nan


def by_pypsa(seed: int, folder: Path) -> Reference:
    drawn = RandomNetwork(seed)
    network, source = drawn.network, folder / "network"
    if network.has_scenarios or seed % 4 == 0:
        network.export_to_netcdf(source := source.with_suffix(".nc"))
    else:
        network.export_to_csv_folder(source)
    try:
        # With nothing subtracted for existing capacity, the objective is the usual one plus its constant.
        network.calculate_dependent_values()
        model = network.optimize.create_model(
            multi_investment_periods=bool(drawn.periods), include_objective_constant=False, consistency_check=False
        )
    except (ValueError, KeyError, NotImplementedError) as error:
        return Reference(str(source), repr(error))
    _, ending = model.solve(solver_name="highs", io_api="direct", output_flag=False, time_limit=2)
    return Reference(str(source), ending, model.objective.value if ending == "optimal" else math.nan)


def compare(seed: int, reference: Reference, case: Path) -> tuple[str, float | str]:
    """The outcome, with the relative difference in cost or a message."""
    source, ending, expected = reference
    if ending not in ("optimal", "infeasible", "unbounded", "infeasible_or_unbounded"):
        return "PyPSA gives no answer", ending
    for owners in (["--owners", "2"], [])[seed % 3 > 0 :]:
        done = CliRunner().invoke(command_line, ["import", "pypsa", source, "-o", str(case), *owners])
        if "--owners" not in done.stderr:
            break
    if done.exit_code:
        return "refused by name" if "--without" in done.stderr else "import fails", done.stderr
    try:
        cost = eqrun.solve(case).summary["total_cost"]
    except (NoEquilibrium, CaseError) as error:
        return "only PyPSA solves" if ending == "optimal" else "no solution in either", str(error)
    except EqrunError as error:
        return "eqrun fails", f"{error}; PyPSA: {ending}"
    if ending != "optimal":
        return "only eqrun solves", ending
    difference = abs(cost / expected - 1)
    return "agree" if difference <= TOLERANCE else "differ", difference


def main(first: int = 0, end: int | None = None) -> None:
    logging.disable(logging.ERROR)
    warnings.simplefilter("ignore")
    counts, largest = Counter[str](), 0.0
    for seed in range(first, first + 100 if end is None else end):
        with tempfile.TemporaryDirectory() as folder:
            outcome, detail = compare(seed, by_pypsa(seed, Path(folder)), Path(folder, "case.yaml"))
        counts[outcome] += 1
        if isinstance(detail, float):
            largest = max(largest, detail)
        if outcome not in _FINE[:2]:
            print(f"seed {seed}: {outcome}: {str(detail).strip()[:300]}", flush=True)
    print(", ".join(f"{outcome}: {count}" for outcome, count in counts.most_common()))
    print(f"The largest relative difference in cost is {largest:.1e}.")
    sys.exit(bool(counts.keys() - set(_FINE)) or not counts["agree"])


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
