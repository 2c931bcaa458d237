"""The public way to solve a case."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import NoReturn

from eqrun.errors import MethodError, NoEquilibrium, NotConverged
from eqrun.loading import CaseLike, load
from eqrun.market.diagnosis.explain import explain_infeasibility, explain_unboundedness, explain_withholding
from eqrun.market.diagnosis.slips import likely_slips
from eqrun.market.market import Market
from eqrun.methods.catalogue import default_tolerance
from eqrun.methods.choice import run_method
from eqrun.methods.options import Options
from eqrun.problem.certificate import certify
from eqrun.problem.idle_tariffs import with_plain_idle_tariffs
from eqrun.problem.problem import Infeasible, Problem, Solution, Unbounded
from eqrun.results.assemble import assemble, outline
from eqrun.results.result import Result, made_from


def solve(
    case: CaseLike,
    *,
    method: str = "direct",
    variant: str | None = None,
    solver: str | None = None,
    tol: float | None = None,
    max_iterations: int | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    price_path: bool = False,
    on_iteration: Callable[[dict[str, float]], None] | None = None,
    on_warnings: Callable[[list[str]], None] | None = None,
) -> Result:
    """Returns a certified equilibrium. The arguments are those of `eqrun solve`.

    `on_iteration` is called with each row of an iterative method's log, and `on_warnings` before solving, with the
    warnings of `eqrun validate`. Raises `CaseError`, `MethodError`, `NoEquilibrium`, or `NotConverged` with the best
    point found.
    """
    limits = {"tol": tol, "max_iterations": max_iterations, "time_limit": time_limit, "workers": workers}
    for name, limit in limits.items():
        if limit is not None and not 0 < limit < math.inf:
            raise MethodError(f"{name} must be positive and finite; found {limit}")
    case = load(case)
    began = time.perf_counter()
    market = Market(case)
    if on_warnings:
        on_warnings([str(warning) for warning in (*market.warnings, *likely_slips(market))])
    seconds = {"read": case.seconds, "build": time.perf_counter() - began, "solve": 0.0, "write": 0.0}
    deadline = time.time() + (time_limit or math.inf)
    tolerance = tol or default_tolerance(method)
    options = Options(variant, solver, tolerance, max_iterations, deadline, workers, cluster, price_path, on_iteration)
    return solve_market(market, method, options, seconds)[0]


def solve_market(market: Market, method: str, options: Options, seconds: dict[str, float]) -> tuple[Result, Solution]:
    began = time.perf_counter()

    def fail(status: str, explanation: str) -> NoReturn:
        summary = outline(market, method, options.tolerance, seconds | {"solve": time.perf_counter() - began})
        raise NoEquilibrium(status, explanation, summary | {"status": status, "message": explanation}) from None

    try:
        solution = run_method(market.problem, method, options)
    except Infeasible as short:
        fail("infeasible", explain_infeasibility(market, short))
    except Unbounded as ray:
        fail("unbounded", explain_unboundedness(market, ray))
    solution, residual = _certified(market.problem, solution, options.tolerance)
    certified = residual <= options.tolerance
    if not certified and not solution.at_users_limit and (withholding := explain_withholding(market)):
        fail("unbounded", withholding)
    solved = time.perf_counter()
    result = assemble(market, solution, residual, outline(market, method, options.tolerance, seconds))
    made_from(result, market.case.locate.files)
    result.summary["seconds"] = seconds | {"solve": solved - began, "write": time.perf_counter() - solved}
    if not certified:
        result.summary["message"] = f"{solution.stopped} (residual {residual:.2g}, tolerance {options.tolerance:g})"
        raise NotConverged(result.summary["message"], result)
    return result, solution


def _certified(problem: Problem, solution: Solution, tolerance: float) -> tuple[Solution, float]:
    """The point to report, with its residual."""
    if not solution.stopped:
        point = with_plain_idle_tariffs(problem, solution.point, tolerance)
        if (residual := certify(problem, point).residual) <= tolerance:
            return replace(solution, point=point), residual
    return solution, certify(problem, solution.point).residual
