"""Price takers that nothing tells apart trade as one firm, and the way back to each one's sales and shipments."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from eqrun.problem.labels import Agent, Role
from eqrun.problem.problem import Problem
from eqrun.problem.program import Point

_TRACE = 1e-12  # of the quantity scale: a source that gives every firm a share of a zone through which nothing flows


class Merger:
    """A trade is a firm's sale, shipment or conversion. It draws on one of the firm's balances and is in one market.

    `problem` has one trade per market, and one balance per zone and time, for all merged firms together.
    """

    def __init__(self, original: Problem, firms: np.ndarray) -> None:
        self._original, program = original, original.program
        self._trades, self._source, self._market = _trades(original, firms)
        self._balances, self._place = _balances(original, firms)
        self._kept_row = _to_first(len(program.rhs), self._balances, self._place)
        self._kept_column = _to_first(program.size, self._trades, self._market)
        self._columns = np.flatnonzero(self._kept_column == np.arange(program.size))
        self._rows = np.flatnonzero(self._kept_row == np.arange(len(program.rhs)))
        every = np.arange(len(program.rhs))
        summed = sp.csr_array((np.ones(len(every)), (self._kept_row, every)), shape=(len(every),) * 2) @ program.matrix
        merged = replace(program, matrix=sp.csr_array(summed)).restricted(self._columns, self._rows)
        self.problem = replace(
            original, program=merged, variables=original.variables[self._columns], rows=original.rows[self._rows]
        )

    def restore(self, point: Point) -> Point:
        """Whatever leaves a zone is shared among the firms as what arrives there is."""
        program, rows = self._original.program, self._original.rows
        x = point.x[np.searchsorted(self._columns, self._kept_column)]
        y = point.y[np.searchsorted(self._rows, self._kept_row)]
        total, x[self._trades] = np.maximum(x[self._trades], 0.0), 0.0
        balances = program.matrix[self._balances]
        own = np.maximum(-(balances @ x), 0.0) + _TRACE * rows.unit[self._balances]
        source = np.searchsorted(self._balances, self._source)
        arrivals = -balances[:, self._trades].minimum(0)
        leaving = sp.csr_array((total, (np.arange(len(total)), source)), shape=(len(total), len(own)))
        first = self._kept_column[self._trades] == self._trades
        passing = np.bincount(self._place, own + arrivals @ (total * first))[self._place]
        if arrivals.nnz:
            from scipy.sparse.linalg import spsolve

            share = spsolve(sp.csc_array(sp.diags_array(passing) - arrivals @ leaving), own)
        else:
            share = own / passing
        x[self._trades] = leaving @ share
        return Point(x, y)


def merge_price_takers(problem: Problem) -> Merger | None:
    """None where there are no two such firms."""
    program, owner = problem.program, problem.variables.owner
    firms = problem.agents == Agent.FIRM
    if program.terms or firms.sum() < 2:
        return None
    special = (
        (program.cost != 0) | (program.lower != 0) | np.isfinite(program.upper) | (np.diff(program.slopes.indptr) > 0)
    )
    special[program.slopes.indices] = True
    firms[owner[special & (problem.variables.role == Role.SALE)]] = False
    if firms.sum() < 2:
        return None
    # Firms cannot buy from each other, so one that charges a storage or consumes must cover that itself.
    balances, _ = _balances(problem, firms)
    entries, is_trade = program.matrix[balances].tocoo(), np.zeros(program.size, dtype=bool)
    is_trade[_trades(problem, firms)[0]] = True
    firms[owner[entries.col[~is_trade[entries.col] & ((entries.data > 0) | (program.lower[entries.col] < 0))]]] = False
    # Nor may a firm be barred from a market that the others reach from the same zone.
    (balances, place), (_, source, market) = _balances(problem, firms), _trades(problem, firms)
    source = np.searchsorted(balances, source)
    outlets = np.bincount(place[source[np.unique(market, return_index=True)[1]]], minlength=len(place))
    firms[problem.rows.owner[balances[np.bincount(source, minlength=len(place)) < outlets[place]]]] = False
    return Merger(problem, firms) if firms.sum() > 1 else None


def _balances(problem: Problem, firms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The firms' balance rows, and for each the number of its zone and time."""
    labels = problem.rows
    rows = np.flatnonzero((labels.role == Role.BALANCE) & firms[labels.owner])
    key = np.zeros(len(rows), dtype=np.int64)
    for label in (labels.zone, labels.state, labels.block):
        key = key * (label.max(initial=0) + 1) + label[rows]
    return rows, np.unique(key, return_inverse=True)[1]


def _trades(problem: Problem, firms: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The firms' trades, with each one's balance row and market row."""
    variables, role = problem.variables, problem.rows.role
    columns = np.flatnonzero(np.isin(variables.role, (Role.SALE, Role.SHIPMENT, Role.USE)) & firms[variables.owner])
    entries = problem.program.matrix[:, columns].tocoo()
    source, market = np.full((2, len(columns)), -1)
    draws, kind = (role[entries.row] == Role.BALANCE) & (entries.data > 0), role[entries.row]
    source[entries.col[draws]] = entries.row[draws]
    clears = (kind == Role.CLEARING) | (kind == Role.TARIFF)
    market[entries.col[clears]] = entries.row[clears]
    market[entries.col[kind == Role.CARRY]] = -1
    plain = (source >= 0) & (market >= 0)
    return columns[plain], source[plain], market[plain]


def _to_first(count: int, members: np.ndarray, group: np.ndarray) -> np.ndarray:
    """Per position, the first member of its group, or itself."""
    kept = np.arange(count)
    _, first, inverse = np.unique(group, return_index=True, return_inverse=True)
    kept[members] = members[first][inverse]
    return kept
