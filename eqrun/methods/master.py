"""Solve a master problem, which changes shape from one iteration to the next."""

from eqrun.methods.driver import Stalled
from eqrun.methods.options import Options
from eqrun.problem.program import Point, Program
from eqrun.solvers import open_session
from eqrun.solvers.reserve import USABLE, mended


def solve_master(program: Program, options: Options, solver: str = "piqp") -> Point:
    outcome = open_session(program, solver, options.effort).solve()
    point, error = mended(program, outcome, options.effort, options.tolerance / 100)
    if error > max(USABLE, options.tolerance) * 10:
        raise Stalled("the master problem could not be solved", doubts_existence=True)
    return point
