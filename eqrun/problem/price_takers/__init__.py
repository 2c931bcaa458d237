"""Price takers trade as one firm wherever nothing tells them apart, and the way back to each one's trades."""

from dataclasses import fields, replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from eqrun.problem.labels import Agent, Labels, Role
from eqrun.problem.price_takers.common_trades import common_trades, price_takers
from eqrun.problem.problem import Problem
from eqrun.problem.program import Point
from eqrun.problem.trades import Trades, entries

_TRACE = 1e-13  # of what passes a place: it gives every firm a share where nothing flows, or all flows in a circle
_WORTH_IT = 0.9  # of the variables, at most, may be left


class Merger:
    """In `problem`, a joint firm has one holding for each place and one trade of each common kind.

    Firms cannot buy from each other. So a firm keeps the holdings from which it can reach an outlet of its own, such
    as a terminal or a storage that no other may use, and hands over to the joint firm what it does not need for that.
    """

    def __init__(self, original: Problem, takers: np.ndarray) -> None:
        self._original, self._trades = original, Trades(original)
        self._place, self._kind = common_trades(original, self._trades, takers)
        program, trades, held, common = original.program, self._trades, self._place >= 0, self._kind >= 0
        is_common = np.zeros(program.size, dtype=bool)
        is_common[trades.columns[common]] = True
        row, column, value = entries(program.matrix, held)
        outlets = held & (program.rhs < 0)
        outlets[row[~is_common[column] & ((value > 0) | (program.lower[column] < 0))]] = True
        self._private = _upstream(outlets, trades)
        needed = common & (trades.arrivals @ self._private > 0)

        # What a firm hands over at all, it may as well hand over as soon as it has it.
        inlets = program.rhs != 0
        inlets[row[~is_common[column]]] = True
        inlets[trades.arrivals[needed & (np.diff(trades.arrivals.indptr) > 1)].indices] = True
        self._handovers = np.flatnonzero(self._private & inlets)
        is_common[trades.columns[needed]] = False
        self._columns, self._rows = np.flatnonzero(~is_common), np.flatnonzero(~held | self._private)
        self._joint_rows = _largest_of_each(self._place, original.rows.unit)
        self._joint_trades = _largest_of_each(self._kind, original.variables.unit[trades.columns])
        self.size = len(self._columns) + len(self._joint_trades) + len(self._handovers)

    @cached_property
    def problem(self) -> Problem:
        original, program, handovers = self._original, self._original.program, self._handovers
        rows, joint = np.append(self._rows, self._joint_rows), self._trades.columns[self._joint_trades]
        own = self._joint_row.copy()
        own[self._rows] = np.arange(len(self._rows))
        to_own = _summing(own, len(rows))
        to_joint = _summing(np.where(self._place >= 0, self._joint_row, own), len(rows))
        kept = program.restricted(self._columns, np.arange(len(program.rhs)))
        kept = replace(
            kept,
            matrix=sp.csr_array(to_own @ kept.matrix),
            rhs=to_own @ program.rhs,
            inequality=program.inequality[rows],
            row_worth=program.row_worth[rows],
        )
        added = sp.hstack([to_joint @ program.matrix[:, joint], (to_own - to_joint)[:, handovers]])
        merged = kept.with_columns(added, np.append(program.cost[joint], np.zeros(len(handovers))), 0.0, np.inf)
        variables = _joined(original.variables[np.append(self._columns, joint)], original.rows[handovers])
        variables.role[self.size - len(handovers) :] = Role.SHIPMENT
        labels, firm = original.rows[rows], len(original.agents)
        variables.owner[len(self._columns) :] = labels.owner[len(self._rows) :] = firm
        merged, agents = replace(merged, worth=variables.worth), np.append(original.agents, Agent.TRADER)
        return replace(original, program=merged, variables=variables, rows=labels, agents=agents)

    @property
    def _joint_row(self) -> np.ndarray:
        return len(self._rows) + self._place

    def restore(self, point: Point) -> Point:
        """Whatever leaves a place is shared among the firms as what arrives there is."""
        program, trades, held = self._original.program, self._trades, np.flatnonzero(self._place >= 0)
        x, y = np.zeros(program.size), np.full(len(program.rhs), -np.inf)
        x[self._columns], y[self._rows] = point.x[: len(self._columns)], point.y[: len(self._rows)]
        y[held] = np.maximum(y[held], point.y[self._joint_row[held]])
        flow, handed = np.split(np.maximum(point.x[len(self._columns) :], 0.0), [len(self._joint_trades)])
        given = np.where(self._private, 0.0, np.maximum(program.rhs - program.matrix @ x, 0.0))
        given[self._handovers] = handed
        firm = self._original.rows.owner
        share, common = self._shares(given, flow), self._kind >= 0
        source = trades.source[common]
        x[trades.columns[common]] += share[self._place[source], firm[source]] * flow[self._kind[common]]
        return Point(x, y)

    def name(self, amounts: np.ndarray) -> np.ndarray:
        """Amounts per merged variable as amounts per original one, with the joint firm's in one member's name."""
        columns = np.append(self._columns, self._trades.columns[self._joint_trades])
        return np.bincount(columns, amounts[: len(columns)], self._original.program.size)

    def name_rows(self, amounts: np.ndarray) -> np.ndarray:
        return np.bincount(np.append(self._rows, self._joint_rows), amounts, len(self._place))

    def _shares(self, given: np.ndarray, flow: np.ndarray) -> np.ndarray:
        """Places x firms, from what each holding has `given` to the joint firm and the `flow` on each joint trade."""
        rows, held, count = self._original.rows, self._place >= 0, len(self._joint_rows)
        arrivals = self._trades.arrivals[self._joint_trades].tocoo()
        joint = held[arrivals.col]
        trade, end = arrivals.row[joint], self._place[arrivals.col[joint]]
        amount, start = arrivals.data[joint] * flow[trade], self._place[self._trades.source[self._joint_trades[trade]]]
        arriving, brought = np.bincount(end, amount, count), np.zeros((count, rows.owner[held].max() + 1))
        shares, at = np.zeros_like(brought), (self._place[held], rows.owner[held])
        brought[at], shares[at] = given[held], rows.unit[held]
        size = shares.sum(axis=1)
        shares, trace = shares / size[:, None], _TRACE * (arriving + _TRACE * size)
        passing = brought.sum(axis=1) + arriving + trace
        if not len(trade):
            return (brought + trace[:, None] * shares) / passing[:, None]
        from scipy.sparse.linalg import splu

        mixing = sp.csc_array((amount / passing[end], (end, start)), shape=(count, count))
        mix = splu(sp.eye_array(count, format="csc") - mixing).solve
        for _ in range(2):  # the second time, a firm's trace is small beside its own trade
            shares = mix((brought + trace[:, None] * shares) / passing[:, None]).clip(0.0)
            shares /= shares.sum(axis=1, keepdims=True)
        return shares


def merge_price_takers(problem: Problem) -> Merger | None:
    """None where that would leave the problem much as large as it is."""
    if (takers := price_takers(problem)).sum() < 2:
        return None
    merger = Merger(problem, takers)
    return merger if merger.size < _WORTH_IT * problem.program.size else None


def _upstream(outlets: np.ndarray, trades: Trades) -> np.ndarray:
    """Per row, whether trades lead from it to one of the `outlets`."""
    if not (outlets.any() and trades.arrivals.nnz):
        return outlets
    from scipy.sparse.csgraph import breadth_first_order

    arrivals, root = trades.arrivals.tocoo(), len(outlets)
    later = np.append(arrivals.col, np.full(outlets.sum(), root))
    earlier = np.append(trades.source[arrivals.row], np.flatnonzero(outlets))
    graph = sp.csr_array((np.ones(len(later)), (later, earlier)), shape=(root + 1, root + 1))
    reached = np.zeros(root + 1, dtype=bool)
    reached[breadth_first_order(graph, root, return_predecessors=False)] = True
    return reached[:root]


def _largest_of_each(group: np.ndarray, size: np.ndarray) -> np.ndarray:
    """One member of each group from 0 up."""
    members, most = np.flatnonzero(group >= 0), np.zeros(group.max(initial=-1) + 1)
    np.maximum.at(most, group[members], size[members])
    largest, chosen = members[size[members] == most[group[members]]], np.zeros(len(most), dtype=int)
    chosen[group[largest]] = largest
    return chosen


def _summing(target: np.ndarray, count: int) -> sp.csr_array:
    """Adds each row of a matrix to its `target` row."""
    return sp.csr_array((np.ones(len(target)), (target, np.arange(len(target)))), shape=(count, len(target)))


def _joined(first: Labels, second: Labels) -> Labels:
    return Labels(*(np.append(getattr(first, field.name), getattr(second, field.name)) for field in fields(Labels)))
