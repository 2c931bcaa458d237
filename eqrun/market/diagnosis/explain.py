"""Why a case has no equilibrium, in its own names."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

from eqrun.market.building.items import Family
from eqrun.market.market import Market
from eqrun.problem.labels import Role
from eqrun.problem.problem import Infeasible, Unbounded

_LISTED = 8
_SHORTFALLS = {
    "load": "{who} cannot be served{when}: it is short by {amount}",
    "sales": "{who}: minimum_sales cannot be met{when}: it is short by {amount}",
    "output": "{who} cannot run at its minimum{when}: {amount} has nowhere to go, or exceeds a limit",
    "stock": "{who} cannot reach its final stock{when}: it is short by {amount}",
    "flow": "{who} cannot carry its least flow{when}: it is short by {amount}",
}


def explain_infeasibility(market: Market, short: Infeasible) -> str:
    variables, rows = market.builder.families
    unit = market.case.spec.units.quantity
    lines = []
    for family, who, when, amount in _largest(market, variables, short.below + short.above):
        sized = f"{amount:.6g} {unit}".strip() if family.what != "stock" else f"{amount:.6g}"
        template = _SHORTFALLS.get(family.what, "{who}: the limit on its {what} cannot be kept{when}, by {amount}")
        lines.append(template.format(who=who, when=when, amount=sized, what=family.what))
    for family, who, when, amount in _largest(market, rows, np.abs(short.rows)):
        lines.append(f"{who}: the {family.what} cannot be kept{when}: it is off by {amount:.6g}")
    more = sum(map(np.count_nonzero, (short.below, short.above, short.rows))) - len(lines)
    lines += [f"and {more} more"] if more else []
    return lines[0] if len(lines) == 1 else "the least that would have to give is\n  " + "\n  ".join(lines)


def explain_unboundedness(market: Market, ray: Unbounded) -> str:
    physical = np.isin(market.problem.variables.role, (Role.PRODUCTION, Role.CONSUMPTION, Role.SERVICE, Role.FLOW))
    moving = _largest(market, market.builder.families[0], np.abs(ray.direction) * physical)
    parts = dict.fromkeys(f"the {family.what} of {who}{when}" for family, who, when, _ in moving)
    return (
        f"there is a gain without end from raising {'; '.join(parts)}. "
        "Look for a negative cost, a missing capacity or a flat demand curve"
    )


def _largest(market: Market, families: list[Family], amounts: np.ndarray) -> Iterator[tuple[Family, str, str, float]]:
    positions = np.flatnonzero(amounts)
    for position in positions[np.argsort(-amounts[positions].astype(np.float32), kind="stable")][:_LISTED]:
        family = next(family for family in families if family.index.max(initial=-1) >= position)
        yield family, *family.describe(position, market.case.timeline), amounts[position]


def explain_withholding(market: Market) -> str:
    """Names an isoelastic market in which selling less always pays, if there is one.

    A cartel's marginal revenue is positive only below a share of |elasticity| / market power. Where those shares
    do not add up to more than the whole market, no level of sales is an equilibrium.
    """
    demands, conduct = market.demands, market.conduct
    powers = demands.system.powers
    if not demands.system.isoelastic.any():
        return ""
    power = np.broadcast_to(conduct.power, market.sales.index.shape)
    shares = np.zeros((conduct.cartel.max() + 1, *demands.shape))
    with np.errstate(divide="ignore"):
        np.maximum.at(shares, (conduct.cartel[market.sales.firm], market.sales.demand), 1 / power)
    raises_others = sp.csr_array(powers > 0).sum(axis=0) > 0
    room = (shares.sum(axis=0) * ~demands.rationing.capped).ravel()  # a price cap ends the gain
    pooled = np.repeat(demands.pooled, demands.shape[1] * demands.shape[2])
    stuck = np.flatnonzero((room > 0) & (room <= -powers.diagonal() + 1e-12) & ~raises_others & ~pooled)
    if not len(stuck):
        return ""
    family = next(family for family in market.builder.families[0] if family.index is demands.quantity)
    who, when = family.describe(demands.quantity.ravel()[stuck[0]], market.case.timeline)
    return (
        f"{who}{when} is isoelastic with an elasticity of {1 / powers.diagonal()[stuck[0]]:.4g}, so its sellers "
        "always gain by selling less at a higher price, and a Cournot firm's problem has no solution. It takes an "
        f"elasticity above {1 / room[stuck[0]]:.4g} in size, more sellers, less market_power, or `curve: linear`"
    )
