"""What each agent seeks: a firm its profit, the regulator surplus less damage."""

import math
from collections.abc import Mapping
from numbers import Real

import numpy as np

from eqrun.analysis.comparison.changes import welfare_change
from eqrun.analysis.comparison.welfare import Consumers, surplus_changes
from eqrun.analysis.lead.agents import REGULATOR
from eqrun.analysis.study import refuse
from eqrun.case.case import Case
from eqrun.case.model.fields import Grain
from eqrun.case.suggest import unknown
from eqrun.market.building.items import long_table
from eqrun.results.result import Result, columns
from eqrun.table import Coded, match, names, numbers

OBJECTIVES = {"total": "total_surplus", "consumers": "consumer_surplus"}


def check_objective(case: Case, regulated: bool, objective: str, damage: Mapping[str, float]) -> None:
    if objective not in OBJECTIVES:
        refuse("objective", unknown("objective", objective, OBJECTIVES))
    if not regulated and (damage or objective != "total"):
        refuse("damage" if damage else "objective", f"concerns only the agent {REGULATOR!r}, who chooses nothing here")
    for resource, cost in damage.items():
        if resource not in case.spec.resources:
            refuse("damage", unknown("resource", resource, case.spec.resources))
        if not isinstance(cost, Real) or not math.isfinite(cost):
            refuse("damage", f"the damage of {resource} must be a finite number; found {cost!r}")


class Payoffs:
    """In expected and discounted money. Where surplus has no level, it counts from the starting point."""

    def __init__(self, start: Result, objective: str, damage: Mapping[str, float]) -> None:
        self._start, self.objective, self.damage = Consumers(start), OBJECTIVES[objective], dict(damage)
        self._level = float(np.nansum(self._start.surplus))
        if objective == "total":
            accounts = start.summary["accounts"]
            self._level += accounts["payments"] - start.summary["total_cost"] - accounts["penalties"]

    @property
    def is_exact(self) -> bool:
        return bool(self._start.integrable.all())

    def __call__(self, agent: str, result: Result) -> float:
        if agent != REGULATOR:
            firms = columns(result, "firms")
            return float(numbers(firms, "profit")[names(firms, "firm").tolist().index(agent)])
        side = Consumers(result)
        change = welfare_change(self._start, side, surplus_changes(self._start, side))[self.objective]
        return float(self._level + change - self._harm(side))

    def _harm(self, side: Consumers) -> float:
        if not self.damage:
            return 0.0
        cost = np.outer(list(self.damage.values()), side.case.present_value)
        wanted = long_table(side.case.timeline, {"resource": Coded.of(list(self.damage))}, Grain.STATE, {})
        resources = columns(side.result, "resource_prices")
        return float(cost.ravel() @ numbers(resources, "used")[match(wanted, resources, list(wanted))])
