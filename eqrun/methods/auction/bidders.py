"""The agents of the proximal auction: firms, consumers and operators, each with its own problem only."""

from dataclasses import replace

import numpy as np

from eqrun.methods.auction.auctioneer import Call
from eqrun.methods.iterative.subproblems import Change, Subproblems
from eqrun.methods.options import Options
from eqrun.problem.labels import MARKET
from eqrun.problem.positions import with_positions
from eqrun.problem.problem import Problem
from eqrun.problem.program import Point, Program
from eqrun.problem.structure import components
from eqrun.problem.terms import Term


class Bidders:
    """A bid is one agent's net purchase in one market. A cartel is one agent, and so are linked demands."""

    def __init__(self, problem: Problem, options: Options) -> None:
        self._problem, shared = problem, problem.rows.owner == MARKET
        program = _curves_apart(problem.program)
        agent = components(program.restricted(np.arange(program.size), np.flatnonzero(~shared)))[0]
        entries = program.matrix.tocoo()
        pairs, counts = np.unique(entries.row * np.int64(program.size) + agent[entries.col], return_counts=True)
        crowded = np.zeros(len(shared), dtype=bool)
        crowded[pairs[counts > 1] // program.size] = True
        # With one variable per bid, the proximal term stays diagonal.
        self._whole = whole = with_positions(program, shared & crowded, agent)[0]
        self.markets = np.flatnonzero(shared)
        self._own_rows = np.setdiff1d(np.arange(len(whole.rhs)), self.markets)
        self._bids = whole.matrix[self.markets].tocoo()
        self.market = self._bids.row
        self._base = whole.restricted(np.arange(whole.size), self._own_rows)
        self._levels: list[np.ndarray] = []
        self.subproblems = Subproblems(self._base, options)
        self._stiffness: np.ndarray | None = None

    def answer(self, call: Call) -> tuple[np.ndarray, Point]:
        """The bids, and the plans behind them, which only the certificate gets to see."""
        column, factor, base = self._bids.col, self._bids.data, self._base
        charge = factor * (call.prices[self.market] - call.stiffness * call.shares)
        cost = base.cost + np.bincount(column, charge, base.size)
        pull = None if call.stiffness is self._stiffness else np.bincount(column, call.stiffness * factor**2, base.size)
        self._stiffness = call.stiffness
        plans = self.subproblems.solve(Change(cost, pull=pull, levels=self._levels))
        if self._base.positive.any():
            self._levels = [term.levels_at(plans.x) for term in self._problem.program.terms for _ in _sides(term)]
        y = np.zeros(len(self._whole.rhs))
        y[self._own_rows] = plans.y
        program = self._problem.program
        return factor * plans.x[column], Point(plans.x[: program.size], y[: len(program.rhs)])


def _sides(term: Term) -> list[np.ndarray]:
    return [side for side in (term.positive, ~term.positive) if side.any()]


def _curves_apart(program: Program) -> Program:
    """A Cournot seller's mark-up on an isoelastic curve depends on the quantity bought. It takes the last round's."""
    terms = [replace(term, columns=np.where(side, term.columns, -1)) for term in program.terms for side in _sides(term)]
    return replace(program, terms=tuple(terms))
