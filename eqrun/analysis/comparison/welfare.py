"""Consumer surplus: its level where demand is integrable, and its change between two results everywhere.

Where load is rationed, those who value it most are taken to be served. The surplus is then what it would be at the
price on the curve, plus the gap from there down to the cap on each unit bought.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from eqrun.case.case import Case
from eqrun.case.model.fields import Grain
from eqrun.errors import ResultsError
from eqrun.loading import load
from eqrun.market.building.items import long_table
from eqrun.market.demand.demand_system import demand_system
from eqrun.results.result import Result, columns, solved_case
from eqrun.table import Coded, Table, match, numbers

MARKET_KEYS = ("demand", "scenario", "period", "block")
_DUST = 1e-15  # of a commodity's scale
_NOT_OF_THE_CURVE = {
    *("node", "sellers", "market_power", "minimum_sales", "maximum_sales", "forward_sales"),
    *("same_price_across", "uses", "earns"),
}


class Consumers:
    """One result's markets, in the order of its demand system."""

    def __init__(self, result: Result, case: Case | None = None) -> None:
        """`case` is the one that was solved, where the caller has it loaded already."""
        self.result, self.case = result, case or load(solved_case(result))
        case, self.names = self.case, list(self.case.spec.demands)
        self.system = demand_system(case)
        keys, weight = {"demand": Coded.of(self.names)}, case.present_value[:, None] * case.hours
        self.markets = long_table(case.timeline, keys, Grain.BLOCK, {"weight": weight})
        prices = columns(result, "prices")
        if ((row := match(self.markets, prices, MARKET_KEYS)) < 0).any():
            where = ", ".join(f"{key} {self.markets[key][row < 0].tolist()[0]}" for key in MARKET_KEYS)
            raise ResultsError(f"the prices of {case.name} have no row for {where}")
        self.price, self.quantity = numbers(prices, "price")[row], numbers(prices, "quantity")[row]
        self.weight = numbers(self.markets, "weight")
        dust = _DUST * min((scale["quantity"] for scale in result.summary.get("scales", {}).values()), default=0.0)
        self.energy = self.weight * np.where(np.abs(self.quantity) > dust, self.quantity, 0.0)
        self.bought = np.maximum(self.energy, 0.0)  # a negative load sells, and has no part in a mean price
        self.demand = np.repeat(np.arange(len(self.names)), weight.size)
        # Results from the first release lack the column, and can only have shed fixed loads.
        shed = np.where(self.system.elastic, 0.0, self._per_market("quantity") - self.quantity)
        self.rationed = numbers(prices, "rationed")[row] if "rationed" in prices else shed
        self.value = self.price  # of the last unit bought
        if (short := self.rationed * self.system.elastic).any():
            self.value = self.price + self.system.prices(self.quantity) - self.system.prices(self.quantity + short)
        with np.errstate(invalid="ignore"):
            self.gap = np.where(self.quantity == 0, 0.0, self.weight * self.quantity * (self.value - self.price))

    def _per_market(self, field: str) -> np.ndarray:
        values = self.case.stack(
            [getattr(part, field) for part in self.case.spec.demands.values()], Grain.BLOCK, np.inf
        )
        return np.broadcast_to(values, (len(self.names), *self.case.hours.shape)).ravel()

    def total(self, per_market: np.ndarray) -> np.ndarray:
        return np.bincount(self.demand, per_market, len(self.names)).astype(float)

    def curve(self, demand: str) -> dict[str, object]:
        part = self.case.spec.demands[demand]
        # A fixed load's cap is its value; an elastic demand's is only a rule.
        others = _NOT_OF_THE_CURVE | (set() if part.form == "fixed" else {"price_cap"})
        return {key: getattr(part, key) for key in type(part).model_fields.keys() - others}

    @cached_property
    def integrable(self) -> np.ndarray:
        """Per demand, whether one utility function generates it and all the demands linked to it."""
        if not len(self.system.links()[0]):
            return np.ones(len(self.names), dtype=bool)
        from scipy.sparse.csgraph import connected_components  # slow to import

        slopes, powers = sp.diags_array(self.weight) @ self.system.slopes, self.system.powers
        lopsided = sp.coo_array(abs(slopes - slopes.T) > 1e-9 * (abs(slopes) + abs(slopes.T)))
        links, crossed = sp.coo_array(abs(slopes) + abs(powers)), sp.coo_array(sp.triu(abs(powers) + abs(powers.T), 1))
        ends, count = (self.demand[links.row], self.demand[links.col]), len(self.names)
        group = connected_components(sp.coo_array((links.data, ends), shape=(count, count)), directed=False)[1]
        return ~np.isin(group, group[self.demand[np.concatenate([lopsided.row, crossed.row[crossed.data > 0]])]])

    @cached_property
    def surplus(self) -> np.ndarray:
        """Per demand, the area between its curve and its price; NaN where that is undefined or infinite."""
        system, power = self.system, self.system.powers.diagonal()
        with np.errstate(all="ignore"):
            curved = np.where(power > -1, -self.value * power / (1 + power), np.nan)
            per_unit = np.where(system.isoelastic, curved, (system.intercept - self.value) / 2)
            per_unit = np.where(system.elastic, per_unit, self._per_market("price_cap") - self.price)
            per_unit[(self.quantity == 0) & np.isinf(self.value) & (power > -1)] = 0.0
            area = self.total(self.weight * self.quantity * per_unit + self.gap)
        return np.where(self.integrable & np.isfinite(area), area, np.nan)

    @cached_property
    def habit(self) -> np.ndarray:
        """Per market, what one more unit consumed there adds to utility in the states that follow."""
        system, timeline = self.system, self.case.timeline
        relative = sp.diags_array(1 / np.where(system.isoelastic, self.quantity, 1.0))
        slopes = sp.coo_array(system.slopes + sp.diags_array(self.value) @ system.powers @ relative)
        state = np.arange(len(self.price)) // len(timeline.blocks) % timeline.states
        later = (self.weight * self.quantity)[slopes.row] * slopes.data * (state[slopes.row] != state[slopes.col])
        return np.bincount(slopes.col, later, len(self.price))


def consumer_surplus(result: Result) -> Table:
    """Columns `demand` and `surplus`, expected and discounted.

    The surplus is NaN for a fixed load without a cap, an isoelastic curve with an elasticity of -1 or nearer 0, and
    demand that is not integrable (asymmetric cross-price effects, or lags). Only changes are defined for those.
    """
    consumers = Consumers(result)
    return {"demand": Coded.of(consumers.names), "surplus": consumers.surplus}


@dataclass(frozen=True)
class SurplusChange:
    demand: str
    change: float
    habit: float  # the part of the change that is the habit term
    method: str  # exact, harberger or undefined


def surplus_changes(a: Consumers, b: Consumers) -> list[SurplusChange]:
    """From `a` to `b`, for every demand of either. A demand that one side lacks has no surplus there."""
    row = match(a.markets, b.markets, MARKET_KEYS)
    paired = (a.total(row < 0) == 0) & (a.case.hours.size == b.case.hours.size)
    row = np.maximum(row, 0) if len(b.price) else row[:0]
    exact, harberger, habit = _along_the_way(a, b, row) if len(row) else np.full((3, len(a.names)), np.nan)
    before, after = (dict(zip(side.names, side.surplus.tolist(), strict=True)) for side in (a, b))
    position, changes = {name: demand for demand, name in enumerate(a.names)}, []
    for name in before | after:
        demand, difference = position.get(name, -1), after.get(name, 0.0) - before.get(name, 0.0)
        if np.isfinite(difference):
            changes.append(SurplusChange(name, difference, 0.0, "exact"))
        elif demand < 0 or not paired[demand]:
            changes.append(SurplusChange(name, np.nan, np.nan, "undefined"))
        elif np.isfinite(exact[demand]) and a.curve(name) == b.curve(name):
            changes.append(SurplusChange(name, float(exact[demand]), 0.0, "exact"))
        else:
            change = float(harberger[demand] + habit[demand])
            changes.append(SurplusChange(name, change, float(habit[demand]), "harberger"))
    return changes


def _along_the_way(a: Consumers, b: Consumers, row: np.ndarray) -> np.ndarray:
    """Per demand of `a`: the integral of -quantity over price where it is known, its trapezoid, and the habit term."""
    price, quantity, weight = b.value[row], b.quantity[row], b.weight[row]
    trapezoid = -(a.weight * a.quantity + weight * quantity) / 2 * (price - a.value)
    with np.errstate(all="ignore"):
        growth, bend = np.log(price / a.value), 1 + 1 / a.system.powers.diagonal()
        stretch = np.where(bend == 0, growth, np.expm1(bend * growth) / bend)
        integral = np.where(a.system.isoelastic, -weight * a.value * a.quantity * stretch, trapezoid)
    known = a.integrable[a.demand] & np.isclose(a.weight, weight, rtol=1e-9, atol=0.0)
    habit = (a.habit + b.habit[row]) / 2 * (quantity - a.quantity)
    gap = b.gap[row] - a.gap
    return np.array([a.total(np.where(known, integral + gap, np.nan)), a.total(trapezoid + gap), a.total(habit)])
