"""Benders decomposition, by stage and by firm."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from eqrun.methods.benders.cuts import CutRows, Cuts
from eqrun.methods.benders.dispatch import least_cost_start
from eqrun.methods.benders.partition import Partition, partition
from eqrun.methods.benders.recourse import Recourse
from eqrun.methods.benders.stabiliser import Stabiliser
from eqrun.methods.driver import Run, Step, Steps
from eqrun.methods.master import solve_master
from eqrun.methods.options import Options
from eqrun.problem.problem import Problem
from eqrun.problem.program import Point, Program

Stabilising = Callable[[Recourse, np.ndarray], Stabiliser]


def start(problem: Problem, options: Options, stabiliser: Stabilising = Stabiliser) -> Run:
    split = partition(problem, options.variant)
    recourse = Recourse(split, options)
    steps = _steps(problem, split, recourse, options, stabiliser)
    return Run(split.variant, recourse.subproblems.solver, steps, most_iterations=500, patience=60)


def _steps(problem: Problem, split: Partition, recourse: Recourse, options: Options, stabiliser: Stabilising) -> Steps:
    base = split.program.restricted(recourse.master_columns, recourse.master_rows)
    if split.variant == "firm":
        trial = least_cost_start(problem, split, options)[recourse.master_columns]
    else:
        trial = solve_master(base.pulled(base.worth, base.start()), options).x
    restraint = stabiliser(recourse, trial)
    # The problem's own variables come first, and have a unit.
    (height, size), (own_rows, own), money = split.program.matrix.shape, problem.program.matrix.shape, problem.money
    unit = np.append(problem.variables.unit, np.zeros(size - own))[recourse.master_columns] * recourse.linked
    del problem, split  # the master and the subproblems have what they need of them
    cuts, weight = Cuts(recourse, options.tolerance), recourse.bundles.weight

    def step() -> Step:
        nonlocal trial
        previous = trial
        restrained, rows = restraint.restrain(base), cuts.rows()
        master = solve_master(_with_cuts(restrained, rows, weight), options)
        trial, theta = master.x[: base.size], master.x[base.size :][: len(weight)]
        found = recourse.evaluate(trial)

        # Levels come from the subproblems, which are feasible. Multipliers come from the master's mix of cuts,
        # since a subproblem at a kink has many and only the mix fits the master's own conditions.
        y = np.zeros(height)
        y[recourse.master_rows] = master.y[: len(base.rhs)]
        y[recourse.rows] = cuts.weigh(master.y[len(restrained.rhs) :])
        log = {
            "gap": (weight @ theta - cuts.height(found)) * money,
            "step": np.max(np.abs(trial - previous) * unit, initial=0.0),
            "cuts": len(rows.rhs),
            "feasibility_cuts": rows.feasibility,
        }
        cuts.add(found)
        x = np.zeros(size)
        x[recourse.master_columns], x[recourse.columns] = trial, found.point.x[: len(recourse.columns)]
        return Step(Point(x[:own], y[:own_rows]), log)

    with recourse.subproblems.running():
        cuts.add(recourse.evaluate(trial))
        while True:
            yield step()
            for further in restraint.follow(trial):
                cuts.add(recourse.evaluate(further))


def _with_cuts(base: Program, rows: CutRows, weight: np.ndarray) -> Program:
    cost = np.concatenate([weight, np.zeros(len(rows.owner))])
    wider = base.with_columns(sp.csr_array((len(base.rhs), len(cost))), cost, -np.inf, np.inf)
    slopes = sp.block_diag([base.slopes, sp.csr_array((len(weight), len(weight))), rows.slopes], format="csr")
    worth = np.concatenate([base.worth, weight, weight[rows.owner]])
    return replace(wider, slopes=slopes, worth=worth).with_rows(rows.matrix, rows.rhs, True, weight[rows.bundle])
