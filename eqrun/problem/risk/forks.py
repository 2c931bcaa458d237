"""The scenario tree as risk sees it, and nested CVaR on it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp


class Valuation(NamedTuple):
    """Each array is views x branches."""

    value: np.ndarray  # of the branch and all that follows it
    at_risk: np.ndarray  # the value at which the tail of the branch and its siblings ends
    tails: np.ndarray  # the branch's probability within that tail, over its own: between 0 and 1 / tail


@dataclass(frozen=True, eq=False, repr=False)
class Forks:
    """A branch is the states from one branching to the next. Branch 0 precedes all, and may have no state."""

    of_state: np.ndarray  # per state, its branch
    parent: np.ndarray  # per branch; 0 for branch 0
    probability: np.ndarray  # per branch

    @staticmethod
    def of(parent: np.ndarray, probability: np.ndarray) -> "Forks":
        """From each state's parent (-1 for none) and probability. States run depth first."""
        has_siblings = np.bincount(parent + 1)[parent + 1] > 1
        of_state, first = np.cumsum(has_siblings), np.flatnonzero(has_siblings)
        before = np.where(parent[first] >= 0, of_state[parent[first]], 0)
        return Forks(of_state, np.append(0, before), np.append(1.0, probability[first]))

    def __len__(self) -> int:
        return len(self.parent)

    @property
    def first_states(self) -> np.ndarray:
        """Of the branches after branch 0."""
        return np.searchsorted(self.of_state, np.arange(1, len(self)))

    @cached_property
    def chance(self) -> np.ndarray:
        """Per branch, its probability once its parent is reached."""
        return self.probability / self.probability[self.parent]

    @cached_property
    def children(self) -> sp.csr_array:
        """Branches x branches, with each child's chance: it takes expectations one step ahead."""
        later = np.arange(1, len(self))
        return sp.csr_array((self.chance[later], (self.parent[later], later)), shape=(len(self), len(self)))

    @cached_property
    def paths(self) -> sp.csr_array:
        """Branches x branches, with a 1 for each branch on the way there, itself and branch 0 included."""
        ends = on_way = np.arange(len(self))
        pairs = [(ends, on_way)]
        while on_way.any():
            ends, on_way = ends[on_way > 0], self.parent[on_way[on_way > 0]]
            pairs.append((ends, on_way))
        rows, columns = map(np.concatenate, zip(*pairs, strict=True))
        return sp.csr_array((np.ones(len(rows)), (rows, columns)), shape=(len(self), len(self)))

    @cached_property
    def generations(self) -> list[np.ndarray]:
        """The branches after branch 0 by their depth, deepest first. Each is in the order of its parents."""
        depth = np.diff(self.paths.indptr) - 1
        return [np.flatnonzero(depth == level) for level in range(depth.max(), 0, -1)]

    def ahead(self, values: np.ndarray) -> np.ndarray:
        """Per row and branch, the expectation of `values` over the branch's children."""
        return (self.children @ values.T).T

    def expected(self, amounts: np.ndarray) -> np.ndarray:
        """Per row and branch, the expected total of `amounts` from that branch on."""
        return (self.paths.T @ (amounts * self.probability).T).T / self.probability

    def adjusted(self, odds: np.ndarray) -> np.ndarray:
        """The probabilities that result where each branch's chance is multiplied by its odds."""
        return self.probability * np.exp(self.paths @ np.log(odds).T).T

    def value(
        self, profit: np.ndarray, weight: np.ndarray, tail: np.ndarray, tie: np.ndarray | float = 0.0
    ) -> Valuation:
        """value = profit + (1 - weight) x the children's expected value + weight x the mean of their worst `tail`.

        `weight` and `tail` are columns. Siblings whose values are within `tie` of the tail's end share it equally.
        """
        value, at_risk, tails = profit.astype(float), np.zeros(profit.shape), np.ones(profit.shape)
        for branches in self.generations:
            parent, chance, own = self.parent[branches], self.chance[branches], value[:, branches]
            is_first = np.append(True, parent[1:] != parent[:-1])
            first, family = np.flatnonzero(is_first), np.cumsum(is_first) - 1
            order = np.lexsort((own, np.broadcast_to(parent, own.shape)))
            worse = np.cumsum(chance[order], axis=1) - chance[order]
            inside = worse - worse[:, first[family]] < tail
            ranked = np.where(inside, np.take_along_axis(own, order, axis=1), -np.inf)
            at_risk[:, branches] = end = np.maximum.reduceat(ranked, first, axis=1)[:, family]
            tied = np.abs(own - end) <= np.broadcast_to(tie, value.shape)[:, branches]
            below = (own < end) & ~tied
            taken, shared = (np.add.reduceat(chance * part, first, axis=1)[:, family] for part in (below, tied))
            tails[:, branches] = np.where(tied, np.maximum(tail - taken, 0.0) / shared, below) / tail
            odds = 1 - weight + weight * tails[:, branches]
            value[:, parent[first]] += np.add.reduceat(chance * odds * own, first, axis=1)
        return Valuation(value, at_risk, tails)
