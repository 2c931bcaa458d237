"""Which trades are open to all price takers on the same terms."""

from typing import NamedTuple

import numpy as np

from eqrun.problem.labels import Agent, Role
from eqrun.problem.problem import Problem
from eqrun.problem.trades import Trades, curved, entries


class Common(NamedTuple):
    """Holdings of one `place`, and trades of one `kind`, differ in nothing but their firm. Both count from 0."""

    place: np.ndarray  # per row; -1 unless it is a price taker's holding
    kind: np.ndarray  # per trade; -1 unless every price taker that has a holding at its source has such a trade


def common_trades(problem: Problem, trades: Trades, takers: np.ndarray) -> Common:
    """`takers` marks owners. A few that lack what most have are left out, so that the rest have more in common."""
    held = trades.holdings & takers[problem.rows.owner]
    own = np.flatnonzero(held[trades.source] & trades.plain)
    place_keys, kind_keys = _keys(problem, trades, held, own)
    rows, firm = np.flatnonzero(held), problem.rows.owner[held]
    place, kind = (np.unique(keys, return_inverse=True)[1] for keys in (place_keys[rows], kind_keys))
    source = np.searchsorted(rows, trades.source[own])
    kind = _apart(kind, source)

    def shares(members: np.ndarray) -> np.ndarray:
        """Per trade, the part of the holders at its source who have its kind."""
        having, holding = np.bincount(kind, members[firm[source]]), np.bincount(place, members[firm])
        return having[kind] / np.maximum(holding[place[source]], 1)

    usual = np.bincount(source, shares(takers) > 0.5, len(rows))
    most = np.zeros(len(rows))
    np.maximum.at(most, place, usual)
    barred = np.unique(firm[usual < most[place]])
    if 2 * len(barred) < takers.sum():
        takers = takers.copy()
        takers[barred] = False
    common = Common(np.full(len(held), -1, dtype=np.int32), np.full(len(trades.columns), -1, dtype=np.int32))
    shared = (shares(takers) == 1) & takers[firm[source]]
    common.place[rows[takers[firm]]], common.kind[own[shared]] = _counted(place[takers[firm]]), _counted(kind[shared])
    return common


def price_takers(problem: Problem) -> np.ndarray:
    """Per owner, whether it is a firm with no market power and no bounds on its sales."""
    program, variables = problem.program, problem.variables
    special = (program.lower != 0) | np.isfinite(program.upper) | curved(program)
    takers = problem.agents == Agent.FIRM
    takers[variables.owner[special & (variables.role == Role.SALE)]] = False
    return takers


def _keys(problem: Problem, trades: Trades, held: np.ndarray, own: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Hashes of each row's place and of each `own` trade's column. The certificate would catch a collision."""
    program, labels = problem.program, problem.rows
    column_keys = _mixed((program.cost + 0.0).view(np.uint64))
    row, column, value = entries(program.matrix, ~held)
    np.add.at(column_keys, column, _mixed(_mixed(row) + value.view(np.uint64)))

    place_keys = np.zeros(len(held), dtype=np.uint64)
    for label in (labels.role, labels.zone, labels.state, labels.block, labels.slot):
        place_keys = _mixed(place_keys + label.astype(np.uint64))
    # The labels do not tell two storages at one node apart, but the services that their tenants buy do.
    stocks = own[labels.role[trades.source[own]] == Role.CARRY]
    np.add.at(place_keys, trades.source[stocks], column_keys[trades.columns[stocks]])
    place = np.unique(place_keys[held], return_inverse=True)[1]
    place_keys[held] = _mixed(_apart(place, labels.owner[held]) + len(held))

    row, column, value = entries(program.matrix, held)
    np.add.at(column_keys, column, _mixed(place_keys[row] + value.view(np.uint64)))
    return place_keys, column_keys[trades.columns[own]]


def _mixed(keys: np.ndarray) -> np.ndarray:
    """Spreads each bit over all 64, so that sums of keys seldom agree by chance."""
    keys = keys.astype(np.uint64) + np.uint64(1)
    for _ in range(2):
        keys ^= keys >> np.uint64(32)
        keys *= np.uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio
    return keys ^ (keys >> np.uint64(32))


def _apart(group: np.ndarray, holder: np.ndarray) -> np.ndarray:
    """Where one holder has several members of a group, all but the first get groups of their own."""
    pairs = holder.astype(np.int64) * (len(group) + 1) + group
    order = np.argsort(pairs, kind="stable")
    repeated = order[1:][np.diff(pairs[order]) == 0]
    group[repeated] = group.max(initial=0) + 1 + np.arange(len(repeated))
    return group


def _counted(numbers: np.ndarray) -> np.ndarray:
    """Renumbered from 0 without gaps."""
    return (np.cumsum(np.bincount(numbers) > 0) - 1)[numbers]
