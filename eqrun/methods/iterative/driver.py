"""The one loop of every iterative method: limits, history, the best point, and stopping on the certificate."""

import time
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from eqrun.methods.iterative.sizes import Sizes
from eqrun.methods.no_equilibrium import raise_if_none
from eqrun.methods.options import Options
from eqrun.problem.certificate import certify
from eqrun.problem.labels import MARKET
from eqrun.problem.problem import Problem, Solution
from eqrun.problem.program import Point
from eqrun.problem.scaling import Scaling

# Prices can be off by a few times the residual, so a certified run gets up to an eighth more iterations for a margin.
_MARGIN = 3.0
_PROGRESS = 0.98  # of the residual; it creeps for ever where there is no equilibrium
_DUST = 1e-9  # of a variable's unit


@dataclass(frozen=True, eq=False, repr=False)
class Step:
    """One iteration's candidate, in natural units, and the method's own figures for the log."""

    point: Point
    log: dict[str, float] = field(default_factory=dict)
    called: np.ndarray | None = None  # an auction's prices for this round, if not the candidate's


Steps = Generator[Step, None, None]


class Run(NamedTuple):
    """A method that is ready to iterate on a scaled problem."""

    variant: str
    solver: str
    steps: Steps
    most_iterations: int
    patience: int  # iterations without a better residual, after which progress has stopped
    advice: str = ""  # for when it has
    polished: bool = False  # its levels lie on their bounds, so a tiny one is real
    sizes: Callable[[], Sizes] | None = None  # of a decomposition, once it has run


@dataclass(eq=False, repr=False)
class Stalled(Exception):
    """Raised by a method that cannot go on."""

    reason: str
    doubts_existence: bool = False  # what it saw suggests that there is no equilibrium
    at_users_limit: bool = False


STOPS = (Stalled, KeyboardInterrupt, TimeoutError)


def as_stall(stop: BaseException, options: Options) -> Stalled:
    if isinstance(stop, KeyboardInterrupt):
        return Stalled("interrupted", at_users_limit=True)
    if isinstance(stop, Stalled) and time.time() < options.deadline:
        return stop
    return Stalled("the time limit was reached", at_users_limit=True)


def keep_users_limits(options: Options, iterations: int) -> None:
    if time.time() >= options.deadline:
        raise TimeoutError
    if options.max_iterations and iterations >= options.max_iterations:
        raise Stalled(f"the limit of {options.max_iterations} iterations was reached", at_users_limit=True)


def iterate(problem: Problem, start: Callable[[Problem, Options], Run], options: Options) -> Solution:
    # The scaled problem is the method's alone, so that it can let go of it once it has taken it apart.
    run, began = start(Scaling(problem).problem, options), time.perf_counter()
    scaling = Scaling(problem)
    best, least, found = Point(problem.program.start(), np.zeros(len(problem.program.rhs))), np.inf, 0
    history: list[dict[str, float]] = []
    certified, mark = (
        0,
        np.inf,
    )  # the first iteration at which the certificate held; the last residual that was progress
    path, shared = [], problem.rows.owner == MARKET
    try:
        with closing(run.steps) as steps:
            for step in steps:
                iteration, point = len(history) + 1, scaling.unscale(step.point)
                point = point if run.polished else _without_dust(problem, point)
                log, called = step.log, step.called
                del step  # on a large case, the certificate can use its memory
                residual = certify(problem, point).residual
                if residual < least:
                    best, least = point, residual
                if residual < _PROGRESS * mark:
                    mark, found = residual, iteration
                seconds = time.perf_counter() - began
                history.append({"iteration": iteration, "seconds": seconds, "residual": residual, **log})
                if options.price_path:
                    path.append((point.y if called is None else scaling.unscale_multipliers(called))[shared])
                if options.on_iteration:
                    options.on_iteration(history[-1])
                if least <= options.tolerance:
                    certified = certified or iteration
                    if least <= options.tolerance / _MARGIN or iteration >= certified + 1 + certified // 8:
                        break
                _keep_limits(run, options, iteration, found)
                del point  # and the next step can use this
        stall = Stalled("")
    except STOPS as stop:
        stall = as_stall(stop, options)
    if certified:
        stall = Stalled("")
    elif stall.doubts_existence:
        raise_if_none(scaling, options, best=best)
    prices = np.array(path) if path else None
    ended = Solution(best, run.variant, run.solver, len(history), history, stall.reason, stall.at_users_limit, prices)
    if not run.sizes:
        return ended
    sizes = run.sizes()
    return replace(ended, details=sizes.details(), warnings=sizes.warnings(run.variant, problem.program.size))


def _without_dust(problem: Problem, point: Point) -> Point:
    """An interior point stays a little off the bounds. In a large market's idle rows, that could feed a small one."""
    program, dust = problem.program, _DUST * problem.variables.unit
    for term in program.terms:
        dust[term.columns] = 0.0
    for bound in (program.lower, program.upper):
        np.copyto(point.x, bound, where=np.abs(point.x - bound) < dust)
    return point


def _keep_limits(run: Run, options: Options, iteration: int, found: int) -> None:
    keep_users_limits(options, iteration)
    if not options.max_iterations and iteration >= run.most_iterations:
        raise Stalled(f"the limit of {iteration} iterations was reached; raise it with --max-iterations", True)
    if iteration - found >= run.patience:
        raise Stalled(
            f"progress stopped: no better point in {run.patience} iterations. {run.advice}".rstrip(". "),
            doubts_existence=True,
        )
