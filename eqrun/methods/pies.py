"""The PIES iteration: hold cross effects at their last values, solve the convex program that is left, and repeat."""

import numpy as np

from eqrun.methods.iterative.anderson import Anderson
from eqrun.methods.iterative.driver import Run, Step, Steps
from eqrun.methods.iterative.master import Master
from eqrun.methods.iterative.tangents import Anchor, diagonalised
from eqrun.methods.options import Options
from eqrun.problem.presolve import Presolve
from eqrun.problem.problem import Problem
from eqrun.problem.program import Point, Program


def start(problem: Problem, options: Options) -> Run:
    solver = options.solver or "piqp"
    return Run("pies", solver, _steps(problem.program, options, solver), most_iterations=500, patience=50)


def _steps(program: Program, options: Options, solver: str) -> Steps:
    anchor, anderson = Anchor(program, options.tolerance), Anderson()
    curved = program.jacobian(anchor.x + 0.01).diagonal() != 0
    with Master(options).running() as master:
        while True:
            presolve = Presolve(anchor.tangent(diagonalised(program.jacobian(anchor.x))))
            point = presolve.restore(master.solve(presolve.program, solver))
            change = np.abs(point.x - anchor.x)[curved].max(initial=0.0)
            yield Step(Point(anchor.inside(point.x), point.y), {"step": change})
            following = point.x.copy()
            if anchor.is_near(point.x):  # further out, the tangents change too much for a secant to help
                following[curved] = anderson.next(anchor.x[curved], point.x[curved])
            else:
                anderson.forget()
            anchor.move(following)
