"""The proof that sellers on an isoelastic curve always gain by selling less.

With elasticity e, market power t and sales S less forward sales, a cartel's marginal revenue is

    p x (1 - t x S / (|e| x q)),   which is above 0 only below a share S / q of |e| / t.

Where these shares of all who can sell do not add up to more than the whole market, somebody's marginal revenue is at
most 0 at any quantity. That is no equilibrium if supply costs something. Nor is it for a monopolist that is free to
sell less, whatever its costs, since its revenue then rises without end.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from eqrun.market.market import Market
from eqrun.problem.labels import Role

_ROUNDING = 1e-12
_MOST_TRIED = 20  # markets; each takes a linear program


class Feasibility(NamedTuple):
    """Questions for a solver. It answers None where it cannot tell."""

    can_rise: Callable[[np.ndarray], np.ndarray | None]  # which of these variables can be above 0
    can_be_zero: Callable[[np.ndarray], bool | None]  # whether these all can be at once


class Withholding(NamedTuple):
    explanation: str
    proven: bool


def find_withholding(market: Market, equilibrium: np.ndarray | None, ask: Feasibility) -> Withholding | None:
    """Those who sell in a certified `equilibrium` can, and where they leave room enough no solver need be asked."""
    if not market.demands.system.isoelastic.any():
        return None
    sales, sold_in = market.sales.index.ravel(), market.conduct.market
    selling = np.zeros(len(sales), dtype=bool) if equilibrium is None else equilibrium[sales] > 0
    exposed = _exposed(market)
    asked = (exposed & (_room(market, selling) <= 1 + _ROUNDING))[sold_in] & (sales >= 0)
    if not asked.any() or (able := ask.can_rise(sales[asked])) is None:
        return None
    selling = np.zeros(len(sales), dtype=bool)
    selling[asked] = able
    room = _room(market, selling)
    # A duty to sell, or sales that are hedged, keep the quantity from 0.
    bound = (market.problem.program.lower[sales] > 0) | (_per_sale(market, _forward(market)) > 0)
    stuck = np.flatnonzero(
        (room > 0) & (room <= 1 + _ROUNDING) & ~np.isin(np.arange(len(room)), sold_in[bound & selling])
    )
    for one in stuck[:_MOST_TRIED]:
        own = selling & (sold_in == one)
        alone = np.ptp(_cartels(market)[own]) == 0 and (_per_sale(market, market.conduct.power)[own] == 1).all()
        at_the_limit = room[one] >= 1 - _ROUNDING
        if _supply_costs(market, one, at_the_limit) or (alone and not at_the_limit and ask.can_be_zero(sales[own])):
            return Withholding(_explained(market, one, room[one]), True)
    return Withholding(_explained(market, stuck[0], room[stuck[0]]), False) if len(stuck) else None


def _per_sale(market: Market, values: np.ndarray) -> np.ndarray:
    return np.broadcast_to(values, market.sales.index.shape).ravel()


def _cartels(market: Market) -> np.ndarray:
    return _per_sale(market, market.conduct.cartel[market.sales.firm][:, None, None])


def _forward(market: Market) -> np.ndarray:
    """Per seller and market, its cartel's forward sales."""
    exposure = market.conduct.exposure(market.demands.system.powers)
    return (exposure.totals.T @ exposure.forward).reshape(market.sales.index.shape)


def _exposed(market: Market) -> np.ndarray:
    """The isoelastic markets with a strategic seller, and with no cap, trader or other market to check it."""
    demands = market.demands
    powers = sp.coo_array(demands.system.powers)
    linked = np.isin(np.arange(powers.shape[0]), powers.col[(powers.row != powers.col) & (powers.data != 0)])
    checked = (demands.pooled[:, None, None] | demands.rationing.capped).ravel()
    strategic = np.bincount(market.conduct.market, _per_sale(market, market.conduct.power), len(linked)) > 0
    return demands.system.isoelastic & strategic & ~linked & ~checked


def _room(market: Market, selling: np.ndarray) -> np.ndarray:
    """Per market, the sum of the shares below which the selling cartels' marginal revenue is positive."""
    conduct, powers = market.conduct, market.demands.system.powers.diagonal()
    shares = np.zeros((conduct.cartel.max() + 1, len(powers)))
    with np.errstate(divide="ignore", invalid="ignore"):
        place = _cartels(market)[selling], conduct.market[selling]
        np.maximum.at(shares, place, 1 / _per_sale(market, conduct.power)[selling])
        return shares.sum(axis=0) / np.abs(powers)


def _supply_costs(market: Market, one: int, strictly: bool) -> bool:
    """Whether no firm's marginal cost can be below 0, or `strictly` at 0, anywhere connected to this market.

    It can where something is subsidised, must run, comes as a by-product, or relieves a grid.
    """
    problem, program, system = market.problem, market.problem.program, market.builder.scales.system
    here = system[problem.variables.zone[market.demands.quantity.ravel()[one]]]
    role, rows = problem.variables.role, system[problem.rows.zone] == here
    supplies = (system[problem.variables.zone] == here) & (role != Role.CONSUMPTION) & (role != Role.SALE)
    balances = program.matrix[np.flatnonzero(rows & (problem.rows.role == Role.BALANCE))]
    carried = rows & (problem.rows.role == Role.CARRY)
    odd = (
        (supplies & ((program.cost < 0) | (program.lower > 0) | (program.upper < 0))).any()
        or (rows & ((problem.rows.role == Role.WHEELING) | (program.rhs < 0))).any()
        or (program.rhs[carried] != 0).any()
        or np.bincount(balances.indices[balances.data < 0]).max(initial=0) > 1
        or market.case.spec.contracts
        or market.case.spec.resources
    )
    return not odd and not (strictly and (supplies & (role == Role.PRODUCTION) & (program.cost == 0)).any())


def _explained(market: Market, one: int, room: float) -> str:
    demands = market.demands
    family = next(family for family in market.builder.families[0] if family.index is demands.quantity)
    who, when = family.describe(demands.quantity.ravel()[one], market.case.timeline)
    elasticity = 1 / demands.system.powers.diagonal()[one]
    return (
        f"{who}{when} is isoelastic with an elasticity of {elasticity:.4g}, so those who can sell there always gain by "
        "selling less at a higher price, and a Cournot firm's problem has no solution. It takes an elasticity above "
        f"{-elasticity / room:.4g} in size, more sellers, less market_power, a price_cap, or `curve: linear`"
    )
