"""Like things handled together, as arrays of items x states x cells."""

from dataclasses import dataclass

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.case.model.timeline import Timeline
from eqrun.problem.labels import MARKET
from eqrun.table import Coded, Table

Values = np.ndarray | float | bool


def spread(values: Values, shape: tuple[int, ...]) -> np.ndarray:
    """As a new array of this shape. On small cases, `np.broadcast_to` would take most of the build."""
    array = np.empty(shape, np.asarray(values).dtype)
    array[...] = values
    return array


@dataclass(frozen=True, eq=False, repr=False)
class Items:
    """Such as the plants, or each firm's share of each arc."""

    keys: dict[str, Coded]
    owner: np.ndarray
    place: np.ndarray

    def __len__(self) -> int:
        return len(self.owner)

    def __getitem__(self, chosen: np.ndarray) -> "Items":
        return Items({name: key[chosen] for name, key in self.keys.items()}, self.owner[chosen], self.place[chosen])

    @property
    def shared(self) -> "Items":
        """The same items, for rows that clear a market."""
        return Items(self.keys, np.full(len(self), MARKET), self.place)

    def used_by(self, firm: np.ndarray, names: list[str]) -> "Items":
        return Items({"firm": Coded(firm, names), **self.keys}, firm, self.place)

    def name(self, item: int) -> str:
        return ", ".join(f"{kind} {key.at(item)}" for kind, key in self.keys.items())


@dataclass(frozen=True, eq=False, repr=False)
class Family:
    """The variables or rows of some items. `index` is -1 where there is none."""

    what: str
    items: Items
    grain: Grain
    index: np.ndarray

    def describe(self, position: int, timeline: Timeline) -> tuple[str, str]:
        """Whose variable or row this is, and when."""
        item, state, cell = np.argwhere(self.index == position)[0]
        when = [timeline.name(state)] if timeline.states > 1 else []
        block = timeline.block[cell] if self.grain is Grain.SLOT else cell
        if self.grain is not Grain.STATE and len(timeline.blocks) > 1:
            when.append(f"block {timeline.blocks[block]}")
        if self.grain is Grain.SLOT and timeline.slots_in[block] > 1:
            when.append(f"slot {timeline.slot[cell] + 1}")
        return self.items.name(item), f" in {', '.join(when)}" if when else ""


def long_table(
    timeline: Timeline, keys: dict[str, Coded], grain: Grain, values: dict[str, np.ndarray], where: Values = True
) -> Table:
    """A row for each item, state and cell that `where` marks."""
    block = {Grain.SLOT: timeline.block, Grain.BLOCK: np.arange(len(timeline.blocks))}.get(grain)
    shape = (len(next(iter(keys.values()))), timeline.states, 1 if block is None else len(block))
    chosen = slice(None) if where is True or np.all(where) else spread(where, shape).ravel()

    def column(values: np.ndarray, kind: type = np.int32) -> np.ndarray:
        array: np.ndarray = np.empty(shape, kind)
        array[...] = values
        return array.ravel()[chosen]

    table: Table = {name: Coded(column(key.codes[:, None, None]), key.names) for name, key in keys.items()}
    table["scenario"] = Coded(column(timeline.scenario[:, None]), timeline.scenarios)
    table["period"] = Coded(column(timeline.period[:, None]), timeline.periods)
    if block is not None:
        table["block"] = Coded(column(block), timeline.blocks)
    if grain is Grain.SLOT:
        table["slot"] = column(timeline.slot + 1)
    for name, array in values.items():
        table[name] = figures = column(array, float)
        figures += 0.0  # turns -0.0 into 0.0
    return table
