"""Rank the merged firm's assets, singly and in pairs, by how well their sale restores prices."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from eqrun.analysis.comparison.welfare import Consumers
from eqrun.analysis.merger.deal import Deal
from eqrun.analysis.merger.effects import effects, restored
from eqrun.analysis.structures.capacities import Capacities
from eqrun.analysis.study import ending, tabulated
from eqrun.errors import CaseError, NoEquilibrium, NotConverged
from eqrun.executors.executor import open_executor
from eqrun.methods.options import Options
from eqrun.solving import solve
from eqrun.table import Table

MOST_PAIRED = 12  # lots, which make 66 pairs
_DIGITS = 4  # of the share restored; remedies that agree in these are equally good
_FIGURES = ("capacity", "restored", "price", "hhi", "overcharge", "consumer_surplus", "total_surplus")
Lot = tuple[str, ...]


@dataclass(frozen=True, eq=False, repr=False)
class _Sale:
    deal: Deal
    buyer: str
    before: Consumers
    merged: dict[str, Any]
    sizes: dict[str, float]  # each asset's largest capacity before the merger, with what is added to it
    options: dict[str, Any]

    def __call__(self, assets: Lot) -> dict[str, Any]:
        record = {"assets": list(assets), "buyer": self.buyer, "capacity": sum(self.sizes[name] for name in assets)}
        try:
            remedied = self.deal.done(dict.fromkeys(assets, self.buyer))
            side = Consumers(solve(remedied, **self.options), remedied)
        except (CaseError, NoEquilibrium, NotConverged) as error:
            return record | {"status": ending(error)} | dict.fromkeys(_FIGURES[1:], np.nan)
        found = effects(side, self.before)
        found["restored"] = restored(found, self.merged)
        return record | {"status": side.result.status} | {name: found[name] for name in _FIGURES[1:]}


def find_remedies(
    deal: Deal,
    buyer: str,
    before: Consumers,
    merged: dict[str, Any],
    options: dict[str, Any],
    on_progress: Callable[[int, int], None] | None,
) -> tuple[Table, dict[str, Any] | None, list[str]]:
    """The table, the best remedy, and warnings."""
    lots, warnings = deal.lots(), []
    if not merged["overcharge"]:
        lots, warnings = [], ["the merger raises no price, so there is no remedy to look for"]
    sizes = Capacities(deal.case, before.result).installed(deal.assets).max(axis=1).tolist()
    sale = _Sale(
        deal,
        buyer,
        before,
        merged,
        dict(zip(deal.assets, sizes, strict=True)),
        options | {"workers": 1, "cluster": None},
    )
    paired = min(len(lots), MOST_PAIRED)
    total, done = len(lots) + paired * (paired - 1) // 2, 0
    asked = Options(None, None, 0.0, workers=options.get("workers"))
    workers = asked.workers_for(total * before.result.summary["variables"])

    def ranked(candidates: list[Lot]) -> list[dict[str, Any]]:
        nonlocal done
        records = {}
        with open_executor(
            [sale] * len(candidates), workers, options.get("cluster") if candidates else None
        ) as executor:
            for task, record in executor.stream(dict(enumerate(candidates))):
                records[task], done = record, done + 1
                if on_progress:
                    on_progress(done, total)
        return sorted((records[task] for task in range(len(candidates))), key=_merit)

    singles = ranked(lots)
    best = [tuple(record["assets"]) for record in singles[:MOST_PAIRED]]
    pairs = ranked([one + other for one, other in combinations(sorted(best, key=lots.index), 2)])
    if len(lots) > MOST_PAIRED:
        warnings.append(f"pairs were formed among the best {MOST_PAIRED} of the {len(lots)} single assets only")
    records = singles + pairs
    solved = [record for record in records if record["status"] == "equilibrium"]
    if failed := len(records) - len(solved):
        warnings.append(f"{failed} of the {len(records)} sales gave no equilibrium; see `status` in the table remedies")
    table: Table = {
        "size": np.repeat([1, 2], [len(singles), len(pairs)]),
        "rank": np.concatenate([np.arange(len(singles)), np.arange(len(pairs))]) + 1,
    }
    listed = [record | {"assets": ", ".join(record["assets"])} for record in records]
    # Singles come first, so a pair is best only if it restores more.
    chosen = min(solved, key=lambda record: _merit(record)[0], default=None)
    if chosen and (growing := [name for name in chosen["assets"] if deal.assets[name].expansion]):
        warnings.append(
            f"the buyer also gets the right to expand {' and '.join(growing)}, and `capacity` counts additions"
        )
    return table | tabulated(listed, ("assets", "buyer", "status"), _FIGURES), chosen, warnings


def _merit(record: dict[str, Any]) -> tuple[float, float]:
    """Lowest is best. Of equally good sales, the smaller comes first."""
    share = record["restored"]
    return np.inf if np.isnan(share) else -round(share, _DIGITS), record["capacity"]
