"""Which rows the master prices: those that clear markets, those of trade between regions, or the grid's limits."""

from typing import Protocol

import numpy as np

from eqrun.errors import MethodError
from eqrun.problem.labels import MARKET
from eqrun.problem.positions import position_bounds, with_positions
from eqrun.problem.problem import Problem
from eqrun.problem.program import Point, Program


class Linking(Protocol):
    """Two programs on the same variables: `own` has the subproblems' rows, and `shared` the master's."""

    own: Program
    shared: Program

    def tighten(self, x: np.ndarray) -> None:
        """Adds to the end of `shared` any rows that were left out and that `x` breaks."""

    def restore(self, x: np.ndarray, own: np.ndarray, shared: np.ndarray) -> Point:
        """The problem's point, from levels and the multipliers of both kinds of row."""


class PricedRows:
    """Some rows of a program, which may have more variables and rows after the problem's own."""

    def __init__(self, problem: Problem, program: Program, priced: np.ndarray) -> None:
        self._original, self._priced = problem.program, priced
        self.own = program.restricted(np.arange(program.size), np.flatnonzero(~priced))
        self.shared = program.restricted(np.arange(program.size), np.flatnonzero(priced))

    def tighten(self, x: np.ndarray) -> None:
        """All rows are there from the start."""

    def restore(self, x: np.ndarray, own: np.ndarray, shared: np.ndarray) -> Point:
        y = np.empty(len(self._priced))
        y[~self._priced], y[self._priced] = own, shared
        return Point(x[: self._original.size], y[: len(self._original.rhs)])


def by_agent(problem: Problem) -> Linking:
    return PricedRows(problem, problem.program, problem.rows.owner == MARKET)


def by_region(problem: Problem) -> Linking:
    """What a region's rows take from another region becomes an import, which the master matches with the export."""
    program, region = problem.program, problem.variables.region
    if len(np.unique(region)) < 2:
        raise MethodError("the regional variant needs nodes in two regions or more. Use --variant standard")
    wider = with_positions(program, np.ones(len(program.rhs), dtype=bool), region, home=problem.rows.region)[0]
    return PricedRows(problem, position_bounds(wider, program), np.arange(len(wider.rhs)) >= len(program.rhs))
