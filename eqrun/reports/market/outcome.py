"""One equilibrium with its case, as the arrays and labels that several sections share."""

import re
from functools import cached_property

import numpy as np

from eqrun.loading import load
from eqrun.reports.contents import Options
from eqrun.reports.figures import GREY, PALETTE
from eqrun.reports.listing import largest_first
from eqrun.reports.market.horizon import Horizon
from eqrun.results.cells import gathered, positions
from eqrun.results.result import Result, columns, solved_case
from eqrun.results.statistics.limits import binding_limits
from eqrun.results.statistics.roster import KINDS, LINKS, Roster
from eqrun.results.units import units_of
from eqrun.table import Coded, Table, length, numbers

_MOST_GROUPS, _MOST_NAMED = 14, 100
# The colours that readers expect. The first that matches and is still free is taken.
_CUSTOMARY = {
    "solar|pv|photo": ["#f2c230"],
    "offshore|offwind": ["#1f5f99"],
    "wind": ["#62a8dc", "#1f5f99"],
    "hydro(?!g)|river|^ror|^dam|reservoir|pumped|^phs": ["#1f9e9e", "#8fd3cf", "#0d5f63"],
    "nuclear": ["#9467bd"],
    "lignite|brown": ["#8a6240"],
    "coal": ["#4b5159"],
    "gas|ccgt|ocgt": ["#e07b39", "#f2b380", "#b3531b"],
    "^oil|diesel|peak": ["#b8322a"],
    "bio|waste": ["#4f9d4a", "#a3ab2e"],
    "batter|stor": ["#d577ae", "#eab6d6"],
}
_SPARE = ("#17405f", "#9bd0a5", "#7a1f4b", "#b9a8dc", "#6b7a1f", "#c9b79c", "#3d3a8c", "#e8807a", "#2f6b4f", "#8c96a3")


class Outcome:
    def __init__(self, result: Result) -> None:
        self.result, self.summary, self.case = result, result.summary, load(solved_case(result))
        self.timeline, self.units = self.case.timeline, units_of(result.summary)
        self.horizon, self.roster = Horizon(self.case), Roster(self.case.spec)
        self.nodes, self.commodities = list(self.case.spec.nodes), self.case.spec.commodities
        self._node = {name: number for number, name in enumerate(self.nodes)}

    def table(self, name: str) -> Table:
        """Without columns if the result has no such table, as one from an earlier release may not."""
        return columns(self.result, name) if name in self.result.table_names else {}

    def gather(self, table: Table, values: np.ndarray, item: np.ndarray, count: int) -> np.ndarray:
        return gathered(table, values, item, count, self.timeline)

    def place(self, commodity: str, node: str) -> int:
        return self.commodities.index(commodity) * len(self.nodes) + self._node[node]

    def places_of(self, table: Table) -> np.ndarray:
        return positions(table, "commodity", self.commodities) * len(self.nodes) + positions(table, "node", self.nodes)

    def of_commodity(self, commodity: str) -> slice:
        return slice(first := self.commodities.index(commodity) * len(self.nodes), first + len(self.nodes))

    def assets_of(self, table: Table, column: str, kind: str) -> np.ndarray:
        return self.roster.first[kind] + positions(table, column, list(getattr(self.case.spec, f"{kind}s")))

    def _by_place(self, table: Table, values: np.ndarray) -> np.ndarray:
        return self.gather(table, values, self.places_of(table), len(self.nodes) * len(self.commodities))

    @cached_property
    def load(self) -> np.ndarray:
        """Places x states x slots."""
        table = self.table("prices")
        return self._by_place(table, numbers(table, "quantity")) * self.timeline.load

    @cached_property
    def price(self) -> np.ndarray:
        """Places x states x slots; NaN where there is none. Without `node_prices`, the mean of the consumers'."""
        table = self.table("node_prices") or self.table("prices")
        weight = np.abs(numbers(table, "quantity")) + 1e-12 if "quantity" in table else np.ones(length(table))
        total = self._by_place(table, weight)
        return self._by_place(table, weight * numbers(table, "price")) / np.where(total > 0, total, np.nan)

    @cached_property
    def size(self) -> np.ndarray:
        """Per place, its mean load."""
        time = self.horizon.time(None, None)
        return self.units.rate.clean((np.abs(self.load) * time).sum(axis=(1, 2)) / time.sum())

    def place_picks(self, where: np.ndarray) -> dict[str, Options]:
        """The commodities and nodes of these places, those with the most load first."""
        size, where = (array.reshape(len(self.commodities), -1) for array in (self.size, where))
        commodities = [self.commodities[number] for number in largest_first(size.any(axis=1) * 1.0, where.any(axis=1))]
        nodes = largest_first(size.sum(axis=0) * (len(self.nodes) > 12), where.any(axis=0))
        named = [self.nodes[number] for number in nodes]
        return {"commodity": commodities or self.commodities, "node": [None, *named] if len(named) != 1 else named}

    @cached_property
    def groups(self) -> Coded:
        """Per asset, what a chart calls it: its technology or else, by how many there are, its name, firm or kind."""
        labels, roster = self.roster.labels, self.roster
        group = np.array(labels["technology"].tolist(), dtype=object)
        kinds = np.array([f"{kind}s" for kind in KINDS], dtype=object)[roster.kind]
        firms = np.array(labels["firm"].tolist(), dtype=object)
        for alike in (roster.are(*LINKS), ~roster.are(*LINKS)):
            unnamed, owners = (group == "") & alike, set(firms[alike])
            if unnamed.sum() > _MOST_GROUPS and 2 < len(owners) <= _MOST_GROUPS:
                group[unnamed] = np.where(firms == "", kinds, firms)[unnamed]
            else:
                group[unnamed] = (np.array(roster.names, dtype=object) if unnamed.sum() <= _MOST_NAMED else kinds)[
                    unnamed
                ]
        return Coded.of(group.tolist())

    @cached_property
    def colours(self) -> list[str]:
        """Per group, the same in every chart."""
        chosen: dict[str, str] = {}
        sited = {self.groups.at(asset) for asset in np.flatnonzero(~self.roster.are(*LINKS))}
        technologies = set(self.roster.labels["technology"].names)
        for name in sorted(filter(sited.__contains__, self.groups.names), key=lambda name: name not in technologies):
            fitting = next((colours for words, colours in _CUSTOMARY.items() if re.search(words, name.lower())), [])
            if free := [colour for colour in fitting if colour not in chosen.values()]:
                chosen[name] = free[0]
        spare = _SPARE if chosen else PALETTE
        assets = self.table("asset_statistics")  # the largest come first, since the colours may run out
        size = self.groups.sum(
            numbers(assets, "energy") * ~self.roster.are(*LINKS) if assets else np.zeros(len(self.roster))
        )
        rest = [name for number in largest_first(size) if (name := self.groups.names[number]) not in chosen]
        chosen |= {name: spare[number % len(spare)] for number, name in enumerate(rest)}
        return [chosen[name] for name in self.groups.names]

    def parts(self, group: np.ndarray, values: np.ndarray) -> list[tuple[str, str, np.ndarray]]:
        """For a stacked chart: the rows' sums by group, with the smallest groups as one if there are too many."""
        present = list(dict.fromkeys(group.tolist()))
        sums = [values[group == number].sum(axis=0) for number in present]
        parts = [(self.groups.names[g], self.colours[g], total) for g, total in zip(present, sums, strict=True)]
        if len(parts) <= _MOST_GROUPS + 2:
            return parts
        kept = set(largest_first(np.abs(sums).sum(axis=1))[:_MOST_GROUPS].tolist())
        rest = np.sum([total for number, total in enumerate(sums) if number not in kept], axis=0)
        return [*(parts[number] for number in sorted(kept)), ("all others", GREY, rest)]

    @cached_property
    def limits(self) -> Table:
        if stored := self.table("binding_limits"):
            return stored
        return binding_limits(self.case, {name: self.table(name) for name in self.result.table_names}, self.summary)
