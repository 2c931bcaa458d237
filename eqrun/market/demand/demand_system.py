"""Inverse demand: the prices of all markets as a function of their quantities.

With reference points p0 and q0, own and cross elasticities E, lags L and B = E^-1 (I - L):

    line         p = intercept - slope x q
    linear       p/p0 - 1 = B (q/q0 - 1)
    isoelastic   ln(p/p0) = B ln(q/q0)

A market whose q0 is 0 buys nothing at any price, so it is empty: its price stays at p0, and it moves no other.

A market is a demand in one state and block. Markets are numbered demand by demand, then state by state.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from eqrun.case.case import Case
from eqrun.case.model.fields import Grain
from eqrun.errors import Fault
from eqrun.market.building.items import spread
from eqrun.problem.program import diagonal
from eqrun.problem.scaling import scale_entries

_SINGULAR = 1e12  # the condition number past which elasticities do not determine prices


class DemandSystem(NamedTuple):
    """Linear markets: p = intercept + slopes @ q. Isoelastic ones: ln(p / price) = powers @ ln(q / quantity)."""

    elastic: np.ndarray  # per market
    empty: np.ndarray  # per market
    isoelastic: np.ndarray  # per market
    intercept: np.ndarray
    slopes: sp.csr_array
    powers: sp.csr_array
    price: np.ndarray  # the reference point; 1 where there is none
    quantity: np.ndarray

    def prices(self, quantities: np.ndarray) -> np.ndarray:
        """0 for fixed demand."""
        linear = self.intercept + self.slopes @ quantities
        if not self.isoelastic.any():
            return linear
        with np.errstate(all="ignore"):
            logs = np.log(np.where(self.isoelastic, quantities / self.quantity, 1.0))
            return np.where(self.isoelastic, self.price * np.exp(self.powers @ logs), linear)

    def links(self) -> tuple[np.ndarray, np.ndarray]:
        """Pairs of markets: the first one's price depends on the second one's quantity."""
        if _is_diagonal(self.slopes) and _is_diagonal(self.powers):
            return np.zeros(0, dtype=int), np.zeros(0, dtype=int)
        moved, mover = (abs(self.slopes) + abs(self.powers)).nonzero()
        return moved[moved != mover], mover[moved != mover]


def _is_diagonal(matrix: sp.csr_array) -> bool:
    return not matrix.nnz or matrix.nnz == np.count_nonzero(matrix.diagonal())


def _diagonal_entries(values: np.ndarray) -> sp.csr_array:
    """A diagonal matrix that stores no 0."""
    matrix = diagonal(values)
    matrix.eliminate_zeros()
    return matrix


def demand_system(case: Case) -> DemandSystem:
    demands = list(case.spec.demands.values())
    shape = (len(demands), case.timeline.states, len(case.timeline.blocks))

    def each(field: str, absent: float = 0.0) -> np.ndarray:
        return spread(case.field("demands", field, Grain.BLOCK, absent), shape).ravel()

    def marked(flags: list[bool]) -> np.ndarray:
        return np.repeat(np.array(flags, dtype=bool), shape[1] * shape[2])

    reference = marked([demand.form == "reference" for demand in demands])
    quantity = np.where(reference, each("quantity"), 1.0)
    _refuse(case, quantity < 0, "quantity", "must be 0 or more at a reference point; only a fixed load may be negative")
    live = quantity > 0
    reference, isoelastic = reference & live, marked([demand.curve == "isoelastic" for demand in demands]) & live
    price, quantity = each("price", 1.0), np.where(live, quantity, 1.0)
    linear, own = reference & ~isoelastic, each("elasticity", 1.0)
    if case.given["demands"].isdisjoint(("block_elasticities", "cross_elasticities", "lag")):
        slope = 1 / own * (price * linear) * (1 / quantity)
        at_reference = slope * quantity
        slopes, powers = _diagonal_entries(slope - each("slope")), _diagonal_entries(isoelastic / own)
    else:
        powers = _linked_powers(case, own, each("lag"), live)
        slopes = scale_entries(powers, price * linear, 1 / quantity)
        at_reference, slopes = slopes @ quantity, slopes - diagonal(each("slope"))
        powers = diagonal(1.0 * isoelastic) @ powers if isoelastic.any() else sp.csr_array(powers.shape)
    return DemandSystem(
        elastic=marked([demand.form != "fixed" for demand in demands]),
        empty=~live,
        isoelastic=isoelastic,
        intercept=each("intercept") + price * (linear | ~live) - at_reference,
        slopes=slopes,
        powers=powers,
        price=price,
        quantity=quantity,
    )


def _linked_powers(case: Case, own: np.ndarray, lag: np.ndarray, live: np.ndarray) -> sp.csr_array:
    """B, from each market's own elasticity and lag, and from the case's cross elasticities."""
    shape = (len(case.spec.demands), *case.hours.shape)
    market = np.arange(len(own), dtype=np.int32).reshape(shape)
    cross, earlier = _cross_elasticities(case, market), market[:, case.timeline.parent].ravel()
    cross.data *= live[cross.row] & live[cross.col]
    cross.eliminate_zeros()
    powers = _inverse(case, own, cross)
    lag = lag * spread(~case.timeline.is_root[:, None], shape).ravel() * live * live[earlier]
    if not lag.any():
        return powers
    return powers - powers @ sp.csr_array((lag, (market.ravel(), earlier)), shape=powers.shape)


def _refuse(case: Case, wrong: np.ndarray, field: str, message: str) -> None:
    names = list(case.spec.demands)
    demands = np.flatnonzero(wrong.reshape(len(names), case.hours.size).any(axis=1))
    case.refuse(Fault(("demands", names[demand], field), message) for demand in demands)


def _cross_elasticities(case: Case, market: np.ndarray) -> sp.coo_array:
    block = {name: position for position, name in enumerate(case.timeline.blocks)}
    demand = {name: position for position, name in enumerate(case.spec.demands)}
    links: list[tuple[np.ndarray, np.ndarray, np.ndarray | float]]
    links = [(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))]
    for own, part in zip(market, case.spec.demands.values(), strict=True):
        for this, others in part.block_elasticities.items():
            for other, value in others.items():
                links.append((own[:, [block[this]]], own[:, [block[other]]], case.values.resolve(value, Grain.STATE)))
        for other, value in part.cross_elasticities.items():
            links.append((own, market[demand[other]], case.values.resolve(value, Grain.BLOCK)))
    rows, columns = (np.concatenate([np.ravel(link[end]) for link in links]) for end in (0, 1))
    values = np.concatenate([np.broadcast_to(value, row.shape).ravel() for row, _, value in links])
    return sp.coo_array((values, (rows, columns)), shape=(market.size, market.size))


def _inverse(case: Case, own: np.ndarray, cross: sp.coo_array) -> sp.csr_array:
    """Inverts the elasticities group by group of linked markets, all groups of one size at once."""
    if not cross.data.any():
        return diagonal(1 / own)
    from scipy.sparse.csgraph import connected_components  # slow to import, and most cases never get here

    elasticities = sp.csr_array(cross + diagonal(own))
    group = connected_components(elasticities, directed=False)[1]
    order, size = np.argsort(group, kind="stable"), np.bincount(group)[group]
    parts, singular = [], np.zeros(len(own), dtype=bool)
    for count in np.unique(size):
        members = order[size[order] == count].reshape(-1, count)
        rows, columns = (end.ravel() for end in np.broadcast_arrays(members[:, :, None], members[:, None, :]))
        blocks = elasticities[rows, columns].reshape(-1, count, count)
        singular[members[np.linalg.cond(blocks, 1) > _SINGULAR]] = True
        parts.append((np.linalg.inv(blocks).ravel() if not singular.any() else blocks.ravel(), rows, columns))
    _refuse(case, singular, "elasticity", "own and cross elasticities cancel, so quantities do not determine prices")
    values, rows, columns = map(np.concatenate, zip(*parts, strict=True))
    inverse = sp.csr_array((values, (rows, columns)), shape=cross.shape)
    inverse.eliminate_zeros()
    return inverse


def rising_markets(system: DemandSystem, weight: np.ndarray) -> np.ndarray:
    """The markets at which the weighted system fails to be monotone; isoelastic ones at their reference point."""
    slopes = system.slopes
    if system.powers.nnz:
        slopes = slopes + scale_entries(system.powers, system.price, 1 / system.quantity)
    if _is_diagonal(slopes):
        return np.flatnonzero(slopes.diagonal() > 0)
    falling = diagonal(-weight) @ slopes
    size = np.abs(falling.diagonal())
    scale = diagonal(1 / np.sqrt(np.where(size > 0, size, 1.0)))
    symmetric = scale @ (falling + falling.T) @ scale + 1e-9 * sp.eye_array(len(weight))
    if (abs(symmetric).sum(axis=1) <= 2 * symmetric.diagonal()).all():
        return np.zeros(0, dtype=int)
    from scipy.sparse.linalg import splu

    factors = splu(sp.csc_array(symmetric), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    return np.flatnonzero(factors.U.diagonal()[factors.perm_c] < 0)
