"""A scenario tree of a given branching that stays close to many sampled paths."""

import math
import os
from collections.abc import Sequence

import numpy as np

from eqrun._version import __version__
from eqrun.analysis.tree.samples import Samples, read_samples
from eqrun.case.documents.file_names import table_file
from eqrun.case.sheets.read import TableLike
from eqrun.errors import CaseError, Fault
from eqrun.results.result import FORMAT_VERSION, Result, made_from
from eqrun.table import Coded, Table

_COOLING = 30  # steps in which neural gas narrows its neighbourhood
_MOST_PASSES = 100


def tree(samples: TableLike, branching: Sequence[int] | None = None, *, seed: int = 0) -> Result:
    """Builds a scenario tree from `samples`, a table's file or a data frame.

    `branching` gives the children of each state, from the second period on; later periods do not branch.
    """
    found = read_samples(samples)
    counts, weights = _counts(found, branching, found.file), found.weights
    # Each series counts by its own spread among the samples, whatever its unit.
    centred = found.values - np.average(found.values, axis=0, weights=weights)
    spread = _root_mean_square(centred, weights)
    spread[np.ptp(found.values, axis=0).max(axis=0) == 0] = 0  # rather than what rounding has left
    paths = centred / np.where(spread > 0, spread, 1.0)
    below = [math.prod(counts[period + 1 :]) for period in range(len(counts))]  # leaves under a state
    leaf = _settled(paths, weights, _grown(paths, weights, counts, below, np.random.default_rng(seed)), below)
    fitted = _means(found.values, weights, leaf, below)
    misses = _root_mean_square(found.values - fitted[leaf], weights)
    relative = misses / np.where(spread > 0, spread, 1.0)
    summary = {
        "format_version": FORMAT_VERSION,
        "study": "tree",
        "name": os.path.basename(found.file),
        "status": "complete",
        "samples": len(found.names),
        "branching": counts[1:],
        "scenarios": below[0],
        "seed": seed,
        "error": float(np.sqrt((relative**2).sum() / max(np.count_nonzero(spread), 1))),
        "warnings": list(map(str, found.notes)),
        "versions": {"eqrun": __version__},
    }
    errors: Table = {"series": Coded.of(found.series), "error": misses, "relative_error": relative}
    result = Result(summary, _tables(found, counts, below, leaf, fitted) | {"errors": errors})
    return made_from(result, filter(None, [table_file(samples)]))


def _root_mean_square(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Per series."""
    return np.sqrt(np.average(values**2, axis=0, weights=weights).mean(axis=0))


def _counts(found: Samples, branching: Sequence[int] | None, file: str) -> list[int]:
    """Per period, the children of each state before it."""
    later = len(found.periods) - 1
    given = [2] * min(later, 3, int(math.log2(len(found.names)))) if branching is None else list(branching)
    if len(given) == later + 1 and given[0] == 1:
        given = given[1:]
    if len(given) > later or min(given, default=1) < 1:
        raise CaseError([Fault((), f"the branching takes up to {later} positive numbers, one per later period", file)])
    if math.prod(given) > len(found.names):
        raise CaseError(
            [Fault((), f"{math.prod(given)} scenarios need as many samples; found {len(found.names)}", file)]
        )
    return [1, *given, *[1] * (later - len(given))]


def _distances(points: np.ndarray, centres: np.ndarray) -> np.ndarray:
    return (centres**2).sum(axis=1) - 2 * points @ centres.T + (points**2).sum(axis=1, keepdims=True)


def _neural_gas(
    points: np.ndarray, weights: np.ndarray, count: int, least: int, rng: np.random.Generator
) -> np.ndarray:
    """Groups of at least `least` points. Every centre moves toward every point, less the lower it ranks for it."""
    centres = points[rng.choice(len(points), count, replace=False)]
    for reach in np.geomspace(count / 2, 0.05, _COOLING):
        rank = _distances(points, centres).argsort(axis=1).argsort(axis=1)
        pull = np.exp(-rank / reach) * weights[:, None] + 1e-300
        centres = pull.T @ points / pull.sum(axis=0)[:, None]
    distances = _distances(points, centres)
    group = distances.argmin(axis=1)
    while (sizes := np.bincount(group, minlength=count)).min() < least:
        spare = np.flatnonzero(sizes[group] > least)
        group[spare[distances[spare, sizes.argmin()].argmin()]] = sizes.argmin()
    return group


def _grown(
    paths: np.ndarray, weights: np.ndarray, counts: list[int], below: list[int], rng: np.random.Generator
) -> np.ndarray:
    """Each sample's leaf, from splitting each state's samples by how they go on."""
    state = np.zeros(len(paths), dtype=int)
    for period, count in enumerate(counts):
        child = np.zeros(len(paths), dtype=int)
        for parent in range(state.max() + 1) if count > 1 else ():
            own = np.flatnonzero(state == parent)
            child[own] = _neural_gas(paths[own, period:].reshape(len(own), -1), weights[own], count, below[period], rng)
        state = state * count + child
    return state


def _means(values: np.ndarray, weights: np.ndarray, leaf: np.ndarray, below: list[int]) -> np.ndarray:
    """Leaves x periods x series: in each state, the mean of the samples that pass through it."""
    fitted = np.empty((below[0], *values.shape[1:]))
    for period, width in enumerate(below):
        state, totals = leaf // width, np.zeros((below[0] // width, values.shape[2]))
        np.add.at(totals, state, values[:, period] * weights[:, None])
        fitted[:, period] = np.repeat(totals / np.bincount(state, weights)[:, None], width, axis=0)
    return fitted


def _settled(paths: np.ndarray, weights: np.ndarray, leaf: np.ndarray, below: list[int]) -> np.ndarray:
    """Moves samples to their nearest whole scenario for as long as that changes anything and empties none."""
    flat = paths.reshape(len(paths), -1)
    for _ in range(_MOST_PASSES):
        nearest = _distances(flat, _means(paths, weights, leaf, below).reshape(below[0], -1)).argmin(axis=1)
        if np.array_equal(nearest, leaf) or np.bincount(nearest, minlength=below[0]).min() == 0:
            break
        leaf = nearest
    return leaf


def _tables(
    found: Samples, counts: list[int], below: list[int], leaf: np.ndarray, fitted: np.ndarray
) -> dict[str, Table]:
    level, branches, states = ["root"], [("root", "", 1.0, found.periods[0])], []
    for period, (name, count) in enumerate(zip(found.periods, counts, strict=True)):
        if count > 1:
            sizes = np.bincount(leaf // below[period], found.weights).reshape(-1, count)
            new = [
                (f"{'s' if parent == 'root' else parent + '_'}{child + 1}", parent, size / siblings.sum(), name)
                for parent, siblings in zip(level, sizes, strict=True)
                for child, size in enumerate(siblings)
            ]
            level, branches = [branch[0] for branch in new], branches + new
        states += [(scenario, name, fitted[state * below[period], period]) for state, scenario in enumerate(level)]
    scenario, parent, probability, start = zip(*branches, strict=True)
    owner, period_name, values = zip(*states, strict=True)
    by_series = dict(zip(found.series, np.array(values).T, strict=True))
    return {
        "periods": {"period": Coded.of(found.periods)},
        "scenarios": {
            "scenario": Coded.of(scenario),
            "parent": Coded.of(parent),
            "probability": np.array(probability),
            "start": Coded.of(start),
        },
        "values": {"scenario": Coded.of(owner), "period": Coded.of(period_name), **by_series},
        "samples": {"sample": Coded.of(found.names), "scenario": Coded(leaf, level)},
    }
