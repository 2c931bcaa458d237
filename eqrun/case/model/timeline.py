"""States, blocks and slots as arrays."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from eqrun.case import limits
from eqrun.case.model.top_level import Spec
from eqrun.errors import CaseError, Fault

PROBABILITY_SLACK = 1e-3
# Stands for a probability of 0, or a share of 0 in a period's hours. Prices there are then the limit of those with
# a small weight, where with no weight at all any price would do.
NEGLIGIBLE = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class Timeline:
    """States run depth first, so a parent comes before its children and a subtree is one range of states."""

    scenarios: list[str]
    periods: list[str]
    blocks: list[str]
    scenario: np.ndarray  # per state
    period: np.ndarray  # per state
    parent: np.ndarray  # per state; -1 in the first period
    probability: np.ndarray  # per state
    subtree: np.ndarray  # per scenario: its first state, and the one past its last descendant
    block: np.ndarray  # per slot
    slot: np.ndarray  # per slot: its place in its block, from 0
    load: np.ndarray  # per slot: shape / mean(shape)

    @property
    def states(self) -> int:
        return len(self.period)

    @cached_property
    def slots_in(self) -> np.ndarray:
        """Per block, its number of slots."""
        return np.bincount(self.block)

    @cached_property
    def is_root(self) -> np.ndarray:
        return self.parent < 0

    @cached_property
    def is_leaf(self) -> np.ndarray:
        return self.period == len(self.periods) - 1

    def ancestor(self, steps: int) -> np.ndarray:
        """Per state, the one `steps` periods earlier on its path, or -1."""
        found = np.arange(self.states)
        for _ in range(min(steps, len(self.periods))):
            found = np.where(found >= 0, self.parent[found], -1)
        return found

    @cached_property
    def root(self) -> np.ndarray:
        """Per state, the first state on its path."""
        return np.maximum.accumulate(np.where(self.is_root, np.arange(self.states), 0))

    def inherited(self, numbers: np.ndarray) -> np.ndarray:
        """Per scenario its own number or, where that is NaN, that of its nearest ancestor with one."""
        before = self.parent[self.subtree[:, 0]]
        source = np.where(np.isnan(numbers) & (before >= 0), self.scenario[before], np.arange(len(numbers)))
        while (source != source[source]).any():
            source = source[source]
        return numbers[source]

    def name(self, state: int) -> str:
        return f"scenario {self.scenarios[self.scenario[state]]}, period {self.periods[self.period[state]]}"


def years(spec: Spec) -> np.ndarray | None:
    """The periods' names as numbers, if all are years."""
    is_year = (len(name) == 4 and name.isdecimal() for name in spec.periods)
    return np.array([int(name) for name in spec.periods]) if all(is_year) else None


def build_timeline(spec: Spec, wrong_sums: list[Fault]) -> Timeline:
    """Raises where the scenarios do not form a tree over the periods. Wrong probabilities leave it a tree."""
    children: dict[str | None, list[str]] = defaultdict(list)
    for name, scenario in spec.scenarios.items():
        children[scenario.parent].append(name)
    order, first, probability = _walk(spec, children, wrong_sums)
    number = {name: position for position, name in enumerate(order)}
    starts = np.array([first[name] for name in order])
    ends = np.array([first[children[name][0]] if children.get(name) else len(spec.periods) for name in order])
    offsets = np.concatenate([[0], np.cumsum(ends - starts)])
    if offsets[-1] > limits.STATES:
        raise CaseError([Fault(("scenarios",), f"the tree has {offsets[-1]:,} states; the limit is {limits.STATES:,}")])
    parents = np.array([number.get(spec.scenarios[name].parent, -1) for name in order])  # type: ignore[arg-type]
    past = offsets[1:].copy()
    for child in reversed(range(len(order))):
        if parents[child] >= 0:
            past[parents[child]] = max(past[parents[child]], past[child])
    branch = np.repeat(np.arange(len(order)), ends - starts)
    parent = np.arange(offsets[-1]) - 1
    parent[offsets[:-1]] = np.where(parents >= 0, offsets[parents + 1] - 1, -1)
    shapes = [block.shape for block in spec.blocks.values()]
    slots, shape = np.array(list(map(len, shapes))), np.array(list(chain.from_iterable(shapes)))
    block = np.repeat(np.arange(len(shapes)), slots)
    mean = np.bincount(block, shape) / slots
    return Timeline(
        scenarios=order,
        periods=list(spec.periods),
        blocks=list(spec.blocks),
        scenario=branch,
        period=np.arange(offsets[-1]) - offsets[branch] + starts[branch],
        parent=parent,
        probability=np.array([probability[name] for name in order])[branch],
        subtree=np.column_stack([offsets[:-1], past]),
        block=block,
        slot=np.arange(len(block)) - (np.cumsum(slots) - slots)[block],
        load=shape / np.where(mean != 0, mean, 1.0)[block],
    )


def _walk(
    spec: Spec, children: dict[str | None, list[str]], wrong_sums: list[Fault]
) -> tuple[list[str], dict[str, int], dict[str, float]]:
    """The scenarios depth first, with each one's first period and unconditional probability."""
    faults: list[Fault] = []
    period_number = {name: position for position, name in enumerate(spec.periods)}
    order: list[str] = []
    first: dict[str, int] = {}
    probability: dict[str, float] = {}
    pending: list[str | None] = [None]
    while pending:
        parent = pending.pop()
        siblings = children.get(parent, [])
        if parent is not None:
            order.append(parent)
        total = sum(spec.scenarios[name].probability for name in siblings)
        if siblings and abs(total - 1) > PROBABILITY_SLACK + 1e-12:
            group = "the scenarios without a parent" if parent is None else f"the children of {parent!r}"
            message = f"the probabilities of {group} sum to {total:.6g}, not 1"
            wrong_sums.append(Fault(("scenarios", siblings[0], "probability"), message))
        earliest = 0 if parent is None else first[parent] + 1
        for name in siblings:
            scenario = spec.scenarios[name]
            first[name] = earliest if scenario.start is None else period_number[scenario.start]
            conditional = scenario.probability / total if scenario.probability else NEGLIGIBLE
            probability[name] = conditional * (1.0 if parent is None else probability[parent])
            if message := _wrong_start(first[name], earliest, first[siblings[0]], len(spec.periods)):
                faults.append(Fault(("scenarios", name, "start"), message))
        pending.extend(reversed(siblings))
    circle = "is its own ancestor, or descends from a scenario that is"
    faults += [Fault(("scenarios", name, "parent"), circle) for name in spec.scenarios if name not in first]
    if faults:
        raise CaseError(faults)
    return order, first, probability


def _wrong_start(start: int, earliest: int, sibling: int, periods: int) -> str:
    if earliest == 0 and start > 0:
        return "a scenario without a parent starts in the first period"
    if start >= periods:
        return "its parent starts in the last period, so none is left for this branch; add a period"
    if start < earliest:
        return "must come after its parent's first period"
    return "must be the same for all siblings" if start != sibling else ""
