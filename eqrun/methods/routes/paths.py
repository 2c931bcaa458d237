"""Cheapest paths through a network with losses, for all firms at once."""

import numpy as np

_MOST_PASSES = 400
_PATIENCE = 40  # passes between looks for a circle that gains, which would go on for ever


class Paths:
    """Link i turns a cost of c at `start[i]` into (c + toll[i]) x ratio[i] at `end[i]`. Links are sorted by start."""

    def __init__(self, start: np.ndarray, end: np.ndarray, ratio: np.ndarray, nodes: int) -> None:
        self._start, self._end, self._ratio = start, end, ratio
        self._first = np.searchsorted(start, np.arange(nodes + 1))
        self._last = np.full(nodes, -1)  # per node, the link by which its path arrives

    def search(self, cost: np.ndarray, toll: np.ndarray, slack: np.ndarray) -> np.ndarray:
        """Bellman and Ford's method. Lowers each node's `cost` wherever a link saves more than the node's `slack`.

        If that does not end, marks the links that keep it going; otherwise none.
        """
        self._last[:] = -1
        changed = np.flatnonzero(np.isfinite(cost))
        for done in range(1, _MOST_PASSES + 1):
            counts = self._first[changed + 1] - self._first[changed]
            links = np.repeat(self._first[changed] - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
            offer, end = (np.repeat(cost[changed], counts) + toll[links]) * self._ratio[links], self._end[links]
            better = np.flatnonzero(offer + slack[end] < cost[end])
            if not len(better):
                return np.zeros(len(toll), dtype=bool)
            links, offer, end = links[better], offer[better], end[better]
            np.minimum.at(cost, end, offer)
            best = offer == cost[end]
            self._last[end[best]] = links[best]
            changed = end[self._last[end] == links]
            if not done % _PATIENCE and len(circles := self._on_circles()):
                return self.links_to(circles)
        return self.links_to(changed)

    def _on_circles(self) -> np.ndarray:
        """The nodes whose paths, followed backward, lead to themselves."""
        before = np.where(self._last >= 0, self._start[self._last], np.arange(len(self._last)))
        for _ in range(len(before).bit_length()):
            before = before[before]
        return np.unique(before[self._last[before] >= 0])

    def fed(self, sources: np.ndarray, usable: np.ndarray) -> np.ndarray:
        """The `usable` links to which others lead from one of the `sources`."""
        reached, waiting = sources.copy(), np.flatnonzero(usable)
        while (ready := reached[self._start[waiting]]).any():
            reached[self._end[waiting[ready]]] = True
            waiting = waiting[~ready]
        fed = usable.copy()
        fed[waiting] = False
        return fed

    def links_to(self, nodes: np.ndarray) -> np.ndarray:
        """Per link, whether it is on the path to one of the nodes."""
        used = np.zeros(len(self._start), dtype=bool)
        while len(nodes):
            links = self._last[nodes]
            links = links[links >= 0]
            links = np.unique(links[~used[links]])
            used[links] = True
            nodes = self._start[links]
        return used

    def detours(self, cost: np.ndarray, toll: np.ndarray, room: np.ndarray) -> np.ndarray:
        """Per link, whether it is on a path that joins a node's cheapest one, and costs at most its `room` more."""
        room, nodes = room.copy(), np.flatnonzero(room)
        for _ in range(_MOST_PASSES):
            links = self._last[nodes]
            links = links[links >= 0]
            start, left = self._start[links], room[self._end[links]] / self._ratio[links]
            if not len(nodes := np.unique(start[left > room[start]])):
                break
            np.maximum.at(room, start, left)
        joins = np.flatnonzero(room[self._end])
        offer, end = (cost[self._start[joins]] + toll[joins]) * self._ratio[joins], self._end[joins]
        joins = joins[offer < cost[end] + room[end]]
        used = self.links_to(self._start[joins])
        used[joins] = True
        return used

    def raise_to_netbacks(
        self, value: np.ndarray, toll: np.ndarray, nodes: np.ndarray, slack: np.ndarray
    ) -> np.ndarray:
        """Raises the marked nodes' `value` until no link from them gains. If that does not end, marks those links."""
        leaving = nodes[self._start]
        start, end, ratio, toll = (figures[leaving] for figures in (self._start, self._end, self._ratio, toll))
        for _ in range(_MOST_PASSES):
            netback = value[end] / ratio - toll
            if not np.any(netback > value[start] + slack[start]):
                return np.zeros_like(leaving)
            np.maximum.at(value, start, netback)
        return leaving
