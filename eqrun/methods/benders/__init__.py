"""Benders decomposition, by stage, by firm and by grid."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from eqrun.methods.benders.cuts import CutRows, Cuts
from eqrun.methods.benders.dispatch import least_cost_start
from eqrun.methods.benders.partition import Partition, partition
from eqrun.methods.benders.recourse import Recourse
from eqrun.methods.benders.sample import SampledMaster, suits_sampling
from eqrun.methods.benders.stabiliser import Stabiliser
from eqrun.methods.iterative.driver import Run, Step, Steps
from eqrun.methods.iterative.master import Master
from eqrun.methods.iterative.tangents import Anchor
from eqrun.methods.options import Options
from eqrun.problem.problem import Problem
from eqrun.problem.program import Point, Program

Stabilising = Callable[[Recourse, np.ndarray], Stabiliser]


def start(problem: Problem, options: Options, stabiliser: Stabilising = Stabiliser) -> Run:
    split = partition(problem, options.variant)
    recourse, master = Recourse(split, options), Master(options)
    pieces, steps = recourse.subproblems, _steps(problem, split, recourse, master, options, stabiliser)
    return Run(split.variant, pieces.solver, steps, 500, patience=60, sizes=lambda: pieces.sizes(master.largest))


def _steps(
    problem: Problem, split: Partition, recourse: Recourse, master: Master, options: Options, stabiliser: Stabilising
) -> Steps:
    base = split.program.restricted(recourse.master_columns, recourse.master_rows)
    trial = least_cost_start(problem, split, options)[recourse.master_columns] if split.variant == "firm" else None
    sampling = split.variant == "stage" and suits_sampling(recourse)
    # The problem's own variables come first, and have a unit.
    (height, size), (own_rows, own), money = split.program.matrix.shape, problem.program.matrix.shape, problem.money
    unit = np.append(problem.variables.unit, np.zeros(size - own))[recourse.master_columns] * recourse.linked
    restore, weight, anchor, gap = split.restore, recourse.bundles.weight, Anchor(base, options.tolerance), 0.0
    del problem, split  # the master and the subproblems have what they need of them

    def joined(ours: Point, theirs: Point, **log: float) -> Step:
        """The master's part and the subproblems' as one."""
        nonlocal trial
        x, y = np.zeros(size), np.zeros(height)
        x[recourse.master_columns], x[recourse.columns] = ours.x, theirs.x[: len(recourse.columns)]
        y[recourse.master_rows], y[recourse.rows] = ours.y, theirs.y
        move, trial = ours.x if trial is None else ours.x - trial, ours.x
        uncut = {"gap": np.nan, "step": np.max(np.abs(move) * unit, initial=0.0), "cuts": 0, "feasibility_cuts": 0}
        return Step(Point(x[:own], restore(y[:own_rows])), uncut | log)

    def cut() -> Step:
        nonlocal gap
        affine = anchor.tangent(base.jacobian(anchor.x)) if base.terms else base
        restrained, rows = restraint.restrain(affine), cuts.rows()
        x, y = master.solve(_with_cuts(restrained, rows, weight))
        anchor.move(x[: base.size])
        ours, theta = Point(anchor.inside(x[: base.size]), y[: len(base.rhs)]), x[base.size :][: len(weight)]
        found = recourse.evaluate(ours.x)
        # Levels come from the subproblems, which are feasible. Multipliers come from the master's mix of cuts,
        # since a subproblem at a kink has many and only the mix fits the master's own conditions.
        theirs = Point(found.point.x, cuts.weigh(y[len(restrained.rhs) :]))
        gap = weight @ theta - cuts.height(found)
        cuts.add(found)
        return joined(ours, theirs, gap=gap * money, cuts=len(rows.rhs), feasibility_cuts=rows.feasibility)

    with recourse.subproblems.running(), master.running():
        if sampling:
            sampled = SampledMaster(base, recourse)
            while sampled.is_learning:
                yield joined(*sampled.step(master))
            del sampled
        if trial is None:
            trial = master.solve(anchor.tangent(base.jacobian(anchor.x)).pulled(base.worth, anchor.x)).x
        cuts, restraint = Cuts(recourse, options.tolerance), stabiliser(recourse, trial)
        cuts.add(recourse.evaluate(trial))
        while True:
            yield cut()
            for further in restraint.follow(trial, gap):
                cuts.add(recourse.evaluate(further))


def _with_cuts(base: Program, rows: CutRows, weight: np.ndarray) -> Program:
    cost = np.concatenate([weight, np.zeros(len(rows.owner))])
    wider = base.with_columns(sp.csr_array((len(base.rhs), len(cost))), cost, -np.inf, np.inf)
    slopes = sp.block_diag([base.slopes, sp.csr_array((len(weight), len(weight))), rows.slopes], format="csr")
    worth = np.concatenate([base.worth, weight, weight[rows.owner]])
    return replace(wider, slopes=slopes, worth=worth).with_rows(rows.matrix, rows.rhs, True, weight[rows.bundle])
