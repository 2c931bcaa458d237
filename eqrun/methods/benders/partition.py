"""What goes into the master: the links between states, the market, or all but the grid."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from eqrun.errors import MethodError
from eqrun.methods.iterative.sizes import Size, Sizes
from eqrun.problem.island_totals import IslandTotals, is_grid
from eqrun.problem.labels import MARKET, Agent, Role
from eqrun.problem.positions import position_bounds, with_positions
from eqrun.problem.problem import Problem
from eqrun.problem.program import Program
from eqrun.problem.structure import components, states_come_apart


@dataclass(frozen=True)
class Partition:
    """`program` is the problem's own, perhaps with more variables and rows after those."""

    variant: str
    program: Program
    in_master: np.ndarray  # per variable
    groups: np.ndarray | None = None  # per variable: subproblems that must not be solved together
    restore: Callable[[np.ndarray], np.ndarray] = np.asarray  # the problem's multipliers, if its rows have changed

    def sizes(self) -> Sizes:
        """In variables, and before any cut."""
        rest = self.program.restricted(np.flatnonzero(~self.in_master), np.arange(len(self.program.rhs)))
        pieces = np.bincount(components(rest)[0])
        return Sizes(len(pieces), Size(int(pieces.max())), Size(int(self.in_master.sum())))


def partition(problem: Problem, variant: str | None) -> Partition:
    """By default the first that really splits the case, or else the first that applies."""
    if variant:
        return {"stage": by_stage, "firm": by_firm, "grid": by_grid}[variant](problem)
    first = None
    for candidate in _candidates(problem):
        if candidate.sizes().splits(problem.program.size):
            return candidate
        first = first or candidate
    return first or by_firm(problem)


def _candidates(problem: Problem) -> Iterator[Partition]:
    """Stocks make each state's value a function of many links, which cuts by firm learn faster."""
    stocks = np.any((problem.variables.role == Role.SERVICE) & (problem.agent == Agent.FIRM))
    one_place = not np.any((problem.rows.owner == MARKET) & (problem.rows.role != Role.CLEARING))
    for way in (by_firm, by_stage) if stocks and one_place else (by_stage, by_firm, by_grid):
        with suppress(MethodError):
            yield way(problem)


def by_stage(problem: Problem) -> Partition:
    if not states_come_apart(problem):
        raise MethodError(
            "Benders by stage needs several states that come apart, or expansions, stocks or horizon limits to put "
            "in its master, and this case has none. Use --variant firm, or --method direct"
        )
    for term in problem.program.terms:
        raise MethodError(
            f"Benders by stage needs linear or quadratic subproblems, and this case has {term.curve.name}. "
            "Use --variant firm, or --method direct, dw or auction"
        )
    return Partition("stage", problem.program, problem.variables.role == Role.LINK)


def by_firm(problem: Problem) -> Partition:
    """A firm's subproblem runs its plants and storages. The master sees only its net position in each market row."""
    program, variables = problem.program, problem.variables
    plan = (problem.agent == Agent.FIRM) & ~np.isin(variables.role, (Role.SALE, Role.SHIPMENT, Role.LINK))
    plan &= abs(program.matrix).T @ ((problem.rows.role == Role.TARIFF) & (problem.rows.block >= 0)) == 0
    needs = "plants or storages that firms own"
    # Cuts hold for linear and quadratic costs only, so a plant with another curve stays in the master.
    for term in program.terms:
        if plan[term.columns].any():
            plan[term.columns], needs = False, f"a plant or storage without {term.curve.name}"
    if not plan.any():
        raise MethodError(f"Benders by firm needs {needs}. Use --method direct, dw or auction")
    wider, firm = with_positions(program, problem.rows.owner == MARKET, np.where(plan, variables.owner, -1))
    in_master = np.append(~plan, np.ones(len(firm), dtype=bool))
    # Bounds on the positions spare the master many feasibility cuts.
    return Partition("firm", position_bounds(wider, program), in_master, np.append(variables.owner, firm))


def by_grid(problem: Problem) -> Partition:
    """The master clears the market as if there were no grid, and each slot's flows tell it what they cannot carry."""
    if not (grid := is_grid(problem)).any():
        raise MethodError("Benders by grid needs lines. Use --variant stage or firm")
    totals = IslandTotals(problem)
    return Partition("grid", totals.program, ~grid, restore=totals.restore)
