"""Each holder's stock, from one step to the next. After a step of d hours,

    stock = (1 - standing_loss)^d x stock before
            + d x (efficiency x charge - discharge / discharge_efficiency + inflow rate - spill)
    0 <= spill <= the inflow rate, at `spill_cost`
    stock >= 0, unless the storage's lower limit is below 0

The multiplier is the water value. With time order a step is a slot; without it, a period is one step.

All N passes of a cycle have the same flows, so stocks in the first and the last pass bound the rest. If one pass
keeps a share A of a stock, then

    the last pass starts higher than the first by (1 + A + ... + A^(N-2)) x what the first pass gains

and that difference decays from step to step as a stock does.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.market.building.builder import Builder, Measure
from eqrun.market.building.items import Items, Values
from eqrun.market.storage.spans import Spans
from eqrun.problem.labels import Role


class Steps:
    """The steps of a period, as arrays of states x steps."""

    def __init__(self, builder: Builder) -> None:
        self.builder, self.cycles = builder, builder.case.cycles
        self.grain = Grain.SLOT if self.cycles else Grain.STATE
        self.slot_hours = self.cycles.hours if self.cycles else builder.slot_hours  # in one pass
        self.passes = self.cycles.passes if self.cycles else np.ones((builder.timeline.states, 1))
        # What a unit of energy in one pass is sold as: `passes`, unless a block has its own `duration`.
        self.weight: Values = builder.slot_hours / self.slot_hours if self.cycles else 1.0
        self.usual_hours = self.summed(self.slot_hours).mean(axis=1, keepdims=True)

    def summed(self, per_slot: np.ndarray) -> np.ndarray:
        return per_slot if self.cycles else per_slot.sum(axis=-1, keepdims=True)

    def measure(self, items: Items, size: Values = np.inf) -> Measure:
        """Of the energy that one step moves."""
        period = self.builder.measure(items, Grain.STATE, size)
        if not self.cycles:
            return period
        unit = self.builder.measure(items, Grain.SLOT, size / self.usual_hours).unit * self.usual_hours
        return Measure(unit, period.worth * self.weight)


class Levels(NamedTuple):
    """Variables for the stock after each step. Where a cycle runs once, both passes have the same."""

    first: np.ndarray
    last: np.ndarray

    @property
    def closing(self) -> np.ndarray:
        """At the end of the period: the only stock that another state sees."""
        return self.last[:, :, -1:]


def add_levels(steps: Steps, items: Items, role: Role, lower: Values, upper: Values, final: Values) -> Levels:
    """`final` is a further lower bound on the closing stock."""
    builder, shape = steps.builder, (len(items), *steps.passes.shape)
    lower, upper = np.broadcast_to(lower, shape), np.broadcast_to(upper, shape)
    bounds = np.maximum(lower[:, :, -1:], final), upper[:, :, -1:]
    closing = builder.variables("stock", items, Grain.STATE, Role.LINK, bounds)
    if not steps.cycles:
        return Levels(closing, closing)
    measure, inner = steps.measure(items, upper), np.arange(shape[2]) < shape[2] - 1
    last = builder.variables("stock level", items, Grain.SLOT, role, (lower, upper), inner, measure)
    last = np.where(inner, last, closing)
    again = steps.passes > 1
    first = builder.variables("stock level in the first pass", items, Grain.SLOT, role, (lower, upper), again, measure)
    return Levels(np.where(again, first, last), last)


class Stocks:
    """`values` gives a storage field for each holder."""

    def __init__(
        self,
        steps: Steps,
        holders: Items,
        levels: Levels,
        spans: Spans,
        initial: np.ndarray,
        values: Callable[[str, Grain], np.ndarray],
    ) -> None:
        self._steps, self._holders, self.levels = steps, holders, levels
        builder, hours = steps.builder, steps.slot_hours
        self._measure = measure = steps.measure(holders, values("volume", Grain.STATE))
        self._initial = initial * spans.opens
        self._opening = self._add_opening(spans, values("cyclic", Grain.STATE) > 0)
        whole = (hours * steps.passes).sum(axis=1, keepdims=True)
        self.inflow = values("inflow", Grain.STATE) / whole + values("inflow_rate", Grain.SLOT)  # a rate per slot
        arriving = steps.summed(self.inflow * hours)
        # Spill is a rate in time order, and otherwise the period's energy.
        self.spill_hours = hours if steps.cycles else np.ones((1, 1))
        bounds = 0.0, arriving / self.spill_hours
        self.spill = builder.variables("spill", holders, steps.grain, Role.USE, bounds, arriving > 0)
        spilling = steps.summed(builder.weight[Grain.SLOT] * values("spill_cost", Grain.SLOT))
        builder.add_cost(self.spill, spilling if steps.cycles else spilling / builder.period_hours)

        # Each step's stock before: in the same pass, at the end of the cycle before, or when the period opens.
        decay = steps.summed(np.log1p(-values("standing_loss", Grain.SLOT)) * hours)
        before = levels.first[:, :, :-1]
        if steps.cycles:
            before = np.where(steps.cycles.starts[1:], levels.last[:, :, :-1], before)
        before = np.concatenate([self._opening, before], axis=2)
        given = self._initial * (np.arange(before.shape[2]) == 0)
        rhs = arriving + np.exp(decay) * given
        self.rows = rows = builder.rows("stock", holders, steps.grain, Role.CARRY, rhs, measure=measure)
        builder.matrix.add(rows, levels.first, 1.0)
        builder.matrix.add(rows, before, -np.exp(decay))
        builder.matrix.add(rows, self.spill, self.spill_hours)
        self._add_last_pass(decay, before, given)

    def _add_opening(self, spans: Spans, cyclic: np.ndarray) -> np.ndarray:
        """Holders x states x 1: the variable for the stock when the period opens, or -1 where it is given."""
        builder, holders, closing = self._steps.builder, self._holders, self.levels.closing
        free = (-np.inf, np.inf)
        chosen = builder.variables("opening stock", holders, Grain.STATE, Role.LINK, free, cyclic & spans.opens)
        rows = builder.rows("cyclic stock", holders, Grain.STATE, Role.CARRY, where=cyclic & spans.closes)
        builder.matrix.add(rows, closing, 1.0)
        builder.matrix.add(rows, spans.at_opening(chosen), -1.0)
        return np.where(spans.opens, chosen, closing[:, builder.timeline.parent])

    def _add_last_pass(self, decay: np.ndarray, before: np.ndarray, given: np.ndarray) -> None:
        """`decay` is the logarithm of the share that a step keeps; `before` and `given` are the first pass's."""
        builder, cycles, (first, last) = self._steps.builder, self._steps.cycles, self.levels
        if not cycles or not (again := cycles.passes > 1).any():
            return
        starts, kept = cycles.starts, np.exp(decay)
        per_pass = np.add.reduceat(decay, np.flatnonzero(starts), axis=2)[:, :, np.cumsum(starts) - 1]
        with np.errstate(invalid="ignore"):
            gains = np.where(
                per_pass < 0, np.expm1((cycles.passes - 1) * per_pass) / np.expm1(per_pass), cycles.passes - 1
            )
        gains = kept * gains * starts
        measure = Measure(self._measure.unit * cycles.passes, self._measure.worth / cycles.passes)
        rows = builder.rows(
            "stock in the last pass", self._holders, Grain.SLOT, Role.CARRY, -gains * given, again, measure
        )
        builder.matrix.add(rows, last, 1.0)
        builder.matrix.add(rows, first, -1.0)
        builder.matrix.add(rows, np.roll(last, 1, axis=2), -kept * ~starts)
        builder.matrix.add(rows, np.roll(first, 1, axis=2), kept * ~starts)
        builder.matrix.add(rows, first[:, :, cycles.last], -gains)
        builder.matrix.add(rows, before, gains)

    def fill(self, flow: np.ndarray, share: np.ndarray) -> None:
        """Adds `share` of a rate to the stocks."""
        self._steps.builder.matrix.add(self.rows, flow, -share * self._steps.slot_hours)

    def opening(self, level: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        return self._initial + level(self._opening)
