"""Solve the master, price the routes that it lacks, and add those that gain."""

from dataclasses import replace

import numpy as np

from eqrun.methods.iterative.driver import Stalled, Step, Steps
from eqrun.methods.no_equilibrium import raise_if_none
from eqrun.methods.options import Options
from eqrun.methods.routes.master import Master
from eqrun.methods.routes.pricing import Pricing
from eqrun.problem.labels import Agent
from eqrun.problem.presolve.forced import WithoutForced
from eqrun.problem.problem import Problem
from eqrun.problem.program import Point
from eqrun.problem.scaling import Scaling
from eqrun.problem.structure import Part

_LOOSE = 1e-3  # the master's accuracy in the early rounds
# As shares of the price scale:
_EARLY = 0.3  # the largest gain, above which a round is an early one
_HOPELESS = 0.05  # the loss per unit at which an early round drops an idle trade


def rounds(scaled: Problem, original: Problem, options: Options) -> Steps:
    forced = WithoutForced(scaled.program)
    problem = replace(
        scaled, program=forced.program, variables=scaled.variables[forced.columns], rows=scaled.rows[forced.rows]
    )
    del scaled
    pricing = Pricing(problem)
    # The merged price takers' network is a single one, and with all of it every tariff is nearly right from the start.
    master = Master(problem.program, pricing.optional & (problem.agent != Agent.TRADER), options)
    exact = options.effort.accuracy
    accuracy, near = max(_LOOSE, exact), None
    while True:
        point, log = master.solve(accuracy, near)
        priced = pricing.price(point, master.working, max(accuracy, 10 * exact))
        near = Point(point.x, priced.y)
        yield Step(forced.restore(near), {"gain": priced.gain, "added": len(priced.routes), **log})
        if len(priced.routes):
            if priced.gain > _EARLY:
                master.drop(priced.margin > np.maximum(10 * point.x, _HOPELESS))
            else:
                accuracy = exact
            master.add(priced.routes)
        elif master.shortfall.max(initial=0.0) > 10 * accuracy:
            if not master.raise_penalty():
                # No route would lessen the shortfall, so those that the master has are enough to explain it.
                columns = np.delete(np.arange(original.program.size), forced.columns[~master.working])
                raise_if_none(Scaling(original), options, Part(columns, np.arange(len(original.program.rhs))))
                raise Stalled("no routes were found that meet all duties")
            near = None
        elif accuracy > exact:
            accuracy = exact
        else:
            raise Stalled("no route gains, but the master's solution is not exact enough", doubts_existence=True)
