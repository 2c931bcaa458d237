"""Random numbers and maps that read well in a case file."""

import numpy as np


class Draws:
    def __init__(self, seed: int) -> None:
        self.rng = np.random.default_rng(seed)

    def between(self, low: float, high: float) -> float:
        return tidy(self.rng.uniform(low, high))

    def network(self, nodes: int, links: int) -> dict[tuple[int, int], float]:
        """Links between neighbours on a map, with their lengths: a spanning tree, then the shortest of the rest."""
        from scipy.spatial import KDTree

        places = self.rng.uniform(0, np.sqrt(nodes), (nodes, 2))
        places = places[np.argsort(places[:, 0])]
        chosen = {}
        for node in range(1, nodes):
            first = max(0, node - 200)
            distances = np.linalg.norm(places[first:node] - places[node], axis=1)
            chosen[first + int(distances.argmin()), node] = float(distances.min())
        lengths, neighbours = KDTree(places).query(places, k=range(2, min(nodes, 13) + 1)) if nodes > 1 else ([], [])
        for rank, node in np.ndindex(*np.shape(lengths)[::-1]) if nodes > 1 else ():
            if len(chosen) >= links:
                break
            other = int(neighbours[node][rank])
            chosen.setdefault((min(node, other), max(node, other)), float(lengths[node][rank]))
        return chosen


def tidy(value: float) -> float:
    return float(f"{value:.5g}")
