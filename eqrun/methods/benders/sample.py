"""A master that keeps a few of many alike subproblems, and learns from the rest how far those few are off.

Cuts find out a value function's curvature one direction at a time, and each costs a pass over the whole tree. A sample
has about the right curvature in all directions at once. So the master needs only one linear term from each pass: the
slope of all subproblems less that of the sample.

At a kink that many subproblems share, as where two arcs in series have the same capacity, there is no one slope. So
linked rows give way a little as their multipliers leave those of the last pass. This is the method of multipliers:
it rounds the kinks, and nothing is missed once the multipliers have settled.
"""

import numpy as np
import scipy.sparse as sp

from eqrun.methods.benders.recourse import Recourse
from eqrun.methods.iterative.master import Master
from eqrun.problem.program import Point, Program
from eqrun.problem.scaling import scale_entries
from eqrun.problem.structure import strata

_ONE_IN, _MOST_KEPT = 8, 128  # of the subproblems that hang on the same master variables
_LARGEST_SHARE = 1 / 5  # of all subproblems' variables
_FIRST_GIVE, _LEAST_GIVE, _FIRMING = 1e-3, 1e-5, 0.3  # in natural units, per unit of a multiplier's change
_LEAST_PULL, _FADE = 0.01, 0.5  # the pull toward the last trial point stands in for curvature that the sample lacks
_PLAIN = 0.3  # how much a subproblem's weight counts toward its importance, beside its share in the last change
_PATIENCE = 4  # passes in which the error must halve
_SLOW = 0.3  # a pass that leaves more than this share of the error calls for a new sample
_LOOSEST, _AHEAD = 1e-4, 1e-3  # the subproblems' accuracy at first, and later as a share of the master's error


def suits_sampling(recourse: Recourse) -> bool:
    """A sample must be small. Linear subproblems have no curvature for it to show."""
    pieces = recourse.subproblems
    kept = np.count_nonzero(_drawn(recourse, pieces.weight)[pieces.piece])
    return bool(kept <= _LARGEST_SHARE * len(pieces.piece) and recourse.linked.any() and not recourse.program.is_linear)


def _drawn(recourse: Recourse, importance: np.ndarray) -> np.ndarray:
    """Per subproblem, how many times it counts in a sample that favours the important ones."""
    kind, times = recourse.bundles.kind, np.zeros(len(importance))
    stratum = strata(kind, np.minimum(-(-np.bincount(kind) // _ONE_IN), _MOST_KEPT), importance)
    # One of each stratum, by lot: a fixed stride could meet the same hour of each day.
    order = np.lexsort((np.random.default_rng(0).exponential(size=len(kind)) / importance, stratum))
    kept = order[np.unique(stratum[order], return_index=True)[1]]
    times[kept] = np.bincount(stratum, importance) / importance[kept]
    return times


class SampledMaster:
    def __init__(self, base: Program, recourse: Recourse) -> None:
        self._base, self._recourse = base, recourse
        self._multipliers, self._pull = np.zeros(len(recourse.rows)), np.full(base.size, _LEAST_PULL)
        self._give, self._per_give = _FIRST_GIVE, recourse.linked_rows / recourse.program.row_worth
        self._errors: list[float] = []
        self._trial: np.ndarray | None = None
        self._times = _drawn(recourse, recourse.subproblems.weight)
        self._last: Point | None = None
        self._build()

    def _build(self) -> None:
        base, recourse, pieces = self._base, self._recourse, self._recourse.subproblems
        times = self._times
        columns, rows = np.flatnonzero(times[pieces.piece]), np.flatnonzero(times[pieces.row_piece])
        kept, factor = recourse.softened(self._give, columns, rows), times[pieces.piece[columns]]
        self._rows, self._row_times = rows, times[pieces.row_piece]
        self._program = Program(
            cost=np.append(base.cost, kept.cost * factor),
            slopes=sp.block_diag([base.slopes, scale_entries(kept.slopes, factor, np.ones(kept.size))], format="csr"),
            lower=np.append(base.lower, kept.lower),
            upper=np.append(base.upper, kept.upper),
            matrix=sp.block_array([[base.matrix, None], [recourse.links[rows], kept.matrix]], format="csr"),
            rhs=np.append(base.rhs, kept.rhs),
            inequality=np.append(base.inequality, kept.inequality),
            worth=np.append(base.worth, kept.worth * factor),
            row_worth=np.append(base.row_worth, kept.row_worth * self._row_times[rows]),
            terms=base.terms,
        )

    @property
    def is_learning(self) -> bool:
        return min(self._errors[-_PATIENCE:], default=0.0) < min(self._errors[:-_PATIENCE], default=np.inf) / 2

    def step(self, master: Master) -> tuple[Point, Point]:
        """The master's own levels and multipliers, and all subproblems' answer to them."""
        base, recourse, rest = self._base, self._recourse, (0, self._program.size - self._base.size)
        rhs = recourse.program.rhs - self._give * self._per_give * self._multipliers
        cost = self._program.cost + np.pad(self._correction(self._multipliers), rest)
        program = self._program.with_data(cost, np.append(base.rhs, rhs[self._rows]))
        if self._trial is not None:
            program = program.pulled(np.pad(self._pull * base.worth, rest), np.pad(self._trial, rest))
        self._last = x, y = master.solve(program, "mcp", self._last)
        own = Point(x[: base.size], y[: len(base.rhs)])
        accuracy = min(_AHEAD * min(self._errors, default=1.0), _LOOSEST)
        plans = recourse.solve_softened(self._give, rhs - recourse.links @ own.x, accuracy)
        self._learn(own, plans.y)
        return own, plans

    def _learn(self, own: Point, multipliers: np.ndarray) -> None:
        base, change = self._base, multipliers - self._multipliers
        pull = (base.reduced_costs(own) + self._recourse.links.T @ multipliers) / base.worth
        pull = np.clip(pull, own.x - base.upper, own.x - base.lower)
        off, missed = np.abs(pull).max(), self._give * np.abs(self._per_give * change).max()
        self._errors.append(max(off, missed))
        if self._trial is not None:
            move = own.x - self._trial
            # A secant, which says little of a variable that has moved less than a tenth as far as the others.
            missing = self._correction(change) / base.worth * move / (move**2 + 0.01 * np.max(move**2) + 1e-300)
            self._pull = np.maximum(np.maximum(missing, _FADE * self._pull), _LEAST_PULL)
        if self._trial is None or self._errors[-1] > _SLOW * self._errors[-2]:
            self._times, self._last = _drawn(self._recourse, self._importance(change)), None
        if missed > 0.1 * off:  # multipliers settle sooner where rows give less
            self._give = max(self._give * _FIRMING, _LEAST_GIVE)
        self._build()
        self._trial, self._multipliers = own.x, multipliers

    def _correction(self, multipliers: np.ndarray) -> np.ndarray:
        """The slope of all subproblems less that of the sample."""
        return self._recourse.links.T @ ((1 - self._row_times) * multipliers)

    def _importance(self, change: np.ndarray) -> np.ndarray:
        """An expansion may pay in a few scenarios only. Their share in the change of its slope finds them."""
        links, pieces, worth = abs(self._recourse.links), self._recourse.subproblems, self._base.worth
        total = links.T @ np.abs(change)
        total += (0.01 * np.max(total / worth) + 1e-12) * worth
        share = np.bincount(pieces.row_piece, np.abs(change) * (links @ (1 / total)), pieces.count)
        return share / (share.sum() or 1.0) + _PLAIN * pieces.weight / pieces.weight.sum()
