"""Solve the master, price the routes that it lacks, and add those that gain."""

from dataclasses import replace

import numpy as np

from eqrun.methods.iterative.driver import Stalled, Step, Steps
from eqrun.methods.no_equilibrium import raise_if_none
from eqrun.methods.options import Options
from eqrun.methods.routes.master import Master, TooFewRoutes
from eqrun.methods.routes.pricing import Pricing
from eqrun.problem.labels import Agent
from eqrun.problem.presolve.forced import WithoutForced
from eqrun.problem.problem import Problem
from eqrun.problem.program import Point
from eqrun.problem.scaling import Scaling
from eqrun.problem.structure import Part

# A round stops on the central path, ten times further along it than the round before. Past the last, rounds are exact.
_FIRST_BARRIER, _LAST_BARRIER = 1e-4, 3e-12
_EARLY_BARRIER, _EARLY_GAIN = 3e-9, 0.3  # a round above both is an early one; gains are shares of the price scale
_HOPELESS = 0.05  # the loss per unit at which an early round drops an idle trade
# New variables as a share of the master's. A round starts that share of the way back to a cold start.
_LEAST_BACK, _NEARLY_DONE = 1e-3, 2e-3


def rounds(scaled: Problem, original: Problem, options: Options) -> Steps:
    forced = WithoutForced(scaled.program)
    problem = replace(
        scaled, program=forced.program, variables=scaled.variables[forced.columns], rows=scaled.rows[forced.rows]
    )
    del scaled
    pricing = Pricing(problem)
    # The merged price takers' network is a single one, and with all of it every tariff is nearly right from the start.
    master = Master(problem, pricing.optional & (problem.agent != Agent.TRADER), options)
    effort, near, back = replace(options.effort, centre=_FIRST_BARRIER), None, 1.0
    while True:
        master.working[pricing.unfed(master.working)] = False
        try:
            point, log = master.solve(effort, near, back)
        except TooFewRoutes:
            master.add_all()
            effort, near = replace(effort, centre=0.0), None
            continue
        least = max(min(1e-3, effort.centre**0.5), 10 * effort.accuracy)
        priced = pricing.price(point, master.working, least, rough=effort.centre > 0)
        yield Step(forced.restore(Point(point.x, priced.y)), {"gain": priced.gain, "added": len(priced.routes), **log})
        # The rows that were in the master keep their multipliers, which fit its other variables.
        near = Point(point.x, np.where(problem.program.pattern @ (point.x != 0) > 0, point.y, priced.y))
        new = len(priced.routes) / max(log["columns"], 1)
        back = min(max(new, _LEAST_BACK), 1.0)
        if len(priced.routes):
            if effort.centre > _EARLY_BARRIER and priced.gain > _EARLY_GAIN:
                master.drop(priced.margin > np.maximum(10 * point.x, _HOPELESS))
            master.add(priced.routes)
            rough = effort.centre > _LAST_BARRIER and new > _NEARLY_DONE
            effort = replace(effort, centre=effort.centre / 10 if rough else 0.0)
        elif effort.centre:
            effort = replace(effort, centre=0.0)
        elif master.shortfall.max(initial=0.0) > 10 * effort.accuracy:
            if not master.raise_penalty():
                # No route would lessen the shortfall, so those that the master has are enough to explain it.
                columns = np.delete(np.arange(original.program.size), forced.columns[~master.working])
                raise_if_none(Scaling(original), options, Part(columns, np.arange(len(original.program.rhs))))
                raise Stalled("no routes were found that meet all duties")
            near = None
        elif effort.accuracy == options.effort.accuracy:  # a tiny market is held to its own size
            effort, back = replace(effort, accuracy=effort.accuracy / 1000), 0.0
        else:
            raise Stalled("no route gains, but the master's solution is not exact enough", doubts_existence=True)
