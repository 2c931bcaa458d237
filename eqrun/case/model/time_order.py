"""Time order within a period: each slot is a step, and adjacent steps form cycles that recur."""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.case.model.top_level import Spec
from eqrun.case.model.values import Values


class Cycles(NamedTuple):
    first: np.ndarray  # per slot, the first slot of its cycle
    last: np.ndarray  # per slot, the last slot of its cycle
    passes: np.ndarray  # states x slots: how often its cycle runs
    hours: np.ndarray  # states x slots: how long the step lasts in one pass

    @property
    def starts(self) -> np.ndarray:
        """Per slot, whether a cycle starts with it."""
        return self.first == np.arange(len(self.first))


def is_chronological(spec: Spec) -> bool:
    return bool(spec.chronological) or any(block.cycle or block.repeats for block in spec.blocks.values())


def runs(spec: Spec) -> list[list[str]]:
    """The blocks of each cycle. A block that repeats without naming a cycle is one by itself."""

    def cycle(name: str) -> tuple[str | None, str | None]:
        block = spec.blocks[name]
        return block.cycle, name if block.cycle is None and block.repeats not in (None, 1) else None

    return [list(names) for _, names in groupby(spec.blocks, cycle)]


def cycles(spec: Spec, values: Values, hours: np.ndarray) -> Cycles | None:
    """`hours` is states x blocks."""
    if not is_chronological(spec):
        return None
    timeline, members = values.timeline, runs(spec)
    cycle = np.repeat(np.arange(len(members)), [len(names) for names in members])
    passes = np.ones((timeline.states, len(members)))
    duration = np.full(hours.shape, np.nan)
    for number, block in enumerate(spec.blocks.values()):
        if block.repeats:
            passes[:, [cycle[number]]] = values.resolve(block.repeats, Grain.STATE)
        if block.duration:
            duration[:, [number]] = values.resolve(block.duration, Grain.STATE)
    duration = np.where(np.isnan(duration), hours / passes[:, cycle], duration) / timeline.slots_in
    cycle = cycle[timeline.block]
    first, last = np.searchsorted(cycle, cycle), np.searchsorted(cycle, cycle, side="right") - 1
    return Cycles(first, last, passes[:, cycle], duration[:, timeline.block])
