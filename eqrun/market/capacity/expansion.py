"""Capacity added in one state that serves in the states after it.

    minimum <= added(s) <= limit,  at `cost` x added(s), paid in state s
    the sum of added along each path <= total_limit
    serving(s) = the sum over ages k >= 0 of  surviving share(k) x added(the state lead + k periods before s)

A running total per state keeps every row short, however many periods there are: it changes only by what is new and
by what retires.
"""

from collections.abc import Sequence

import numpy as np

from eqrun.case.case import Case
from eqrun.case.model.assets import Expansion
from eqrun.case.model.fields import Grain
from eqrun.errors import Fault
from eqrun.market.building.builder import Builder, Measure
from eqrun.market.building.items import Items, Values
from eqrun.market.building.path_totals import add_along_paths
from eqrun.market.building.reading import Reading
from eqrun.market.capacity.installed import part_of
from eqrun.market.empty_tables import empty_table
from eqrun.problem.labels import Role
from eqrun.table import Coded, Table

_EXPANDED = {"expansion": "capacity", "volume_expansion": "volume", "charge_expansion": "charge_capacity"}


class Expansions:
    """`field` holds the plans. One unit of what it adds has the size of a rate x `hours`."""

    def __init__(
        self,
        builder: Builder,
        section: str,
        items: Items,
        limited: np.ndarray,
        field: str = "expansion",
        hours: Values = 1.0,
    ) -> None:
        """`limited` says, per asset, whether there is a limit for additions to lift."""
        self.builder, case, timeline = builder, builder.case, builder.timeline
        assets = getattr(case.spec, section).values()
        each = [getattr(asset, field) for asset in assets] if field in case.given[section] else []
        plans: list[Expansion] = [plan for plan in each if plan]
        self._count, self._some = len(assets), np.flatnonzero([plan is not None for plan in each])
        if not plans:
            self.serving = np.full((self._count, 1, 1), -1, dtype=np.int32)
            return
        self._items = items = items[self._some]
        self._names = next(iter(items.keys.values()))
        self._suffix = "" if field == "expansion" else f".{_EXPANDED[field]}"
        self._lead = np.array([plan.lead for plan in plans], dtype=int)
        remaining = (len(timeline.periods) - timeline.period - self._lead[:, None])[:, :, None]
        self._useful = (remaining > 0) & limited[self._some, None, None]
        least, most = (case.stack([getattr(plan, end) for plan in plans], Grain.STATE) for end in ("minimum", "limit"))
        self._check(section, field, limited[self._some], least, most)

        energy, spread = builder.measure(items, Grain.STATE), builder.period_hours / hours
        self._total = Measure(energy.unit / spread, energy.worth * spread)
        self._step = step = Measure(self._total.unit, self._total.worth * np.maximum(remaining, 1))
        where = self._useful | (least > 0)
        self._added = builder.variables(field, items, Grain.STATE, Role.LINK, (least, most), where, step)
        builder.add_cost(self._added, builder.weight[Grain.STATE] * case.stack([p.cost for p in plans], Grain.STATE))
        total = case.stack([plan.total_limit for plan in plans], Grain.LEAF)
        ends = np.isfinite(total) & timeline.is_leaf[:, None] & where.any(axis=1, keepdims=True)
        rows = builder.rows("total_limit", items, Grain.STATE, Role.LIMIT, total, ends, step, inequality=True)
        add_along_paths(builder, items, step, rows, self._added, 1.0)
        self._survival = _survival(case, plans)
        self.serving = self._in_service(np.ones((len(plans), 1, 1)))

    def _check(self, section: str, field: str, limited: np.ndarray, least: np.ndarray, most: np.ndarray) -> None:
        builder, serves = self.builder, self._useful.any(axis=(1, 2))
        for item in np.flatnonzero(~serves):
            cause = f"with a lead of {self._lead[item]} it would serve after the last period"
            cause = (
                cause if limited[item] else f"`{_EXPANDED[field]}` is unlimited already; set it, to 0 for a new asset"
            )
            builder.warnings.append(Fault((section, self._names.at(item), field), f"has no effect: {cause}"))
        for item in np.flatnonzero(serves & ((least > 0) & ~self._useful).any(axis=(1, 2))):
            message = "also forces additions, at their cost, that would serve only after the last period"
            builder.warnings.append(Fault((section, self._names.at(item), field, "minimum"), message))
        for item in np.flatnonzero((least > most).any(axis=(1, 2))):
            builder.faults.append(Fault((section, self._names.at(item), field, "minimum"), "is above `limit`"))

    def bringing(self, ratio: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Variables and factors for what serves, if each unit brings `ratio` (per asset, in the state that adds it)."""
        if (ratio == ratio[:, :1]).all():
            return np.where(ratio[:, :1] > 0, self.serving, -1), ratio[:, :1]
        return self._in_service(ratio[self._some]), np.ones((self._count, 1, 1))

    def _in_service(self, ratio: np.ndarray) -> np.ndarray:
        """Assets x states x 1: the variable for the total that serves there, or -1."""
        builder, timeline = self.builder, self.builder.timeline
        serving = np.full((self._count, timeline.states, 1), -1, dtype=np.int32)
        if not len(some := np.flatnonzero(ratio.any(axis=(1, 2)))):
            return serving
        items, added, useful = self._items[some], self._added[some], self._useful[some]
        change = np.diff(self._survival[some] * ratio[some], axis=2, prepend=0.0)
        change = np.broadcast_to(change, (*added.shape[:2], change.shape[2]))
        own = useful & ~(timeline.is_root[:, None] & (change[:, :, :1] == 1))
        total, step = part_of(self._total, some), part_of(self._step, some)
        built = builder.variables("added capacity", items, Grain.STATE, Role.LINK, where=own, measure=total)
        built = np.where(own | ~useful, built, added)
        rows = builder.rows("added capacity", items, Grain.STATE, Role.CARRY, where=own, measure=step)
        builder.matrix.add(rows, built, 1.0)
        builder.matrix.add(rows, built[:, timeline.parent], -1.0 * ~timeline.is_root[:, None])
        for age in np.flatnonzero(change.any(axis=(0, 1))).tolist():
            vintage = timeline.ancestor(age)
            builder.matrix.add(rows, added[:, vintage], -change[:, vintage, age, None] * (vintage >= 0)[:, None])
        for steps in set((lead := self._lead[some]).tolist()):
            decided, alike = timeline.ancestor(steps), lead == steps
            serving[self._some[some[alike]]] = np.where(decided[:, None] >= 0, built[alike][:, decided], -1)
        return serving

    def table(self, reading: Reading) -> Table:
        if not len(self._some):
            return empty_table("expansions")
        names = Coded.of([name + self._suffix for name in self._names.tolist()])
        return reading.table({"asset": names}, Grain.STATE, added=reading.level(self._added))


def _survival(case: Case, plans: Sequence[Expansion]) -> np.ndarray:
    """Plans x states (or 1) x ages: the share of a state's addition that serves, from its first period on."""
    periods = len(case.timeline.periods)
    lifetimes = case.stack([None if isinstance(plan.lifetime, list) else plan.lifetime for plan in plans], Grain.STATE)
    lists = {item: plan.lifetime[:periods] for item, plan in enumerate(plans) if isinstance(plan.lifetime, list)}
    longest = max([lifetimes[np.isfinite(lifetimes)].max(initial=0.0), *map(len, lists.values())])
    shares = np.clip(lifetimes - np.arange(min(np.ceil(longest) + 1, periods)), 0.0, 1.0)
    for item, listed in lists.items():
        shares[item, :, : len(listed)] = listed
    return shares
