"""The firms' networks, as the labels and the matrix show them."""

import numpy as np
import scipy.sparse as sp

from eqrun.problem.labels import Agent, Role
from eqrun.problem.problem import Problem
from eqrun.problem.program import Program


class Trades:
    """A holding is a row that keeps a firm's account of a commodity at one place and time: a balance, or a stock's.

    A trade is a sale, a shipment or a use of a converter or an open storage. It draws on one holding, its `source`,
    and may arrive at others. All arrays but `holdings` and `arrivals` have an entry per trade.
    """

    def __init__(self, problem: Problem) -> None:
        program, role, rows = problem.program, problem.variables.role, problem.rows
        holders = np.isin(problem.agents, (Agent.FIRM, Agent.TRADER))
        accounts = np.isin(rows.role, (Role.BALANCE, Role.CARRY)) & holders[rows.owner] & ~program.inequality
        row, column, value = entries(program.matrix, accounts)
        rented = np.zeros(program.size, dtype=bool)
        rented[program.matrix[np.flatnonzero(rows.role == Role.TARIFF)].indices] = True
        chosen = np.isin(role, (Role.SALE, Role.SHIPMENT, Role.USE)) | ((role == Role.LINK) & rented)
        chosen &= (program.lower == 0) & (np.bincount(column[value > 0], minlength=program.size) == 1)
        self.columns = np.flatnonzero(chosen).astype(np.int32)
        count, trade = len(self.columns), (np.cumsum(chosen, dtype=np.int32) - 1)[column]

        self.holdings = np.zeros(len(accounts), dtype=bool)  # per row
        self.holdings[row[chosen[column]]] = True
        draws, arrives = chosen[column] & (value > 0), chosen[column] & (value < 0)
        self.source, self.draw = np.zeros(count, dtype=np.int32), np.zeros(count)
        self.source[trade[draws]], self.draw[trade[draws]] = row[draws], value[draws]
        self.arrivals = sp.csr_array((-value[arrives], (trade[arrives], row[arrives])), shape=(count, len(accounts)))

        # A plain trade's margin does not depend on its level, and nothing but the market limits it.
        self.plain = (~curved(program) & np.isinf(program.upper))[self.columns]


def curved(program: Program) -> np.ndarray:
    """Per variable, whether it has a part in any slope or curve."""
    marked = np.diff(program.slopes.indptr) > 0
    marked[program.slopes.indices] = True
    for term in program.terms:
        marked[term.columns[term.present]] = True
    return marked


def entries(matrix: sp.csr_array, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The row, the column and the value of each entry in the marked rows."""
    chosen = np.flatnonzero(rows).astype(np.int32)
    part = matrix[chosen]
    return np.repeat(chosen, np.diff(part.indptr)), part.indices, part.data
