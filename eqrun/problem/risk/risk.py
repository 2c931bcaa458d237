"""Who weighs which profits how, and where those weights enter the problem.

Nested CVaR is the expected value under the worst of a set of probabilities. So a risk-averse agent's conditions are
those of a risk-neutral one with adjusted probabilities. Divide each by the adjusted probability of its own state, and
only the terms that reach into another branch change: they are multiplied by the odds on the way there.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import scipy.sparse as sp

from eqrun.problem.labels import MARKET, Role
from eqrun.problem.problem import Problem, Solution
from eqrun.problem.program import Point, Program
from eqrun.problem.risk.forks import Forks

CONDUCT = (Role.SALE, Role.MARKUP_SHARE)  # what the mapping has on these is a mark-up, which nobody pays


def stacked(point: Point) -> np.ndarray:
    """Levels, multipliers and a 1: what `Products` refer to by position. The 1 is at -1."""
    return np.concatenate([point.x, point.y, [1.0]])


@dataclass(frozen=True, eq=False, repr=False)
class Products:
    """Amounts of expected, discounted money, each factor x z[first] x z[second] for a stacked point z."""

    owner: np.ndarray
    branch: np.ndarray  # in which it is paid
    first: np.ndarray
    second: np.ndarray
    factor: np.ndarray

    def __len__(self) -> int:
        return len(self.owner)

    def __getitem__(self, chosen: np.ndarray) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))

    @classmethod
    def joined(cls, *parts: Self) -> Self:
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))

    def at(self, z: np.ndarray) -> np.ndarray:
        return self.factor * z[self.first] * z[self.second]


@dataclass(frozen=True, eq=False, repr=False)
class Risk:
    """A view is one set of adjusted probabilities: each averse agent has its own, or all who trade risk share one."""

    problem: Problem
    forks: Forks
    income: Products  # every owner's profit and the consumers' surplus, but for curves and wedges
    wedges: Products  # where a flat tariff settles above the marginal value: `second` is the market's consumption
    utility: np.ndarray  # per variable on an isoelastic curve, the area under that curve over price x quantity
    links: Products  # factor x z[second] is a part of the reduced cost of `first` that falls in another branch
    view: np.ndarray  # per owner, or -1 for one who is risk neutral
    weight: np.ndarray  # views x 1
    tail: np.ndarray  # views x 1
    traded: bool

    @property
    def averse(self) -> bool:
        return len(self.weight) > 0

    @property
    def shape(self) -> tuple[int, int]:
        """Views x branches."""
        return len(self.weight), len(self.forks)

    @cached_property
    def branch(self) -> np.ndarray:
        """Per variable."""
        return self.forks.of_state[self.problem.variables.state]

    def among(self, views: np.ndarray) -> "Risk":
        """With these views alone, and only the money of those who hold them."""
        number = np.full(len(self.weight) + 1, -1)
        number[views] = np.arange(len(views))
        view = number[self.view]
        income, wedges, links = (part[view[part.owner] >= 0] for part in (self.income, self.wedges, self.links))
        if self.traded:  # what they pay each other cancels
            income, wedges = income[income.second < self.problem.program.size], wedges[np.zeros(0, dtype=int)]
        return Risk(
            self.problem,
            self.forks,
            income,
            wedges,
            self.utility,
            links,
            view,
            self.weight[views],
            self.tail[views],
            self.traded,
        )

    def total(self, owner: np.ndarray, branch: np.ndarray, money: np.ndarray) -> np.ndarray:
        """Owners x branches, in discounted money."""
        count = len(self.forks)
        sums = np.bincount(owner.astype(int) * count + branch, money, len(self.view) * count)
        return sums.reshape(-1, count) / self.forks.probability

    def profits(self, point: Point, gross: bool = False) -> np.ndarray:
        """Owners x branches. `gross` adds up the sizes of receipts and outlays instead."""
        curved = np.zeros(len(point.x))
        for term in self.problem.program.terms:
            levels = point.x[term.columns]
            curved[term.columns] -= term.curve.cost(levels)
            if (utility := self.utility[term.columns]).any():
                curved[term.columns] -= utility * levels * term.curve.value(levels)
        parts = [(self.income.owner, self.income.branch, self.income.at(stacked(point)))]
        parts += [(self.problem.variables.owner, self.branch, curved)]
        if len(wedges := self.wedges):
            parts += [(wedges.owner, wedges.branch, wedges.factor * point.x[wedges.first] * self.wedge(point))]
        return np.sum(
            [self.total(who, where, np.abs(money) if gross else money) for who, where, money in parts], axis=0
        )

    def wedge(self, point: Point) -> np.ndarray:
        """Per entry of `wedges`, the price on the demand curve less the marginal value."""
        market = Point(point.x, point.y * (self.problem.rows.owner == MARKET))
        return -self.problem.program.reduced_costs(market)[self.wedges.second]

    def by_view(self, amounts: np.ndarray) -> np.ndarray:
        """From a row per owner to a row per view."""
        sums = np.zeros((len(self.weight) + 1, len(self.forks)))
        np.add.at(sums, self.view, amounts)
        return sums[:-1]

    @cached_property
    def stakes(self) -> np.ndarray:
        """Owners x branches: the natural size of the money that the decisions there move."""
        labels = self.problem.variables
        return self.total(labels.owner, self.branch, labels.unit * labels.worth)

    def odds(self, tails: np.ndarray) -> np.ndarray:
        """Views x branches: the adjusted chance over the case's own."""
        return 1 - self.weight + self.weight * tails

    def odds_by_owner(self, tails: np.ndarray) -> np.ndarray:
        odds = np.vstack([self.odds(tails), np.ones(len(self.forks))])[self.view]
        odds[:, 0] = 1.0
        return odds

    @cached_property
    def ways(self) -> sp.csr_array:
        """Links x (views x branches): 1 for each branching down from the variable to the money, -1 for each one up."""
        way = sp.coo_array(self.forks.paths[self.links.branch] - self.forks.paths[self.branch[self.links.first]])
        view = self.view[self.links.owner[way.row]]
        shape = len(self.links), len(self.weight) * len(self.forks)
        return sp.csr_array((way.data, (way.row, view * len(self.forks) + way.col)), shape=shape)

    def ratios(self, odds: np.ndarray) -> np.ndarray:
        """Per link, the factor by which adjusted probabilities change it."""
        return np.exp(self.ways @ np.log(odds).ravel())

    def tilted(self, tails: np.ndarray) -> Problem:
        """The problem with the reduced costs of agents who hold these probabilities. It is for judging, not solving."""
        program, links = self.problem.program, self.links
        size, width = program.size, program.size + len(program.rhs) + 1
        entries = links.factor * (self.ratios(self.odds(tails)) - 1), (links.first, links.second % width)
        change = sp.csc_array(entries, shape=(size, width))
        parts = {field.name: getattr(program, field.name) for field in fields(program)}
        parts["cost"] = program.cost + change[:, [-1]].toarray().ravel()
        parts["slopes"] = sp.csr_array(program.slopes + change[:, :size])
        return replace(self.problem, program=_Tilted(**parts, tilt=change[:, size:-1]))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RiskSolution(Solution):
    tails: np.ndarray  # views x branches
    found: tuple["Found", ...] = ()  # after a search from several starts, each distinct equilibrium


class Found(NamedTuple):
    point: Point
    tails: np.ndarray
    residual: float
    starts: int = 1  # how many led here


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Tilted(Program):
    """Rows bind as before, but their multipliers count for more or less in other branches."""

    tilt: sp.csc_array

    @cached_property
    def transpose(self) -> sp.csc_array:
        return sp.csc_array(self.matrix.T + self.tilt)
