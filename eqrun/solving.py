"""The public way to solve a case."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NoReturn

from eqrun.errors import MethodError, NoEquilibrium, NotConverged
from eqrun.loading import CaseLike, load
from eqrun.market.diagnosis.explain import explain_infeasibility, explain_unboundedness
from eqrun.market.diagnosis.slips import likely_slips
from eqrun.market.diagnosis.withholding import Feasibility, find_withholding
from eqrun.market.market import Market
from eqrun.methods.catalogue import default_tolerance
from eqrun.methods.choice import run_method
from eqrun.methods.faint_prices import quantity_errors, settled_levels
from eqrun.methods.no_equilibrium import can_be_zero, can_rise
from eqrun.methods.options import Options
from eqrun.problem.certificate import certify
from eqrun.problem.idle_tariffs import with_plain_idle_tariffs
from eqrun.problem.problem import Infeasible, Problem, Solution, Unbounded
from eqrun.problem.program import Point
from eqrun.problem.risk.certificate import certify_under_risk
from eqrun.problem.risk.risk import RiskSolution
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
    starts: int | None = None,
    equilibrium: int = 1,
    on_iteration: Callable[[dict[str, float]], None] | None = None,
    on_warnings: Callable[[list[str]], None] | None = None,
) -> Result:
    """Returns a certified equilibrium. The arguments are those of `eqrun solve`.

    `on_iteration` is called with each row of an iterative method's log, and `on_warnings` before solving, with the
    warnings of `eqrun validate`. Raises `CaseError`, `MethodError`, `NoEquilibrium`, or `NotConverged` with the best
    point found.
    """
    limits = {"tol": tol, "max_iterations": max_iterations, "time_limit": time_limit, "workers": workers}
    for name, limit in (limits | {"starts": starts, "equilibrium": equilibrium}).items():
        if limit is not None and not 0 < limit < math.inf:
            raise MethodError(f"{name} must be positive and finite; found {limit}")
    if equilibrium != 1 and not starts:
        raise MethodError("--equilibrium picks one of the equilibria that --starts finds; give both")
    case = load(case)
    began = time.perf_counter()
    market = Market(case)
    if on_warnings:
        on_warnings([str(warning) for warning in (*market.warnings, *likely_slips(market))])
    seconds = {"read": case.seconds, "build": time.perf_counter() - began, "solve": 0.0, "write": 0.0}
    deadline = time.time() + (time_limit or math.inf)
    tolerance = tol or default_tolerance(method, variant)
    options = Options(variant, solver, tolerance, max_iterations, deadline, workers, cluster, price_path, on_iteration)
    return solve_market(market, method, replace(options, starts=starts, equilibrium=equilibrium), seconds)[0]


def solve_market(market: Market, method: str, options: Options, seconds: dict[str, float]) -> tuple[Result, Solution]:
    began = time.perf_counter()

    def fail(status: str, explanation: str) -> NoReturn:
        summary = outline(market, method, options.tolerance, seconds | {"solve": time.perf_counter() - began})
        raise NoEquilibrium(status, explanation, summary | {"status": status, "message": explanation}) from None

    try:
        solution = _run(market, method, options)
    except Infeasible as short:
        fail("infeasible", explain_infeasibility(market, short))
    except Unbounded as ray:
        fail("unbounded", explain_unboundedness(market, ray))
    solution, residual = _certified(market, solution, options.tolerance)
    certified, withholding = residual <= options.tolerance, None
    if certified or not solution.at_users_limit:
        ask = Feasibility(partial(can_rise, market.problem, options), partial(can_be_zero, market.problem, options))
        withholding = find_withholding(market, solution.point.x if certified else None, ask)
    if withholding and withholding.proven:
        fail("unbounded", withholding.explanation)
    if certified and market.problem.program.positive.any():
        solution, residual = _with_faint_prices_settled(market, solution, residual, options)
    solved = time.perf_counter()
    result = assemble(market, solution, residual, outline(market, method, options.tolerance, seconds))
    made_from(result, market.case.locate.files)
    result.summary["seconds"] = seconds | {"solve": solved - began, "write": time.perf_counter() - solved}
    if residual > options.tolerance:
        result.summary["message"] = f"{solution.stopped} (residual {residual:.2g}, tolerance {options.tolerance:g})"
        if withholding:
            result.summary["message"] += f". The likely cause, though it is not proven: {withholding.explanation}"
        raise NotConverged(result.summary["message"], result)
    return result, solution


def _run(market: Market, method: str, options: Options) -> Solution:
    if market.risk:
        from eqrun.methods.risk.solve import solve_under_risk

        return solve_under_risk(market.risk, method, options)
    if options.starts:
        raise MethodError("--starts looks for several equilibria of risk-averse agents, and this case has no `risk`")
    return run_method(market.problem, method, options)


def _as_agents_see_it(market: Market, solution: Solution) -> Problem:
    return market.risk.tilted(solution.tails) if market.risk and isinstance(solution, RiskSolution) else market.problem


def _with_faint_prices_settled(
    market: Market, solution: Solution, residual: float, options: Options
) -> tuple[Solution, float]:
    problem, point = _as_agents_see_it(market, solution), solution.point
    if (settled := settled_levels(problem, point, options)) is None:
        late = time.time() >= options.deadline
        reason = (
            "the time limit was reached" if late else "an isoelastic price is too near 0 to tell how much is bought"
        )
        return replace(solution, stopped=reason), 1.0
    if (error := quantity_errors(problem, point.x, settled).max()) <= options.tolerance:
        return solution, max(residual, error)
    solution, residual = _certified(market, replace(solution, point=Point(settled, point.y)), options.tolerance)
    if residual > options.tolerance:
        solution = replace(solution, stopped="free supply to an isoelastic demand changed the other markets")
    return solution, residual


def _certified(market: Market, solution: Solution, tolerance: float) -> tuple[Solution, float]:
    """The point to report, with its residual."""
    problem = _as_agents_see_it(market, solution)

    def residual_at(point: Point) -> float:
        if market.risk and isinstance(solution, RiskSolution):
            return certify_under_risk(market.risk, point, solution.tails)
        if (known := solution.certified) and known.problem is problem and known.point is point:
            return known.residual
        return certify(problem, point).residual

    if not solution.stopped:
        point = solution.point
        if market.storages is not None and (netted := market.storages.netted(point.x)) is not point.x:
            point = Point(netted, point.y)
        point = with_plain_idle_tariffs(problem, point, tolerance)
        if (residual := residual_at(point)) <= tolerance:
            return replace(solution, point=point), residual
    return solution, residual_at(solution.point)
