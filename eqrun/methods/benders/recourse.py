"""The subproblems: what is left to decide once the master's variables are fixed."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from eqrun.methods.benders.bundles import Bundles
from eqrun.methods.benders.partition import Partition
from eqrun.methods.iterative.subproblems import Change, Subproblems
from eqrun.methods.options import Options
from eqrun.problem.program import Point, Program

_FIRST_PENALTY = 10.0  # times the price scale
_SHORT = 1e-7  # in natural units


@dataclass(frozen=True)
class Evaluation:
    """The subproblems' answer to one trial point."""

    trial: np.ndarray
    point: Point
    value: np.ndarray  # per bundle, F(x)'x with the penalties
    shortage: np.ndarray  # per bundle, how far the trial point is from any plan; 0 if it has one
    ray: np.ndarray  # per row, the multipliers that prove the shortage


class Recourse:
    """Rows with master variables may be missed at a penalty, so that every trial point gives a cut."""

    def __init__(self, partition: Partition, options: Options) -> None:
        whole = partition.program
        self.columns, self.master_columns = _where(~partition.in_master), _where(partition.in_master)
        is_ours = abs(whole.matrix) @ ~partition.in_master > 0
        self.rows, self.master_rows = _where(is_ours), _where(~is_ours)
        self.links = sp.csr_array(whole.matrix[:, self.master_columns][self.rows])
        self.linked = np.bincount(self.links.indices, minlength=len(self.master_columns)) > 0
        self.linked_rows = np.diff(self.links.indptr) > 0
        self.program, slack_row = _with_slacks(whole.restricted(self.columns, self.rows), self.linked_rows)
        groups, matrix = None, self.program.matrix
        if partition.groups is not None:
            own = partition.groups[self.columns]
            groups = np.append(own, own[matrix.indices[matrix.indptr[slack_row]]])
        self.subproblems = Subproblems(self.program, options, groups)
        self.bundles = Bundles(self.subproblems, self.links)
        self._is_slack = np.arange(self.program.size) >= len(self.columns)
        self._cost, self._give = self.program.cost, 0.0

    def softened(self, give: float, columns: np.ndarray, rows: np.ndarray) -> Program:
        """Some subproblems, with a penalty that starts from 0: a row is missed by `give` times its multiplier."""
        some, is_slack = self.program.restricted(columns, rows), self._is_slack[columns]
        return some.with_data(some.cost * ~is_slack, None).pulled(is_slack * some.worth / give)

    def solve_softened(self, give: float, rhs: np.ndarray, accuracy: float) -> Point:
        pull = None if give == self._give else self._is_slack * self.program.worth / give
        self._give = give
        return self.subproblems.solve(Change(self.program.cost * ~self._is_slack, rhs, pull, accuracy=accuracy))

    def evaluate(self, trial: np.ndarray) -> Evaluation:
        pieces, rhs, cost = self.subproblems, self.program.rhs - self.links @ trial, self._cost
        pull, self._give = np.zeros(len(cost)) if self._give else None, 0.0
        point = pieces.solve(Change(None if cost is self.program.cost else cost, rhs, pull))
        missed = self._slack(point) > _SHORT
        shortage, ray = np.zeros(pieces.count), np.zeros(len(rhs))
        if missed.any():
            distance = self._is_slack * pieces.weight[pieces.piece]
            nearest = pieces.solve(Change(distance, rhs, cost_only=True), only=missed)
            short = missed & (self._slack(nearest) > _SHORT / 10)
            shortage, ray = short * pieces.total(nearest.x * distance), short[pieces.row_piece] * nearest.y
            # A plan exists, so the penalty was cheaper than keeping to it.
            if (missed & ~short).any():
                self._cost = np.where(self._is_slack & (missed & ~short)[pieces.piece], 10 * cost, cost)
        value, shortage = map(self.bundles.gathered, (self._value(point, cost, rhs), shortage))
        return Evaluation(trial, point, value, shortage, ray)

    def _slack(self, point: Point) -> np.ndarray:
        """Per piece, by how much it misses its rows."""
        pieces, first = self.subproblems, len(self.columns)
        return np.bincount(pieces.piece[first:], point.x[first:], pieces.count)

    def _value(self, point: Point, cost: np.ndarray, rhs: np.ndarray) -> np.ndarray:
        """Taken from the multipliers, so that a solver's small misses do not make a cut invalid."""
        program, pieces = self.program.with_data(cost, rhs), self.subproblems
        reduced = program.reduced_costs(point)
        reduced *= _pressed_bound(program, reduced, point.x)
        return pieces.total(reduced) - np.bincount(pieces.row_piece, point.y * rhs, pieces.count)


def _pressed_bound(program: Program, reduced: np.ndarray, x: np.ndarray) -> np.ndarray:
    """The bound toward which each reduced cost pushes, or the level itself where there is none."""
    bound = np.where(reduced > 0, program.lower, program.upper)
    np.copyto(bound, x, where=np.isinf(bound))
    return bound


def _where(marked: np.ndarray) -> np.ndarray:
    return np.flatnonzero(marked).astype(np.int32)


def _with_slacks(program: Program, linked: np.ndarray) -> tuple[Program, np.ndarray]:
    """With a variable for each way in which a linked row can be missed, and each one's row."""
    over, under = _where(linked), _where(linked & ~program.inequality)
    row, sign = np.concatenate([over, under]), np.concatenate([-np.ones(len(over)), np.ones(len(under))])
    slacks = sp.csr_array((sign, (row, np.arange(len(row), dtype=np.int32))), shape=(len(linked), len(row)))
    return program.with_columns(slacks, _FIRST_PENALTY * program.row_worth[row], 0.0, np.inf), row
