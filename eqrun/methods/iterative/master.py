"""Solve a master problem, which changes shape from one iteration to the next."""

import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

import numpy as np

from eqrun.executors.executor import Executor, open_executor, run_all
from eqrun.methods.iterative.driver import Stalled
from eqrun.methods.iterative.sizes import Size
from eqrun.methods.options import Options
from eqrun.problem.program import Point, Program
from eqrun.solvers import open_session
from eqrun.solvers.reserve import USABLE, from_near, mended
from eqrun.solvers.session import Effort

_LONG = 20_000  # entries; PIQP cannot be interrupted, so under a time limit it gets a process that can be ended


class Master:
    def __init__(self, options: Options) -> None:
        self._options, self.largest = options, Size()
        self._task = partial(_solve, options.effort, options.tolerance / 100)
        self._stack = ExitStack()
        self._apart: Executor | None = None

    @contextmanager
    def running(self) -> Iterator["Master"]:
        with self._stack:
            yield self

    def solve(self, program: Program, solver: str = "piqp", near: Point | None = None) -> Point:
        """`near` is a start for `mcp`."""
        deadline, request = self._options.deadline, (program, solver, near)
        self.largest = max(self.largest, Size(program.size, len(program.rhs)))
        if not self._apart and math.isfinite(deadline) and program.matrix.nnz + program.slopes.nnz > _LONG:
            self._apart = self._stack.enter_context(open_executor([self._task], deadline=deadline, apart=True))
        point, error = run_all(self._apart, [request])[0] if self._apart else self._task(request)
        size = max(np.abs(program.rhs).max(initial=1.0), np.abs(program.cost / program.worth).max(initial=1.0))
        if error > max(USABLE, self._options.tolerance) * 10 * size:
            raise Stalled("the master problem could not be solved", doubts_existence=True)
        return point


def _solve(effort: Effort, wanted: float, request: tuple[Program, str, Point | None]) -> tuple[Point, float]:
    program, solver, near = request
    outcome = from_near(program, effort, near) if near else open_session(program, solver, effort).solve()
    return mended(program, outcome, effort, wanted)
