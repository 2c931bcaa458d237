"""Nominal capacity, and the limits on a rate that are shares of it.

PyPSA pays for all of an extendable asset's capacity, whatever it has already. So such an asset starts from 0, and its
expansion serves at once.
"""

from math import inf, isinf, isnan
from typing import Any, NamedTuple

import numpy as np

from eqrun.importers.pypsa.attributes import NOMINAL
from eqrun.importers.pypsa.draft import Fields
from eqrun.importers.pypsa.network import Part
from eqrun.importers.pypsa.times import Values

ROUNDING = 1e-7  # by which a number may overshoot its limit: a solver's tolerance


class Capacity(NamedTuple):
    existing: Values
    expansion: Fields | None = None

    def share(self, share: Values) -> Values:
        """Of an unlimited capacity, only the sign counts."""
        is_unlimited = self.existing == inf if isinstance(self.existing, float) else np.isinf(self.existing).any()
        return np.where(np.isinf(self.existing), np.sign(share), share) if is_unlimited else share

    def times(self, share: Values) -> Values:
        return (share * np.where(np.equal(share, 0), 0.0, self.existing))[()]

    def fitted(self, level: Values, low: Values, high: Values) -> Values:
        """A set point that misses these shares by rounding alone is moved onto them."""
        if self.expansion:
            return level
        nearest = np.clip(level, self.times(low), self.times(high))
        return np.where(abs(nearest - level) <= ROUNDING * np.maximum(abs(level), 1.0), nearest, level)


def when_active(part: Part, value: Values, otherwise: Values = 0.0) -> Values:
    return value if part.active is True else np.where(part.active, value, otherwise)


def is_set(value: Values) -> bool:
    return value == value if isinstance(value, float) else not np.isnan(value).all()


def ever(condition: Any) -> bool:
    return condition if isinstance(condition, bool) else bool(condition.any())


def capacity_of(part: Part, scale: float = 1.0, binds: bool = False) -> Capacity:
    """`binds` says that more capacity may be a burden, as with a minimum share."""
    nominal, times = NOMINAL[part.kind], part.network.times
    if not part.is_extendable:
        return Capacity(when_active(part, scale * part.within(nominal, lambda size: size >= 0, "0 or more")))
    if ever(part[f"{nominal}_mod"] > 0):
        part.refuse(f"{nominal}_mod", "modular sizes need whole numbers", "any size can be built")
    least, most = max(float(np.max(part[f"{nominal}_min"])), 0.0), float(np.min(part[f"{nominal}_max"]))
    if is_set(part[f"{nominal}_set"]):
        size = part.number(f"{nominal}_set")
        least, most = max(least, size), min(most, size)
    least = most if most < least <= most * (1 + ROUNDING) else least
    if least > most or isinf(least):
        part.fault(f"{nominal}_min", f"the least capacity, {least:g}, is above the most, {most:g}")
    cost = _expected(part, capital_cost(part) + part["fom_cost"])
    if not 0 <= cost < inf:
        part.refuse("capital_cost", "can be carried only if it is 0 or more", "the capacity costs nothing")
        cost = 0.0
    # What is free and has no limit would leave its size open, which no solver likes.
    if cost == 0 and most == inf and not binds and not _is_counted(part):
        return Capacity(when_active(part, inf))
    plan: Fields = {"cost": cost / scale, "lead": 0, "minimum": least * scale, "limit": most * scale}
    if part.active is True:
        return Capacity(0.0, plan)
    serves = np.unique(times.period[part.active[:, 0]])
    decided = ~times.runs if times.has_root else first_state(part)
    plan["cost"] *= times.discounts[serves].sum() / (1.0 if times.has_root else times.discounts[serves[0]])
    plan |= {end: np.where(decided, plan[end], 0.0) for end in ("minimum", "limit")}
    plan |= {"lead": int(serves[0]) + 1} if times.has_root else {}
    return Capacity(0.0, plan | ({"lifetime": len(serves)} if serves[-1] < times.period.max() else {}))


def first_state(part: Part) -> Any:
    """Per state, whether the asset starts to serve there."""
    if part.active is True:
        return True
    period = part.network.times.period[:, None]
    return part.active & (period == period[part.active].min())


def capital_cost(part: Part) -> Values:
    """Per period. An overnight cost is spread over the lifetime, and charged for the years that the snapshots cover."""
    if not is_set(part["overnight_cost"]):
        return part["capital_cost"]
    rate, lifetime = part.number("discount_rate"), part.number("lifetime")
    years = part.network.times.hours.sum(axis=1) / 8760
    if isnan(rate) or rate <= -1 or lifetime <= 0 or not np.allclose(years, years[0]):
        part.fault("overnight_cost", "needs a discount_rate, a positive lifetime, and periods of equal length")
        return 0.0
    annuity = max(rate, 0.0)
    if lifetime < inf:
        annuity = rate / (1 - (1 + rate) ** -lifetime) if rate else 1 / lifetime
    return part["overnight_cost"] * annuity * float(years[0])


def _expected(part: Part, value: Values) -> float:
    if isinstance(value, float):
        return value
    times = part.network.times
    return float(np.dot(list(times.scenarios.values()), value[times.runs & (times.period[:, None] == 0)]))


def _is_counted(part: Part) -> bool:
    """Whether a limit on capacities may count it."""
    network = part.network
    rules = [rule for rule in network.all("global_constraints") if "expansion" in rule.text("type")]
    has_bus_limits = any(name.startswith("nom_m") for name in network.stored.tables["buses"].attributes)
    grows = bool(network.times.periods) and any(np.any(one["max_growth"] < inf) for one in network.all("carriers"))
    return has_bus_limits or grows or any(part.carrier in rule.text("carrier_attribute") for rule in rules)
