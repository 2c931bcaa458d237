"""Where nodes and their names go on the map."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

_PIVOTS = 60
_REFINED = 700  # nodes; more keep the first, cheaper layout
_WIDTH = 880  # pixels, about
_SIDES = {"top center": (0, 1), "bottom center": (0, -1), "middle right": (1, 0), "middle left": (-1, 0)}


class Layout(NamedTuple):
    places: np.ndarray  # all nodes x 2, on one scale in both directions
    shown: np.ndarray  # per node
    is_geographic: bool
    ends: np.ndarray  # links x 2 nodes

    @property
    def frame(self) -> list[list[float]]:
        low, high = self.places[self.shown].min(axis=0), self.places[self.shown].max(axis=0)
        margin = (high - low).max() * np.array([0.15, 0.1] if self.shown.sum() < 60 else [0.03, 0.03]) + 1e-9
        return [(low - margin).tolist(), (high + margin).tolist()]

    @property
    def height(self) -> int:
        wide, high = np.ptp(self.frame, axis=0)
        return int(
            np.clip(_WIDTH * high / wide, 240, 420 if self.shown.sum() < 6 else 560 if self.shown.sum() < 60 else 760)
        )


def lay_out(given: np.ndarray, shown: np.ndarray, tail: np.ndarray, head: np.ndarray) -> Layout:
    """`given` is NaN where a node has no coordinates. If most have, the others go beside their neighbours."""
    known = ~np.isnan(given).any(axis=1)
    places, ends = np.where(known[:, None], given, 0.0), np.column_stack([tail, head])
    if 2 * (known & shown).sum() <= shown.sum() or not np.ptp(given[known & shown], axis=0).any():
        number = np.cumsum(shown) - 1
        places[shown] = _by_links(int(shown.sum()), number[tail], number[head])
        return Layout(places, shown, False, ends)
    if (np.abs(given[known]) <= [360, 90]).all():  # degrees: those of longitude shrink towards the poles
        places[:, 0] *= np.cos(np.radians(min(abs(given[known & shown, 1].mean()), 80)))
    places -= places[known & shown].mean(axis=0)
    if (missing := np.flatnonzero(shown & ~known)).size:
        links = _graph(len(places), np.append(tail, head), np.append(head, tail))[missing]
        for _ in range(20):
            places[missing] = links @ places / np.maximum(links.sum(axis=1), 1)[:, None]
        turn = 2.4 * np.arange(len(missing))
        places[missing] += 0.05 * np.ptp(places[shown], axis=0).max() * np.column_stack([np.cos(turn), np.sin(turn)])
    return Layout(places, shown, True, ends)


def _graph(count: int, tail: np.ndarray, head: np.ndarray) -> sp.csr_array:
    return sp.csr_array((np.ones(len(tail)), (tail.astype(np.int32), head.astype(np.int32))), shape=(count, count))


def _by_links(count: int, tail: np.ndarray, head: np.ndarray) -> np.ndarray:
    """Nodes x 2, with distances near the number of hops: scaling on pivots, then stress majorisation."""
    if count < 2:
        return np.zeros((count, 2))
    pivots = np.arange(count) if count <= _REFINED else np.linspace(0, count - 1, _PIVOTS).astype(int)
    hops = shortest_path(_graph(count, tail, head), directed=False, unweighted=True, indices=pivots).T
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    centred = hops**2 - (hops**2).mean(axis=0)
    directions, sizes, _ = np.linalg.svd(centred - centred.mean(axis=1, keepdims=True), full_matrices=False)
    places = directions[:, :2] * np.sqrt(sizes[:2])
    if 2 < count <= _REFINED:
        places += np.random.default_rng(0).normal(0, 0.05, places.shape)
        weight = (hops > 0) / np.maximum(hops, 1) ** 2
        inverse = np.linalg.inv(np.diag(weight.sum(axis=1)) - weight + 1 / count)
        for _ in range(100 if count < 200 else 25):
            push = weight * hops / np.maximum(cdist(places, places), 1e-9)
            places = inverse @ (push.sum(axis=1, keepdims=True) * places - push @ places)
    return places @ np.linalg.svd(places - places.mean(axis=0), full_matrices=False)[2].T


def label_positions(layout: Layout, labels: Sequence[str], sizes: np.ndarray) -> list[str]:
    """Per node that is shown: the side that is clear of other names and nodes, and of most links. Else ''."""
    wide, high = np.ptp(layout.frame, axis=0)
    pixels = layout.places * min(_WIDTH / wide, (layout.height - 50) / high)
    share = np.linspace(0, 1, 40)[:, None, None]
    links = (pixels[layout.ends[:, 0]] * share + pixels[layout.ends[:, 1]] * (1 - share)).reshape(-1, 2)
    centres, halves = pixels[layout.shown], np.repeat(sizes[:, None] / 2, 2, axis=1)
    sides = [""] * len(labels)
    for node in np.argsort(-sizes, kind="stable"):
        half, free = np.array([3.8 * len(labels[node]), 8.0]), {}
        for side, direction in _SIDES.items():
            centre = centres[node] + np.array(direction) * (half + halves[node] + 2)
            if not (np.abs(centres - centre) < halves + half).all(axis=1).any():
                free[side] = np.count_nonzero((np.abs(links - centre) < half + 3).all(axis=1)), centre
        if free:
            sides[node] = min(free, key=lambda side: free[side][0])
            centres, halves = np.vstack([centres, free[sides[node]][1]]), np.vstack([halves, half])
    return sides
