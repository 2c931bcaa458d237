"""What generators, links and processes share: a rate p with its limits, ramps and costs."""

from math import inf

import numpy as np

from eqrun.importers.pypsa.components.capacity import ROUNDING, Capacity, capacity_of, ever, is_set, when_active
from eqrun.importers.pypsa.draft import Fields
from eqrun.importers.pypsa.network import Part
from eqrun.importers.pypsa.times import Values


def dispatch(part: Part, sign: float = 1.0) -> Fields:
    """The fields for a rate of `sign` x p."""
    low, high = part.within("p_min_pu", np.isfinite, "finite"), part.within("p_max_pu", np.isfinite, "finite")
    if part.flag("committable"):
        otherwise = "units run at any level from 0, with no start-up or stand-by costs and no minimum times"
        part.refuse("committable", "unit commitment needs on-off decisions", otherwise)
        low = np.minimum(low, 0.0)
    if part.flag("maintainable"):
        part.refuse("maintainable", "scheduling maintenance needs on-off decisions", "units need no maintenance")
    up, down = _ramp(part, "up", "start_up"), _ramp(part, "down", "shut_down")
    if sign < 0:
        low, high, up, down = -high, -low, down, up
    capacity = capacity_of(part, abs(sign), binds=ever(low > 0) or ever(high < 0) or ever(up == 0) or ever(down == 0))
    if ever(low > high):
        high = np.where(low - high <= ROUNDING, np.maximum(low, high), high)
    if capacity.expansion and ever(part.active & (low > high)) and not ever(capacity.expansion["minimum"] > 0):
        return {"capacity": 0.0, "availability": 1.0, "minimum_share": 0.0, "cost": 0.0}  # no other size fits
    if capacity.expansion and ever(high < 0):
        cause = "an extendable asset cannot be made to run backwards"
        part.refuse("p_max_pu" if sign > 0 else "p_min_pu", cause, "it may also stand still")
        high = np.maximum(high, 0.0)
    fields = {
        "capacity": capacity.existing,
        "availability": capacity.share(np.maximum(high, 0.0) if ever(high < 0) else high),
        "minimum_share": capacity.share(low),
        **_set_points(part, sign, capacity, (low, high), (down, up)),
        "cost": part.within("marginal_cost", np.isfinite, "finite") / sign,
        "quadratic_cost": quadratic_cost(part) / sign**2,
        "expansion": capacity.expansion,
    }
    if len(part.network.times.blocks) > 1 and (ever(up < inf) or ever(down < inf)) and ever(capacity.existing < inf):
        widest = np.max(high) - np.min(low)
        up, down = (np.where(ramp < widest, ramp, inf) for ramp in (up, down))
        ramps = {"ramp": up} if np.all(up == down) else {"ramp_up": up, "ramp_down": down}
        fields |= {field: ramp for field, ramp in ramps.items() if ever(ramp < inf)}
    return fields


def quadratic_cost(part: Part) -> Values:
    return part.within("marginal_cost_quadratic", lambda cost: (cost >= 0) & (cost < inf), "0 or more")


def _ramp(part: Part, direction: str, switch: str) -> Values:
    """In PyPSA a limit on switching, by itself, limits every step to the whole capacity."""
    ramp = part.within(f"ramp_limit_{direction}", lambda ramp: (ramp >= 0) | (ramp != ramp), "0 or more")
    unset = 1.0 if is_set(part[f"ramp_limit_{switch}"]) else inf
    return np.where(np.isnan(ramp), unset, ramp) if is_set(ramp) else unset


def _set_points(
    part: Part, sign: float, capacity: Capacity, shares: tuple[Values, Values], ramps: tuple[Values, Values]
) -> Fields:
    """Limits that are no shares: `p_set`, the first ramp from `p_init`, and an upper limit below 0."""
    (low, high), (down, up), times = shares, ramps, part.network.times
    starts = is_set(part["p_init"]) and (ever(up < inf) or ever(down < inf))
    if starts and capacity.expansion:
        part.refuse("p_init", "cannot be carried on an extendable asset", "the first snapshot has no ramp limit")
        starts = False
    if not (starts or is_set(part["p_set"]) or ever(high < 0)):
        return {}
    level = when_active(part, capacity.fitted(sign * part["p_set"], low, high), np.nan)
    least = np.fmax(np.where(low < 0, -inf, 0.0), level)
    most = np.fmin(np.where(high < 0, capacity.times(high), inf), level)
    if starts:
        first = part.active & (times.period[:, None] == 0) & (np.arange(len(times.blocks)) == 0)
        fall, rise = (np.where(ramp < inf, capacity.times(np.where(ramp < inf, ramp, 0.0)), inf) for ramp in (down, up))
        least = np.where(first, np.fmax(least, sign * part["p_init"] - fall), least)
        most = np.where(first, np.fmin(most, sign * part["p_init"] + rise), most)
    return {"minimum": least, "maximum": most}
