"""From arrays of items x states x slots to the steps that a chart shows for a scenario and a period."""

from datetime import datetime, timedelta
from functools import cache
from itertools import pairwise

import numpy as np

from eqrun.case.case import Case
from eqrun.case.model.timeline import years
from eqrun.reports.contents import Options
from eqrun.reports.figures import Steps, as_text
from eqrun.results.cells import slot_hours

EVERY_STEP = "every step"
_SIDE_BY_SIDE = 24  # steps of several periods, if they have no order
_CROWDED = 800  # steps; more are first shown as means


class Horizon:
    """A scenario is the path to one that reaches the last period. None stands for the expectation over all."""

    def __init__(self, case: Case) -> None:
        self._timeline = timeline = case.timeline
        self.hours = slot_hours(case)
        self._by_period = np.argsort(timeline.period, kind="stable")
        self._period_starts = np.flatnonzero(np.diff(timeline.period[self._by_period], prepend=-1))
        leaves = np.flatnonzero(timeline.is_leaf)
        if len(leaves) > 12:
            leaves = leaves[np.argsort(-timeline.probability[leaves], kind="stable")]
        self._leaves = {timeline.scenarios[timeline.scenario[leaf]]: leaf for leaf in leaves}
        self._period = {name: number for number, name in enumerate(timeline.periods)}
        self.is_uncertain, self.periods, self.slots = len(leaves) > 1, len(timeline.periods), len(timeline.block)
        runs_on = case.cycles is not None and years(case.spec) is None
        # Whether a chart of all periods has every slot, or else one step for each period.
        self.is_whole = self.periods == 1 or self.periods * self.slots <= _SIDE_BY_SIDE or runs_on or self.slots == 1
        self.steps, self._path = cache(self._steps), cache(self._states_to)

    @property
    def scenarios(self) -> Options:
        return [None, *self._leaves] if self.is_uncertain else [*self._leaves]

    @property
    def period_options(self) -> Options:
        return [None, *self._period] if self.periods > 1 else [*self._period]

    @property
    def picks(self) -> dict[str, Options]:
        """Of a chart over time."""
        window, name = max(self._window(self._labels(period)) for period in (None, self._timeline.periods[0]))
        return {
            "scenario": self.scenarios,
            "period": self.period_options if self.slots > 1 else [None],
            "detail": [name, EVERY_STEP] if window > 1 else [EVERY_STEP],
        }

    def _states_to(self, scenario: str) -> np.ndarray:
        path = [self._leaves[scenario]]
        while (parent := self._timeline.parent[path[-1]]) >= 0:
            path.append(parent)
        return np.array(path[::-1])

    def by_period(self, values: np.ndarray, scenario: str | None, extreme: np.ufunc | None = None) -> np.ndarray:
        """Items x periods x cells. With `extreme`, the lowest or highest of the scenarios in place of their mean."""
        if not self.is_uncertain:
            return values
        if scenario is not None:
            return values[:, self._path(scenario)]
        values = values[:, self._by_period]
        if extreme:
            return extreme.reduceat(values, self._period_starts, axis=1)
        weight = self._timeline.probability[self._by_period, None] * ~np.isnan(values)
        total, weights = (
            np.add.reduceat(a, self._period_starts, axis=1) for a in (np.nan_to_num(values) * weight, weight)
        )
        return total / np.where(weights > 0, weights, np.nan)

    def over_time(
        self,
        values: np.ndarray,
        scenario: str | None,
        period: str | None,
        detail: str,
        extreme: np.ufunc | None = None,
    ) -> np.ndarray:
        """Items x steps. Where a step is a whole period, it has the mean."""
        if period is None and not self.is_whole:
            values = weighted_mean(values, self.hours, 2)[:, :, None]
        values = self.by_period(values, scenario, extreme)
        values = values.reshape(len(values), -1) if period is None else values[:, self._period[period]]
        if (window := self.steps(period, detail)[1]) == 1:
            return values
        values = np.pad(values, ((0, 0), (0, -values.shape[1] % window)), constant_values=np.nan)
        hours = self.by_period(self.hours[None], scenario)[0]
        hours = hours[self._period[period]] if period else hours if self.is_whole else hours.sum(axis=1)
        hours = np.pad(hours.ravel(), (0, -hours.size % window)).reshape(-1, window)
        return weighted_mean(values.reshape(len(values), -1, window), hours, 2)

    def time(self, scenario: str | None, period: str | None, block: str | None = None) -> np.ndarray:
        """States x slots: the hours that count in a mean over this choice, times their probability."""
        timeline, chance = self._timeline, self._timeline.probability
        if scenario is not None:
            chance = np.bincount(self._path(scenario), minlength=timeline.states) * 1.0
        if period is not None:
            chance = chance * (timeline.period == self._period[period])
        return (
            chance[:, None] * self.hours * (True if block is None else timeline.block == timeline.blocks.index(block))
        )

    @property
    def period_steps(self) -> Steps:
        return steps_of(self._timeline.periods, "period")

    def _labels(self, period: str | None) -> list[str]:
        timeline = self._timeline
        if period is None and self.periods > 1 and (self.slots == 1 or not self.is_whole):
            return timeline.periods
        slots = [
            timeline.blocks[block] if timeline.slots_in[block] == 1 else f"{timeline.blocks[block]} {slot + 1}"
            for block, slot in zip(timeline.block.tolist(), timeline.slot.tolist(), strict=True)
        ]
        if period is None and self.periods > 1:
            return [f"{name} · {slot}" for name in timeline.periods for slot in slots]
        return slots

    def _window(self, labels: list[str]) -> tuple[int, str]:
        """How many steps make one in an overview, and what its means are called."""
        if len(labels) <= _CROWDED:
            return 1, EVERY_STEP
        step = _spacing(labels)
        if (
            step
            and step < timedelta(days=1)
            and not timedelta(days=1) % step
            and len(labels) * step > timedelta(days=60)
        ):
            return timedelta(days=1) // step, "daily means"
        window = -(-len(labels) // 366)
        return window, f"means of {window} steps"

    def _steps(self, period: str | None, detail: str) -> tuple[Steps, int]:
        labels = self._labels(period)
        window = 1 if detail == EVERY_STEP else self._window(labels)[0]
        title = "period" if labels is self._timeline.periods else "block" if self.periods == 1 or period else ""
        return steps_of(labels[::window], title), window


def weighted_mean(values: np.ndarray, weights: np.ndarray, axis: int | tuple[int, ...]) -> np.ndarray:
    """Of the values that are not NaN."""
    known = ~np.isnan(values)
    total = (weights * known).sum(axis)
    return (np.where(known, values, 0.0) * weights).sum(axis) / np.where(total > 0, total, np.nan)


def steps_of(labels: list[str], title: str) -> Steps:
    if _spacing(labels):
        return Steps([datetime.fromisoformat(label).isoformat(" ")[:19] for label in labels], dates=True)
    return Steps([as_text(label) for label in labels], title)


def _spacing(labels: list[str]) -> timedelta | None:
    """The time between labels, if they are many dates at even intervals."""
    try:
        moments = [datetime.fromisoformat(label) for label in labels]
        gaps = {after - before for before, after in pairwise(moments)}
    except (ValueError, TypeError):
        return None
    return min(gaps) if len(labels) > 12 and len(gaps) == 1 and min(gaps) > timedelta(0) else None
