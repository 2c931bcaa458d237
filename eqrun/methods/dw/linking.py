"""Which rows the master prices: those that clear markets, those between regions or states, or the grid's limits."""

from typing import Protocol

import numpy as np

from eqrun.errors import MethodError
from eqrun.problem.labels import MARKET, Role
from eqrun.problem.positions import position_bounds, with_copies, with_positions
from eqrun.problem.problem import Problem
from eqrun.problem.program import Point, Program
from eqrun.problem.structure import components, kinds, states_come_apart, strata

_MOST_ALIKE = 16  # subproblems that hang on the same links
_WIDE = 2  # states in each, on average


class Linking(Protocol):
    """Two programs on the same variables: `own` has the subproblems' rows, and `shared` the master's."""

    own: Program
    shared: Program
    opening: np.ndarray  # the shared rows' first prices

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
        clears = np.pad(problem.rows.role == Role.CLEARING, (0, len(priced) - len(problem.program.rhs)))
        self.opening = (program.row_worth * clears)[priced]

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


def by_stage(problem: Problem) -> Linking:
    """Each group of states plans with its own copy of the expansions and stocks, and the master makes them agree."""
    if not states_come_apart(problem):
        raise MethodError(
            "the stage variant needs several states that come apart, or expansions, stocks or horizon limits, and "
            "this case has none. Use --variant standard"
        )
    wider = with_copies(problem.program, problem.variables.role == Role.LINK, _groups_of_states(problem)[0])
    return PricedRows(problem, wider, np.arange(len(wider.rhs)) >= len(problem.program.rhs))


def is_wide(problem: Problem) -> bool:
    """Whether many states hang on the same links. A master with all their markets would be as large as the problem."""
    if problem.variables.state.max(initial=0) < _WIDE * _MOST_ALIKE:
        return False
    group, pieces = _groups_of_states(problem)
    return bool(pieces >= _WIDE * (group.max() + 1))


def _groups_of_states(problem: Problem) -> tuple[np.ndarray, int]:
    """Per row its group, or -1 if it has links alone; and the number of pieces that the groups gather."""
    program, is_link = problem.program, problem.variables.role == Role.LINK
    piece, row_piece = components(program.restricted(np.flatnonzero(~is_link), np.arange(len(program.rhs))))
    rows, count = np.flatnonzero(row_piece >= 0), piece.max(initial=0) + 1
    kind = kinds(program.matrix[rows][:, np.flatnonzero(is_link)], row_piece[rows], count)
    return np.append(strata(kind, _MOST_ALIKE), -1)[row_piece], count
