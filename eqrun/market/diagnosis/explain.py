"""Why a case has no equilibrium, in its own names."""

from collections.abc import Iterator

import numpy as np

from eqrun.market.building.items import Family
from eqrun.market.market import Market
from eqrun.problem.labels import Role
from eqrun.problem.problem import Infeasible, Unbounded

_LISTED = 8
_SHORTFALLS = {
    "load": "{who} cannot be served{when}: it is short by {amount}",
    "export": "{who} is negative{when}, and {amount} of what it feeds in has nowhere to go",
    "sales": "{who}: minimum_sales cannot be met{when}: it is short by {amount}",
    "output": "{who} cannot run at its minimum{when}: {amount} has nowhere to go, or exceeds a limit",
    "stock": "{who} cannot reach its final or minimum stock{when}: it is short by {amount}",
    "stock level": "{who} cannot keep its minimum stock{when}: it is short by {amount}",
    "flow": "{who} cannot carry its least flow{when}: it is short by {amount}",
}


def explain_infeasibility(market: Market, short: Infeasible) -> str:
    variables, rows = market.builder.families
    unit = market.case.spec.units.quantity
    lines = []
    for family, who, when, amount in _largest(market, variables, short.below - short.above):
        what = "export" if family.what == "load" and amount < 0 else family.what
        amount = abs(amount)
        sized = f"{amount:.6g} {unit}".strip() if not family.what.startswith("stock") else f"{amount:.6g}"
        template = _SHORTFALLS.get(what, "{who}: the limit on its {what} cannot be kept{when}, by {amount}")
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
    for position in positions[np.argsort(-np.abs(amounts[positions]).astype(np.float32), kind="stable")][:_LISTED]:
        family = next(family for family in families if family.index.max(initial=-1) >= position)
        yield family, *family.describe(position, market.case.timeline), amounts[position]
