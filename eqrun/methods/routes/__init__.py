"""Dantzig-Wolfe with single routes as columns: solve with a few of the firms' trades, and price the rest."""

from dataclasses import replace

from eqrun.methods.iterative.driver import Run, iterate
from eqrun.methods.options import Options
from eqrun.methods.routes.rounds import rounds
from eqrun.problem.certificate import certify
from eqrun.problem.price_takers import Merger
from eqrun.problem.problem import Infeasible, Problem, Solution, Unbounded


def solve_by_routes(problem: Problem, merger: Merger | None, options: Options) -> Solution:
    """`merger` is the problem's, if it has price takers to merge."""
    if not merger:
        return _generate(problem, options)
    try:
        solution = _generate(merger.problem, options)
    except Infeasible as short:
        raise Infeasible(merger.name(short.below), merger.name(short.above), merger.name_rows(short.rows)) from None
    except Unbounded as ray:
        raise Unbounded(merger.name(ray.direction)) from None
    point = merger.restore(solution.point)
    if solution.stopped or certify(problem, point).residual <= options.tolerance:
        return replace(solution, point=point)
    return _generate(problem, options)


def _generate(problem: Problem, options: Options) -> Solution:
    def start(scaled: Problem, options: Options) -> Run:
        steps = rounds(scaled, problem, options)
        return Run("routes", options.solver or "mcp", steps, most_iterations=200, patience=50, polished=True)

    solution = iterate(problem, start, options)
    variables, constraints = (max((row[name] for row in solution.history), default=0) for name in ("columns", "rows"))
    return replace(
        solution, details={"decomposition": {"master": {"variables": variables, "constraints": constraints}}}
    )
