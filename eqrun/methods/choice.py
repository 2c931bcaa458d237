"""The methods, by name. Each is imported only when it is asked for."""

from importlib import import_module

from eqrun.errors import MethodError
from eqrun.methods.catalogue import VARIANTS
from eqrun.methods.direct import solve_directly
from eqrun.methods.driver import iterate
from eqrun.methods.no_equilibrium import raise_if_none
from eqrun.methods.options import Options
from eqrun.problem.problem import Problem, Solution
from eqrun.problem.scaling import Scaling
from eqrun.solvers import check_solver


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
    if not program.size or (method == "direct" and options.variant != "pies"):
        solution = solve_directly(problem, options)
        if solution.stopped and not (solution.at_users_limit or options.variant or program.is_symmetric):
            last_resort = _iterated(problem, "pies", options)
            solution = solution if last_resort.stopped else last_resort
    else:
        solution = _iterated(problem, "pies" if method == "direct" else method, options)
    if program.positive.any() and not solution.stopped:
        # An isoelastic price within the tolerance of 0 may be on its way there, with no end to the quantity.
        prices = -program.mapping(solution.point.x) / program.worth
        if prices[program.positive].min() < 100 * options.tolerance:
            raise_if_none(Scaling(problem), options)
    return solution


def _iterated(problem: Problem, module: str, options: Options) -> Solution:
    return iterate(problem, import_module(f"eqrun.methods.{module}").start, options)
