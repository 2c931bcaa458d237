"""The methods, by name. Each is imported only when it is asked for."""

from contextlib import suppress
from dataclasses import replace
from importlib import import_module

import numpy as np

from eqrun.errors import MethodError
from eqrun.methods.catalogue import VARIANTS
from eqrun.methods.direct import solve_directly
from eqrun.methods.iterative.driver import iterate
from eqrun.methods.no_equilibrium import raise_if_none
from eqrun.methods.options import Options
from eqrun.problem.labels import Role
from eqrun.problem.price_takers import Merger, merge_price_takers
from eqrun.problem.problem import Problem, Solution
from eqrun.problem.scaling import Scaling
from eqrun.solvers import check_solver

_ROUTES_ABOVE = 10_000  # variables
_LARGE_NETWORK = 6_000  # shared trades at one time
_WHY_ROUTES = "Routes were generated, as many firms share a large network; --variant interior solves it in one piece"


def check_options(method: str, options: Options) -> None:
    if method not in VARIANTS:
        raise MethodError(f"unknown method {method!r}; choose from {', '.join(VARIANTS)}")
    if options.variant not in (None, *VARIANTS[method]):
        raise MethodError(f"{method} has no variant {options.variant!r}; choose from {', '.join(VARIANTS[method])}")
    if options.price_path and method != "auction":
        raise MethodError("only an auction has a price path; add --method auction")
    if options.cluster and method == "direct":
        raise MethodError("the direct method runs on one machine; a cluster serves benders, dw, auction and sweeps")
    if options.solver:
        check_solver(options.solver)


def run_method(problem: Problem, method: str, options: Options) -> Solution:
    """Raises `Infeasible` or `Unbounded` where there is no equilibrium."""
    check_options(method, options)
    program = problem.program
    if options.variant == "pies" and problem.is_kinked:
        raise MethodError("the PIES iteration cannot follow a price_cap under market power. Leave --variant out")
    if not program.size or (method == "direct" and options.variant != "pies"):
        solution = _fastest(problem, options)
    elif (method, options.variant) == ("dw", "routes"):
        solution = _by_routes(problem, merge_price_takers(problem), options)
    else:
        solution = _iterated(problem, "pies" if method == "direct" else method, options)
    if program.positive.any() and not solution.stopped:
        # An isoelastic price within the tolerance of 0 may be on its way there, with no end to the quantity.
        prices = -program.mapping(solution.point.x) / program.worth
        if prices[program.positive].min() < 100 * options.tolerance:
            raise_if_none(Scaling(problem), options)
    return solution


def _fastest(problem: Problem, options: Options) -> Solution:
    """Routes are generated where that wins, unless a variant or a solver for the whole problem was asked for."""
    if not (options.variant or options.solver) and _routes_win(problem):
        merger = merge_price_takers(problem)
        if not merger or _routes_win(merger.problem):
            solution = _by_routes(problem, merger, options)
            if solution.stopped and not solution.at_users_limit:
                with suppress(MethodError):  # the whole problem does not fit in memory
                    return _directly(problem, options)
            return replace(solution, details={**solution.details, "method": "dw", "choice": _WHY_ROUTES})
    return _directly(problem, options)


def _routes_win(problem: Problem) -> bool:
    """The whole problem's factor is heavy where many firms share a large network, or many links tie its times.

    Wheeling fees tie all of a zone's routes together, and leave shortest paths little to go by.
    """
    program, variables, rows = problem.program, problem.variables, problem.rows
    if program.size < _ROUTES_ABOVE or np.any(rows.role == Role.WHEELING):
        return False
    trades = np.isin(variables.role, (Role.SHIPMENT, Role.USE))
    users = abs(program.matrix[np.flatnonzero(rows.role == Role.TARIFF)]).sign() @ trades
    shared = np.maximum(users - 1, 0).sum()
    linked = program.size > 2 * _ROUTES_ABOVE and np.mean(variables.role == Role.LINK) > 0.01
    times = (int(variables.state.max()) + 1) * max(int(variables.slot.max()) + 1, 1)
    return bool(shared > 0.4 * program.size and (linked or shared > _LARGE_NETWORK * times))


def _by_routes(problem: Problem, merger: Merger | None, options: Options) -> Solution:
    from eqrun.methods.routes import solve_by_routes

    return solve_by_routes(problem, merger, options)


def _directly(problem: Problem, options: Options) -> Solution:
    solution = solve_directly(problem, options)
    final = solution.at_users_limit or options.variant
    if solution.stopped and not (final or problem.program.is_symmetric or problem.is_kinked):
        last_resort = _iterated(problem, "pies", options)
        return solution if last_resort.stopped else last_resort
    return solution


def _iterated(problem: Problem, module: str, options: Options) -> Solution:
    return iterate(problem, import_module(f"eqrun.methods.{module}").start, options)
