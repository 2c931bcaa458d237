"""The parts of the network in which a seller may be pivotal."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from eqrun.analysis.structures.capacities import Links
from eqrun.case.case import Case
from eqrun.market.building.places import Places
from eqrun.table import Coded

_SMALL = 20  # nodes
_NAMED = 3  # of a pocket's nodes


class Areas(NamedTuple):
    keys: dict[str, Coded]  # area, level and commodity
    members: sp.csr_array  # areas x places

    def only(self, chosen: np.ndarray) -> "Areas":
        return Areas({name: key[chosen] for name, key in self.keys.items()}, self.members[np.flatnonzero(chosen)])

    def entered_by(self, links: Links) -> sp.csr_array:
        """Areas x links: 1 where the link leads in from outside."""
        ends = self.members[:, links.end]
        return sp.csr_array(ends - ends.multiply(self.members[:, links.origin]))


def areas(case: Case, places: Places, links: Links) -> Areas:
    """Per commodity the whole market, each region and each node; then the groups of nodes that may be pockets."""
    regions = defaultdict(list)
    for position, (name, node) in enumerate(case.spec.nodes.items()):
        regions[node.region or name].append(position)
    declared = {node.region for node in case.spec.nodes.values()}
    of_nodes = [
        ("all", "market", list(range(len(places.nodes)))),
        *((name, "region", nodes) for name, nodes in regions.items() if name in declared),
        *((name, "node", [position]) for position, name in enumerate(places.nodes) if len(places.nodes) > 1),
    ]
    found = [
        (name, level, [first + node for node in nodes])
        for first in range(0, places.count, len(places.nodes))
        for name, level, nodes in of_nodes
    ]
    known = {tuple(group) for _, _, group in found}
    for group in map(sorted, _clusters(places.count, links)):
        if tuple(group) not in known:
            more = f" and {len(group) - _NAMED} more" if len(group) > _NAMED else ""
            found.append(("+".join(places.nodes[node] for node in places.node[group[:_NAMED]]) + more, "pocket", group))
    labels, levels, groups = zip(*found, strict=True)
    starts, members = np.cumsum([0, *map(len, groups)]), np.concatenate(groups)
    keys = {
        "area": Coded.of(labels),
        "level": Coded.of(levels),
        "commodity": places.commodity_names(members[starts[:-1]]),
    }
    return Areas(keys, sp.csr_array((np.ones(len(members)), members, starts), shape=(len(found), places.count)))


def _clusters(count: int, links: Links) -> Iterator[list[int]]:
    """Joins places along the strongest connections first, so that a pocket is whole before its weak tie joins it on.

    Of two groups that join, the larger is the main grid, unless it is small too. What never joins is an island.
    """
    strength: dict[tuple[int, int], float] = defaultdict(float)
    for one, other, limit in zip(links.origin.tolist(), links.end.tolist(), links.limit.mean(axis=1), strict=True):
        if limit > 0:
            strength[min(one, other), max(one, other)] += limit
    group = [[place] for place in range(count)]
    for one, other in sorted(strength, key=lambda pair: -strength[pair]):
        smaller, larger = sorted((group[one], group[other]), key=len)
        if smaller is not larger:
            yield from [smaller, larger] if len(larger) <= _SMALL else [smaller]
            larger += smaller
            for place in smaller:
                group[place] = larger
    yield from (members for place, members in enumerate(group) if members[0] == place)
