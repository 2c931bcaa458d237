"""The direct method: an interior point on each independent part, with other solvers in reserve."""

import math
import time
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from eqrun.errors import MethodError
from eqrun.executors.executor import Executor, open_executor
from eqrun.methods.iterative.driver import STOPS, Stalled, as_stall, keep_users_limits
from eqrun.methods.no_equilibrium import raise_if_none
from eqrun.methods.options import Options
from eqrun.problem.certificate import certify
from eqrun.problem.labels import Role
from eqrun.problem.presolve import Presolve
from eqrun.problem.price_takers import merge_price_takers
from eqrun.problem.problem import Certified, Infeasible, Problem, Solution, Unbounded
from eqrun.problem.program import Point, Program
from eqrun.problem.scaling import Scaling
from eqrun.problem.structure import Part, batches, components, parts
from eqrun.solvers import open_session
from eqrun.solvers.interior_point import InteriorPoint
from eqrun.solvers.session import Effort, Ending, Outcome

_FINISH = "mcp, going on from there"
_MERGE_ABOVE = 2_000  # variables
_SPLIT_ABOVE = 20_000  # variables
_BATCH = 4_000, 16_000  # variables: enough to hide the overhead of a solve, few enough to stay in the cache
_BAND = 3e3  # the ratio of sizes within which pieces are solved together
_LONG = 200_000  # variables; such a solve gets its own process, so that Ctrl-C and the time limit can end it
_GRACE = 2.0  # seconds past the time limit, in which a worker can hand in its best point
_NEAR = 1e-2  # a residual from which a few more interior-point steps finish the job


@dataclass(frozen=True, eq=False, repr=False)
class _Solve:
    """Solves one part of a scaled program."""

    program: Program
    part: Part
    effort: Effort

    def __call__(self, request: tuple[str, Point | None]) -> Outcome:
        solver, near = request
        whole = len(self.part.columns) == self.program.size
        presolve = Presolve(self.program if whole else self.program.restricted(self.part.columns, self.part.rows))
        if near:
            finer = replace(self.effort, accuracy=self.effort.accuracy / 1000)
            outcome = InteriorPoint(presolve.program, finer).solve(near=presolve.reduce(near))
        else:
            outcome = open_session(presolve.program, solver, self.effort).solve()
        return replace(outcome, point=presolve.restore(outcome.point))


class _Attempts:
    """The best point so far, part by part."""

    def __init__(self, problem: Problem, options: Options) -> None:
        self.problem, self.options, self.scaling = problem, options, Scaling(problem)
        self.program = self.scaling.problem.program
        self.parts = _independent_parts(problem)
        self.best = Point(self.program.start(), np.zeros(len(self.program.rhs)))
        self.errors = np.full(len(self.parts), np.inf)
        self.solvers: list[str] = []
        self.history: list[dict[str, float]] = []
        self.iterations, self.began = 0, time.perf_counter()

    @property
    def failing(self) -> list[int]:
        return np.flatnonzero(self.errors > self.options.tolerance).tolist()

    def in_case_units(self, scaled: Point) -> Point:
        point, program = self.scaling.unscale(scaled), self.problem.program
        np.copyto(point.x, program.lower, where=scaled.x == self.program.lower)  # scaling there and back loses a digit
        np.copyto(point.x, program.upper, where=scaled.x == self.program.upper)
        return point

    def attempt(self, executor: Executor, solver: str) -> None:
        requests: dict[int, tuple[str, Point | None]] = dict.fromkeys(self.failing, (solver, None))
        if solver == _FINISH:
            near = {index: self.parts[index] for index in requests if self.errors[index] < _NEAR}
            requests = {
                i: (solver, Point(self.best.x[part.columns], self.best.y[part.rows])) for i, part in near.items()
            }
        outcomes: dict[int, Outcome] = {}
        try:
            for index, outcome in executor.stream(requests):
                outcomes[index] = outcome
                if time.time() > self.options.deadline:
                    raise TimeoutError
        finally:  # what is done by the time limit, or by Ctrl-C, is kept
            if outcomes:
                self._keep_better("mcp" if solver == _FINISH else solver, outcomes)
        if self.failing and any(outcome.ending is Ending.OUT_OF_TIME for outcome in outcomes.values()):
            raise TimeoutError

    def _keep_better(self, solver: str, outcomes: dict[int, Outcome]) -> None:
        trial = Point(self.best.x.copy(), self.best.y.copy())
        for index, outcome in outcomes.items():
            trial.x[self.parts[index].columns], trial.y[self.parts[index].rows] = outcome.point.x, outcome.point.y
        certificate = certify(self.problem, self.in_case_units(trial))
        for index in outcomes:
            columns, rows = self.parts[index].columns, self.parts[index].rows
            error = max(certificate.variables[columns].max(initial=0.0), certificate.rows[rows].max(initial=0.0))
            if error < self.errors[index]:
                self.errors[index], self.best.x[columns], self.best.y[rows] = error, trial.x[columns], trial.y[rows]
        self.iterations += max(outcome.iterations for outcome in outcomes.values())
        self.solvers.append(solver)
        seconds = time.perf_counter() - self.began
        self.history.append({"iteration": self.iterations, "seconds": seconds, "residual": self.errors.max()})

    def run(self, executor: Executor, solvers: list[str]) -> None:
        keep_users_limits(self.options, 0)
        for position, solver in enumerate(solvers):
            self.attempt(executor, solver)
            if not self.failing:
                return
            keep_users_limits(self.options, self.iterations)
            if position == 1:
                failing = [self.parts[index] for index in self.failing]
                part = Part(np.concatenate([p.columns for p in failing]), np.concatenate([p.rows for p in failing]))
                raise_if_none(self.scaling, self.options, part, self.in_case_units(self.best))
        raise Stalled(f"no solver reached the tolerance; tried {', '.join(dict.fromkeys(self.solvers))}")


def solve_directly(problem: Problem, options: Options) -> Solution:
    if problem.program.size > _MERGE_ABOVE and (merger := merge_price_takers(problem)):
        with suppress(Infeasible, Unbounded):  # the whole problem explains that in each firm's own name
            solution = _solve(merger.problem, options)
            point = merger.restore(solution.point)
            residual = certify(problem, point).residual
            if solution.at_users_limit or residual <= options.tolerance:
                return replace(solution, point=point, certified=Certified(problem, point, residual))
    return _solve(problem, options)


def _solve(problem: Problem, options: Options) -> Solution:
    attempts, stall = _Attempts(problem, options), Stalled("")
    program, solvers = attempts.program, _solvers(problem, options.solver)
    effort = replace(options.effort, iterations=options.max_iterations)
    tasks = [_Solve(program, part, effort) for part in attempts.parts]
    try:
        with open_executor(
            tasks,
            options.workers_for(program.size),
            None,
            options.deadline + _GRACE,
            program.size > (_LONG if math.isinf(options.deadline) else _SPLIT_ABOVE),
        ) as pool:
            attempts.run(pool, solvers)
    except STOPS as stop:
        stall = as_stall(stop, options)
    point, used = attempts.in_case_units(attempts.best), "+".join(dict.fromkeys(attempts.solvers))
    ended = Solution(point, "interior", used, attempts.iterations, attempts.history, stall.reason, stall.at_users_limit)
    at_once = len(attempts.history) == 1 and not stall.reason
    return replace(ended, certified=Certified(problem, point, float(attempts.errors.max()))) if at_once else ended


def _solvers(problem: Problem, asked: str | None) -> list[str]:
    """In the order in which they are tried."""
    program = problem.program
    if program.is_symmetric:
        first = asked or "mcp"
        reserve = ["mcp", "piqp", "highs" if program.is_linear else "cvxpy:clarabel"]
        return [first, _FINISH, *(solver for solver in reserve if solver != first)]
    if asked not in (None, "mcp"):
        raise MethodError(
            f"{asked} solves convex quadratic programs, and this case is none: it has cross-price or lag effects, "
            "unequal conduct in a cartel, or a nonlinear curve. Leave --solver out, or add --variant pies"
        )
    return ["mcp", _FINISH, "newton"]


def _has_links(problem: Problem) -> bool:
    return bool(np.any(problem.variables.role == Role.LINK))


def _independent_parts(problem: Problem) -> list[Part]:
    """Batches of independent pieces. Pieces of very different sizes never share one, and cannot upset each other."""
    program = problem.program
    # Links between states mostly leave one piece, which is not worth the search unless the solve is long.
    tied = program.size <= _LONG and _has_links(problem)
    whole = program.size <= _SPLIT_ABOVE or bool(program.terms) or tied
    units = problem.variables.unit
    uneven = program.size > 0 and units.max() > _BAND**2 * np.partition(units, len(units) // 10)[len(units) // 10]
    if whole and not uneven:
        return [Part(np.arange(program.size), np.arange(len(program.rhs)))]
    piece, row_piece = components(program)
    sizes = np.bincount(piece)
    unit = np.bincount(piece, units) / sizes
    batch = np.unique((np.log(unit.max() / unit) / np.log(_BAND)).astype(int), return_inverse=True)[1]
    if not whole:
        batch = batches(sizes, int(np.clip(program.size // 8, *_BATCH)), batch)
    return parts(batch[piece], batch[np.maximum(row_piece, 0)])
