"""The problem with only the routes found so far."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from eqrun.methods.iterative.driver import Stalled
from eqrun.methods.options import Options
from eqrun.methods.routes.services import WithoutServices
from eqrun.problem.presolve import Presolve
from eqrun.problem.problem import Problem
from eqrun.problem.program import Point, Program
from eqrun.solvers import open_session
from eqrun.solvers.interior_point import InteriorPoint
from eqrun.solvers.reserve import USABLE, error, mended
from eqrun.solvers.session import Effort, Ending

_FIRST_PENALTY = 1e2  # times the natural size of a row's multiplier
_LAST_PENALTY = 1e6  # or more, where some route is very dear


class TooFewRoutes(Exception):
    """Where a market is not monotone, as under a price cap, some of its routes can be harder to solve than all."""


class Master:
    """Duties such as a fixed load may need routes that are not there yet. Their rows may fall short, at a penalty."""

    def __init__(self, problem: Problem, optional: np.ndarray, options: Options) -> None:
        self._services, self._options = WithoutServices(problem), options
        self._program = program = self._services.program
        self.working, self._may_drop, self._whole = ~optional, optional.copy(), False
        least = np.where(program.positive, program.start(), np.clip(0.0, program.lower, program.upper))
        short = program.rhs - program.matrix @ least
        rows = np.flatnonzero(np.where(program.inequality, short < 0, short != 0))
        self._excuses = sp.csr_array((np.sign(short[rows]), (rows, np.arange(len(rows)))), (len(short), len(rows)))
        self._worth, self._penalty, self.shortfall = program.row_worth[rows], _FIRST_PENALTY, np.zeros(len(rows))

    def solve(self, effort: Effort, near: Point | None, back: float) -> tuple[Point, dict[str, float]]:
        """A point of the whole program, and figures for the log. It starts `back` from `near` toward a cold start."""
        program, services = self._program, self._services
        columns, x = np.flatnonzero(self.working[services.columns]), np.zeros(program.size)
        part = program.restricted(columns, np.arange(len(program.rhs)), x)
        presolve = Presolve(part.with_columns(self._excuses, self._penalty * self._worth, 0.0, np.inf))
        if near:
            near = services.reduce(near)
            near = presolve.reduce(Point(np.append(near.x[columns], self.shortfall), near.y))
        point, steps = self._solve(presolve.program, effort, near, back)
        point = presolve.restore(point)
        x[columns], self.shortfall = np.split(point.x, [len(columns)])
        log: dict[str, float] = {"columns": presolve.program.size, "rows": len(presolve.program.rhs), "steps": steps}
        return services.restore(Point(x, point.y)), log

    def _solve(self, program: Program, effort: Effort, near: Point | None, back: float) -> tuple[Point, int]:
        if self._options.solver in (None, "mcp"):
            solver = InteriorPoint(program, effort)
            outcome = solver.solve(near=near if back < 1 else None, back=back)
            if outcome.ending is Ending.STOPPED and near and back < 1 and error(program, outcome.point) > USABLE:
                outcome = solver.solve()
        else:
            outcome = open_session(program, self._options.solver, effort).solve()
        if outcome.ending is Ending.OUT_OF_TIME:
            raise TimeoutError
        wanted = USABLE if effort.centre else self._options.tolerance / 10
        if (effort.centre and outcome.ending is Ending.SOLVED) or error(program, outcome.point) <= wanted:
            return outcome.point, outcome.iterations
        if not (program.is_symmetric or self._whole) and error(program, outcome.point) > 10 * USABLE:
            raise TooFewRoutes
        point, left = mended(program, outcome, replace(effort, centre=0.0), wanted)
        if left > 10 * USABLE:
            raise Stalled("the master problem could not be solved", doubts_existence=True)
        return point, outcome.iterations

    def add(self, columns: np.ndarray) -> None:
        self.working[columns] = True

    def add_all(self) -> None:
        self.working[:] = self._whole = True

    def drop(self, idle: np.ndarray) -> None:
        """Each variable goes once at most, or two routes could displace each other for ever."""
        idle = idle & self.working & self._may_drop
        self.working[idle] = self._may_drop[idle] = False

    def raise_penalty(self) -> bool:
        """False if it is so high already that any route would be worth taking."""
        self._penalty *= 100
        return self._penalty <= max(
            _LAST_PENALTY, 1e5 * np.abs(self._program.cost / self._program.worth).max(initial=0)
        )
