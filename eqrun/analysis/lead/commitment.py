"""A leader's sales, committed before the others choose theirs.

The search does not fix sales outright: most such sales could not be delivered, and at some the price would not be
unique. It gives the leader a target in each market, and adds pull x (sales - target) to its marginal cost there. Any
targets then have an equilibrium, and it is also the equilibrium that follows from committing the sales that result.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from eqrun.analysis.study import refuse
from eqrun.case.model.fields import Grain
from eqrun.case.model.timeline import Timeline
from eqrun.market.building.items import long_table
from eqrun.market.market import Market
from eqrun.problem.program import Point, Program
from eqrun.table import Coded, Table

STIFFNESS = 10.0  # a target that is missed by all of `reach` adds this many typical prices to the cost
_ENDLESS = 1e3  # typical prices; a leader that still gains at such a mark-up can gain without end


@dataclass(frozen=True, eq=False, repr=False)
class Commitment:
    """Arrays run over the firm's markets. Targets are in units of `reach`."""

    firm: str
    number: int  # the firm's
    demands: np.ndarray
    binds: np.ndarray  # not where a load is negative, and firms may buy
    reach: np.ndarray  # about the most that the firm could want to sell
    worth: np.ndarray  # a typical price, weighted
    lowest: float  # target

    @staticmethod
    def of(firm: str, market: Market, point: Point) -> "Commitment":
        case, sales = market.case, market.sales
        number = list(case.spec.firms).index(firm)
        own = sales.firm == number
        if not own.any():
            refuse("leader", f"{firm!r} can sell in no market, so it has nothing to commit")
        variables, load = market.problem.variables, market.demands.quantity[sales.demand[own]].ravel()
        columns = sales.index[own].ravel()
        worth, binds = variables.worth[columns], market.problem.program.lower[columns] >= 0
        caps = case.stack([demand.price_cap for demand in case.spec.demands.values()], Grain.BLOCK)
        cap = caps[np.isfinite(caps)].max(initial=0.0) / market.builder.scales.price.min()
        reach = np.where(market.demands.system.elastic.reshape(market.demands.shape)[sales.demand[own]], 2.0, 1.0)
        reach = np.maximum(reach.ravel() * point.x[load], 0.1 * variables.unit[load])
        return Commitment(firm, number, sales.demand[own], binds, reach, worth, -(_ENDLESS + 10 * cap) / STIFFNESS)

    def within(self, most: np.ndarray) -> "Commitment":
        """For a firm that sold only `most` when it aimed at all of `reach`. It could shift that between demands."""
        total = np.tile(most.reshape(len(self.demands), -1).sum(axis=0), len(self.demands))
        return replace(self, reach=np.clip(1.25 * total, 1e-2 * self.reach, self.reach))

    @property
    def pull(self) -> np.ndarray:
        return STIFFNESS * self.binds * self.worth / self.reach

    def columns(self, market: Market) -> np.ndarray:
        sales = market.sales
        own = sales.firm == self.number
        if not np.array_equal(sales.demand[own], self.demands):
            refuse("leader", f"the markets that {self.firm!r} can reach change with the numbers that are chosen")
        return sales.index[own].ravel()

    def sold(self, market: Market, point: Point) -> np.ndarray:
        program, columns = market.problem.program, self.columns(market)
        return np.clip(point.x[columns], program.lower[columns], program.upper[columns])

    def energy(self, market: Market, sales: np.ndarray) -> float:
        """Expected and discounted."""
        return float(market.demands.weight.reshape(market.demands.shape)[self.demands].ravel() @ sales)

    def aimed(self, market: Market, program: Program, targets: np.ndarray) -> Program:
        pull, centre = np.zeros((2, program.size))
        columns = self.columns(market)
        pull[columns], centre[columns] = self.pull, targets * self.reach
        return program.pulled(pull, centre)

    def fixed(self, market: Market, program: Program, sales: np.ndarray) -> Program:
        lower, upper, columns = program.lower.copy(), program.upper.copy(), self.columns(market)[self.binds]
        lower[columns] = upper[columns] = np.clip(sales[self.binds], lower[columns], upper[columns])
        return replace(program, lower=lower, upper=upper)

    def write(self, data: dict[str, Any], market: Market, sales: np.ndarray) -> None:
        """Puts the sales into a case's data, as a duty and a quota of the same size."""
        demands, timeline, columns = list(data["demands"].values()), market.case.timeline, self.columns(market)
        program = self.fixed(market, market.problem.program, sales)
        for field, bounds in (("minimum_sales", program.lower), ("maximum_sales", program.upper)):
            rates = np.maximum(bounds[columns], 0.0).reshape(len(self.demands), timeline.states, -1)
            for demand, own in zip(self.demands, rates, strict=True):
                demands[demand].setdefault(field, {})[self.firm] = _varying(timeline, own)

    def table(self, market: Market, **figures: np.ndarray) -> Table:
        keys = {"demand": Coded(self.demands, list(market.case.spec.demands))}
        shaped = {name: values.reshape(-1, *market.demands.shape[1:]) for name, values in figures.items()}
        return long_table(market.case.timeline, keys, Grain.BLOCK, shaped)


def _varying(timeline: Timeline, rates: np.ndarray) -> Any:
    """States x blocks, as a case writes it. A lone scenario, period or block is left out, as its name may be hidden."""

    def named(entries: dict[str, Any], names: list[str]) -> Any:
        return entries if len(names) > 1 else entries[names[0]]

    nested: dict[str, dict[str, Any]] = {}
    for scenario, period, row in zip(timeline.scenario, timeline.period, rates.tolist(), strict=True):
        by_block = named(dict(zip(timeline.blocks, row, strict=True)), timeline.blocks)
        nested.setdefault(timeline.scenarios[scenario], {})[timeline.periods[period]] = by_block
    return named({name: named(periods, timeline.periods) for name, periods in nested.items()}, timeline.scenarios)
