"""Places for nodes on a page, from the links alone: a case has no coordinates."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import shortest_path

_PIVOTS = 60
_REFINED = 400  # nodes; more keep the first, cheaper layout


def layout(count: int, tail: np.ndarray, head: np.ndarray) -> np.ndarray:
    """Nodes x 2, with distances near the number of hops: scaling on pivots, then stress majorisation."""
    graph = sp.csr_array((np.ones(len(tail)), (tail.astype(np.int32), head.astype(np.int32))), shape=(count, count))
    pivots = np.arange(count) if count <= _REFINED else np.linspace(0, count - 1, _PIVOTS).astype(int)
    hops = shortest_path(graph, directed=False, unweighted=True, indices=pivots).T
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    centred = hops**2 - (hops**2).mean(axis=0)
    directions, sizes, _ = np.linalg.svd(centred - centred.mean(axis=1, keepdims=True), full_matrices=False)
    places = directions[:, :2] * np.sqrt(sizes[:2])
    if 2 < count <= _REFINED:
        places += np.random.default_rng(0).normal(0, 0.05, places.shape)
        weight = (hops > 0) / np.maximum(hops, 1) ** 2
        inverse = np.linalg.pinv(np.diag(weight.sum(axis=1)) - weight)
        for _ in range(100):
            push = weight * hops / np.maximum(np.linalg.norm(places[:, None] - places, axis=2), 1e-9)
            places = inverse @ (push.sum(axis=1, keepdims=True) * places - push @ places)
    return places @ np.linalg.svd(places - places.mean(axis=0), full_matrices=False)[2].T
