"""A variational inequality as numbers alone: all that a solver sees."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from eqrun.problem.terms import Term


class Point(NamedTuple):
    """Levels `x` and row multipliers `y`. At a solution F(x) + A'y is 0 for every variable between its bounds."""

    x: np.ndarray
    y: np.ndarray


@dataclass(frozen=True, eq=False, repr=False)
class Program:
    """Find x with F(x)'(z - x) >= 0 for all feasible z, where F(x) = cost + slopes @ x + terms(x).

    Feasible means lower <= x <= upper and matrix @ x = rhs, or <= rhs in the rows marked `inequality`.
    """

    cost: np.ndarray
    slopes: sp.csr_array
    lower: np.ndarray
    upper: np.ndarray
    matrix: sp.csr_array
    rhs: np.ndarray
    inequality: np.ndarray
    worth: np.ndarray  # per variable, the natural size of its reduced cost
    row_worth: np.ndarray  # per row, the natural size of its multiplier
    terms: tuple[Term, ...] = ()

    @property
    def size(self) -> int:
        return len(self.cost)

    @property
    def is_linear(self) -> bool:
        return not self.terms and not self.slopes.nnz

    @cached_property
    def is_symmetric(self) -> bool:
        """Whether F is the gradient of a quadratic, so that a convex solver applies."""
        if self.terms:
            return False
        if self.slopes.nnz == np.count_nonzero(self.slopes.diagonal()):
            return True
        excess = abs(self.slopes - self.slopes.T) - 1e-12 * abs(self.slopes)
        return bool(excess.max() <= 0)

    def mapping(self, x: np.ndarray) -> np.ndarray:
        value = self.slopes @ x
        value += self.cost
        for term in self.terms:
            term.add_value(x, value)
        return value

    def jacobian(self, x: np.ndarray) -> sp.csr_array:
        return sum((term.jacobian(x) for term in self.terms), self.slopes)

    @cached_property
    def transpose(self) -> sp.csc_array:
        """Of `matrix`, whose entries it shares."""
        return self.matrix.T

    @property
    def pattern(self) -> sp.csr_array:
        """`matrix` with a 1 for each entry."""
        return with_entries(self.matrix, np.ones(self.matrix.nnz))

    @property
    def flat(self) -> np.ndarray:
        """The variables whose part of F is a constant, and which move no other's."""
        flat = np.diff(self.slopes.indptr) == 0
        flat[self.slopes.indices] = False
        for term in self.terms:
            flat[term.columns[term.present]] = False
        return flat

    def activity_range(self, lower: np.ndarray, upper: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The least and the most that each row's left side can be, with the variables between these bounds."""
        matrix = self.matrix
        ends = matrix.data * lower[matrix.indices], matrix.data * upper[matrix.indices]
        ones = np.ones(self.size)
        return with_entries(matrix, np.fmin(*ends)) @ ones, with_entries(matrix, np.fmax(*ends)) @ ones

    def admits(self, x: np.ndarray) -> bool:
        """Whether x is feasible, but for rounding. An isoelastic demand must get something."""
        excess, rounding = self.matrix @ x - self.rhs, 1e-12 * (abs(self.matrix) @ np.abs(x))
        holds = np.where(self.inequality, excess, np.abs(excess)) <= rounding
        return bool(holds.all() and (self.lower <= x).all() and (x <= self.upper).all() and x[self.positive].all())

    def reduced_costs(self, point: Point) -> np.ndarray:
        costs = self.mapping(point.x)
        costs += self.transpose @ point.y
        return costs

    def start(self) -> np.ndarray:
        """A point within the bounds at which the mapping is finite."""
        x = np.zeros(self.size)
        for term in self.terms:
            x[term.columns[term.present]] = (term.levels / term.unit)[term.present]
        return np.clip(x, self.lower, self.upper)

    @cached_property
    def positive(self) -> np.ndarray:
        """The variables that must stay above 0 for the mapping to be finite."""
        marked = np.zeros(self.size, dtype=bool)
        for term in self.terms:
            marked[term.columns[term.present & term.positive]] = True
        return marked

    def safe_length(self, x: np.ndarray, step: np.ndarray) -> float:
        """How much of a step to take. It may halve an isoelastic quantity at most, as Newton's step overshoots."""
        shrink = np.max(-step[self.positive] / x[self.positive], initial=0.0)
        return 0.5 / max(shrink, 0.5)

    def pulled(self, pull: np.ndarray, centre: np.ndarray | float = 0.0) -> "Program":
        """With pull x (x - centre) added to the mapping."""
        return replace(self, cost=self.cost - pull * centre, slopes=self.slopes + diagonal(pull))

    def with_data(self, cost: np.ndarray | None, rhs: np.ndarray | None) -> "Program":
        return replace(self, cost=self.cost if cost is None else cost, rhs=self.rhs if rhs is None else rhs)

    def restricted(self, columns: np.ndarray, rows: np.ndarray, held: np.ndarray | None = None) -> "Program":
        """These variables and rows alone. The others stand at `held`; by default they drop out of what is linear."""
        # Counted from 1 in untouched zeros, so that a small part of a huge program takes little time.
        number = np.zeros(self.size, dtype=np.int32)
        number[columns] = np.arange(1, len(columns) + 1)
        slopes, matrix, terms = self.slopes[columns], self.matrix[rows], self.terms
        cost, rhs = self.cost[columns], self.rhs[rows]
        if held is not None:
            others = np.where(number == 0, held, 0.0)
            cost, rhs = cost + slopes @ others, rhs - matrix @ others
            terms = tuple(term.holding(number == 0, held) for term in terms)
        return Program(
            cost=cost,
            slopes=_keep_columns(slopes, number, len(columns)),
            lower=self.lower[columns],
            upper=self.upper[columns],
            matrix=_keep_columns(matrix, number, len(columns)),
            rhs=rhs,
            inequality=self.inequality[rows],
            worth=self.worth[columns],
            row_worth=self.row_worth[rows],
            terms=tuple(moved for term in terms if (moved := term.moved(number - 1)).present.any()),
        )

    def with_columns(
        self, matrix: sp.sparray, cost: np.ndarray, lower: np.ndarray | float, upper: np.ndarray | float
    ) -> "Program":
        """With more variables, of linear cost, after the present ones."""
        count, size = len(cost), self.size + len(cost)
        starts = np.pad(self.slopes.indptr, (0, count), "edge")
        slopes = sp.csr_array((self.slopes.data, self.slopes.indices, starts), shape=(size, size))
        worth = abs(matrix).T @ self.row_worth
        return replace(
            self,
            cost=np.concatenate([self.cost, cost]),
            slopes=slopes,
            lower=np.concatenate([self.lower, np.broadcast_to(lower, count)]),
            upper=np.concatenate([self.upper, np.broadcast_to(upper, count)]),
            matrix=sp.hstack([self.matrix, sp.csr_array(matrix)], format="csr"),
            worth=np.concatenate([self.worth, np.where(worth > 0, worth, 1.0)]),
        )

    def with_rows(self, matrix: sp.sparray, rhs: np.ndarray, inequality: bool, worth: np.ndarray) -> "Program":
        """With more rows after the present ones."""
        return replace(
            self,
            matrix=sp.vstack([self.matrix, sp.csr_array(matrix)], format="csr"),
            rhs=np.concatenate([self.rhs, rhs]),
            inequality=np.concatenate([self.inequality, np.full(len(rhs), inequality)]),
            row_worth=np.concatenate([self.row_worth, worth]),
        )


def diagonal(values: np.ndarray) -> sp.csr_array:
    """SciPy's own is several times slower, and imports `numpy.ma`."""
    starts = np.arange(len(values) + 1, dtype=np.int32)
    return sp.csr_array((values, starts[:-1].copy(), starts), shape=(len(values), len(values)))


def with_entries(matrix: sp.csr_array, values: np.ndarray) -> sp.csr_array:
    """Other values in the same places. The result shares the indices, so it is for products alone."""
    return sp.csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape)


def _keep_columns(matrix: sp.csr_array, number: np.ndarray, count: int) -> sp.csr_array:
    """Takes time in the matrix's entries only, however wide it is."""
    columns = number[matrix.indices] - 1
    kept = columns >= 0
    starts = np.concatenate([[0], np.cumsum(kept, dtype=np.int32)], dtype=np.int32)[matrix.indptr]
    return sp.csr_array((matrix.data[kept], columns[kept], starts), shape=(matrix.shape[0], count))
