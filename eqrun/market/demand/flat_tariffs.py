"""`same_price_across`: equal prices as part of the consumers' feasible set.

    p_j(q) = p_k(q)   for markets j and k under one tariff

Sellers still get each market's own marginal value for one more unit. The rows' multipliers make up the difference.
"""

import numpy as np
import scipy.sparse as sp

from eqrun.case.model.fields import Grain
from eqrun.errors import Fault
from eqrun.market.building.builder import Builder, Measure
from eqrun.market.demand.demands import Demands
from eqrun.problem.labels import Role


def add_flat_tariffs(builder: Builder, demands: Demands) -> None:
    partner = _partners(builder, demands)
    tied = np.flatnonzero(partner >= 0)
    if not len(tied):
        return
    system, other = demands.system, partner.ravel()[tied]
    differences = system.slopes[tied] - system.slopes[other]
    gap = np.zeros(partner.size)
    gap[tied] = system.intercept[other] - system.intercept[tied]
    if system.isoelastic[tied].any():
        differences = differences + _isoelastic_differences(builder, demands, tied, other)
    weight = builder.weight[Grain.BLOCK]
    measure = Measure(demands.measure.worth / weight, demands.measure.unit * weight)
    rhs, where = gap.reshape(partner.shape), partner >= 0
    rows = builder.rows("flat tariff", demands.items, Grain.BLOCK, Role.SAME_PRICE, rhs, where, measure)
    entries = sp.coo_array(differences)
    builder.matrix.add(rows.ravel()[tied[entries.row]], demands.wanted.ravel()[entries.col], entries.data)


def _partners(builder: Builder, demands: Demands) -> np.ndarray:
    """Per market, the one whose price it must equal, or -1. No tie repeats what others imply."""
    timeline = builder.timeline
    partner = np.full(demands.shape, -1)
    market = np.arange(partner.size).reshape(demands.shape)
    for own, ties, demand in zip(market, partner, builder.case.spec.demands.values(), strict=True):
        if "period" in demand.same_price_across:
            ties[~timeline.is_root] = own[timeline.parent[~timeline.is_root]]
        if "block" in demand.same_price_across:
            ties[:, 1:] = own[:, :-1]
    empty = demands.system.empty
    return _around(partner.ravel(), empty).reshape(partner.shape) if empty.any() else partner


def _around(partner: np.ndarray, empty: np.ndarray) -> np.ndarray:
    """A market that buys nothing has no curve to tie. The others under its tariff are tied each to the one before."""
    first = np.where(partner >= 0, partner, np.arange(len(partner)))
    while (first != first[first]).any():
        first = first[first]
    broken = np.isin(first, first[empty])
    chain = np.flatnonzero(broken & ~empty)
    chain = chain[np.argsort(first[chain], kind="stable")]
    partner = np.where(broken, -1, partner)
    partner[chain[1:]] = np.where(first[chain[1:]] == first[chain[:-1]], chain[:-1], -1)
    return partner


def _isoelastic_differences(builder: Builder, demands: Demands, tied: np.ndarray, other: np.ndarray) -> sp.csr_array:
    """With one elasticity and no other effects, equal prices mean quantities in a fixed ratio, which is linear."""
    system = demands.system
    curved, power = system.isoelastic[tied], system.powers.diagonal()
    alone = np.diff(system.powers.indptr) == 1
    plain = alone[tied] & alone[other] & np.isclose(power[tied], power[other], rtol=1e-12, atol=0.0)
    for demand in np.unique(tied[curved & ~plain] // (demands.shape[1] * demands.shape[2])):
        path = ("demands", demands.items.keys["demand"].at(demand), "same_price_across")
        message = "on an isoelastic curve needs one elasticity and no cross or lag effects; use `curve: linear`"
        builder.faults.append(Fault(path, message))
    row = np.flatnonzero(curved & plain)
    one, two = tied[row], other[row]
    ratio = (system.price[two] / system.price[one]) ** (1 / power[one])
    slope = system.price[one] * power[one]
    values = np.concatenate([slope / system.quantity[one], -slope * ratio / system.quantity[two]])
    return sp.csr_array((values, (np.tile(row, 2), np.concatenate([one, two]))), shape=(len(tied), len(power)))
