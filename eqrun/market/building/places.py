"""Where things are. A place is a commodity at a node; a zone is the places that lines join."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from eqrun.case.model.top_level import Spec
from eqrun.table import Coded


class Places:
    def __init__(self, spec: Spec) -> None:
        self.nodes, self.commodities, self.firms = list(spec.nodes), spec.commodities, list(spec.firms)
        self._node = {name: position for position, name in enumerate(self.nodes)}
        self._commodity = {None: 0} | {name: position for position, name in enumerate(self.commodities)}
        self._firm = {None: -1} | {name: position for position, name in enumerate(self.firms)}
        self.count = len(self.nodes) * len(self.commodities)
        self.commodity, self.node = np.divmod(np.arange(self.count), len(self.nodes))
        regions = Coded.of([node.region or name for name, node in spec.nodes.items()])
        self.region = regions.codes[self.node]
        self._spec, self._located = spec, dict[tuple[str, str], np.ndarray]()
        self.zone = first_of_each_group(self.count, self.located("lines", "origin"), self.located("lines", "to"))
        self.on_grid = np.bincount(self.zone, minlength=self.count)[self.zone] > 1
        self.access = np.ones((len(self.firms), len(self.nodes)), dtype=bool)
        for access, firm in zip(self.access, spec.firms.values(), strict=True):
            if firm.nodes is not None:
                access[:] = False
                access[[self._node[node] for node in firm.nodes]] = True

    def at(self, node: str, commodity: str | None) -> int:
        return self._commodity[commodity] * len(self.nodes) + self._node[node]

    def of(self, parts: Sequence[Any], field: str = "node") -> np.ndarray:
        nodes = np.array([self._node[getattr(part, field)] for part in parts], dtype=int)
        if len(self.commodities) == 1:
            return nodes
        return nodes + len(self.nodes) * np.array([self._commodity[part.commodity] for part in parts], dtype=int)

    def located(self, section: str, field: str = "node") -> np.ndarray:
        """The places of all of a section's parts."""
        if (section, field) not in self._located:
            self._located[section, field] = self.of(list(getattr(self._spec, section).values()), field)
        return self._located[section, field]

    def firm(self, names: Sequence[str | None]) -> np.ndarray:
        return np.array([self._firm[name] for name in names], dtype=int)

    def admitted(self, parts: Sequence[Any]) -> np.ndarray:
        """Parts x firms: whether the firm is among the part's `users`."""
        admitted = np.ones((len(parts), len(self.firms)), dtype=bool)
        for item, part in enumerate(parts):
            if part.users is not None:
                admitted[item] = False
                admitted[item, self.firm(part.users)] = True
        return admitted

    def node_names(self, place: np.ndarray) -> Coded:
        return Coded(self.node[place], self.nodes)

    def commodity_names(self, place: np.ndarray) -> Coded:
        return Coded(self.commodity[place], self.commodities)

    def zone_name(self, zone: int) -> str:
        node = self.nodes[self.node[zone]]
        return node if len(self.commodities) == 1 else f"{node} ({self.commodities[self.commodity[zone]]})"


def first_of_each_group(count: int, one_end: np.ndarray, other_end: np.ndarray) -> np.ndarray:
    """Union-find, so that a zone is numbered by its first node."""
    first = list(range(count))

    def find(place: int) -> int:
        while first[place] != place:
            first[place] = first[first[place]]
            place = first[place]
        return place

    for one, other in zip(one_end.tolist(), other_end.tolist(), strict=True):
        one, other = find(one), find(other)
        first[max(one, other)] = min(one, other)
    for place in range(count):  # each points to an earlier place, which has been settled by then
        first[place] = first[first[place]]
    return np.array(first, dtype=int)
