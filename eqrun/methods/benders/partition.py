"""What goes into the master: the links between states, or the market."""

from dataclasses import dataclass

import numpy as np

from eqrun.errors import MethodError
from eqrun.problem.labels import MARKET, Agent, Role
from eqrun.problem.positions import position_bounds, with_positions
from eqrun.problem.problem import Problem
from eqrun.problem.program import Program
from eqrun.problem.structure import components


@dataclass(frozen=True)
class Partition:
    """`program` is the problem's own, perhaps with more variables and rows after those."""

    variant: str
    program: Program
    in_master: np.ndarray  # per variable
    groups: np.ndarray | None = None  # per variable: subproblems that must not be solved together


def partition(problem: Problem, variant: str | None) -> Partition:
    variant = variant or ("stage" if _suits_stages(problem) else "firm")
    chosen = by_stage(problem) if variant == "stage" else by_firm(problem)
    for term in chosen.program.terms:
        if not chosen.in_master[term.columns].all():
            raise MethodError(
                f"Benders by {chosen.variant} needs linear or quadratic subproblems, and this case has "
                f"{term.curve.name}. Use --method direct, dw or auction"
            )
    return chosen


def _suits_stages(problem: Problem) -> bool:
    """Stocks make each state's value a function of many links, which cuts by firm learn faster."""
    links = problem.variables.role == Role.LINK
    stocks = np.any((problem.variables.role == Role.SERVICE) & (problem.agent == Agent.FIRM))
    one_place = not np.any((problem.rows.owner == MARKET) & (problem.rows.role != Role.CLEARING))
    several = problem.variables.state.max(initial=0) > 0 or links.any()
    return bool(several and not (stocks and one_place) and not problem.program.terms and _comes_apart(problem))


def _comes_apart(problem: Problem) -> bool:
    if np.any(problem.variables.role == Role.LINK):
        return True
    piece, state = components(problem.program)[0], problem.variables.state
    return not set(piece[state == state.max(initial=0)]) <= set(piece[state == 0])


def by_stage(problem: Problem) -> Partition:
    if not _comes_apart(problem):
        raise MethodError(
            "Benders by stage needs several states that come apart, or expansions, stocks or horizon limits to put "
            "in its master, and this case has none. Use --variant firm, or --method direct"
        )
    return Partition("stage", problem.program, problem.variables.role == Role.LINK)


def by_firm(problem: Problem) -> Partition:
    """A firm's subproblem runs its plants and storages. The master sees only its net position in each market row."""
    program, variables = problem.program, problem.variables
    plan = (problem.agent == Agent.FIRM) & ~np.isin(variables.role, (Role.SALE, Role.SHIPMENT, Role.LINK))
    plan &= abs(program.matrix).T @ ((problem.rows.role == Role.TARIFF) & (problem.rows.block >= 0)) == 0
    if not plan.any():
        raise MethodError("Benders by firm needs plants or storages that firms own. Use --method direct")
    wider, firm = with_positions(program, problem.rows.owner == MARKET, np.where(plan, variables.owner, -1))
    in_master = np.append(~plan, np.ones(len(firm), dtype=bool))
    # Bounds on the positions spare the master many feasibility cuts.
    return Partition("firm", position_bounds(wider, program), in_master, np.append(variables.owner, firm))
