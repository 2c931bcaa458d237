"""Where Benders by firm starts: each firm's least-cost dispatch for an equal share of the usual demand."""

from dataclasses import replace

import numpy as np

from eqrun.methods.benders.partition import Partition
from eqrun.methods.iterative.subproblems import Change, Subproblems
from eqrun.methods.options import Options
from eqrun.problem.labels import Agent, Role
from eqrun.problem.problem import Problem
from eqrun.problem.program import diagonal

_STIFFNESS = 10.0  # missing a share by a whole market's size costs this many times the price scale
_ANCHOR = 1e-3  # keeps what a firm rents at no charge from running away


def least_cost_start(problem: Problem, partition: Partition, options: Options) -> np.ndarray:
    """Levels for all of the partition's variables."""
    program, own, firm = problem.program, problem.agent == Agent.FIRM, problem.variables.owner
    sale, clearing = problem.variables.role == Role.SALE, abs(program.matrix[problem.rows.role == Role.CLEARING])
    share = clearing.T @ (1 / np.maximum(clearing @ sale, 1.0))
    stiffness = program.worth * np.where(sale, _STIFFNESS, _ANCHOR)
    serving = replace(
        program,
        cost=np.where(sale, -stiffness * share - program.worth, program.cost),
        slopes=diagonal(stiffness + np.where(sale, 0.0, program.slopes.diagonal())),
        terms=(),
    )
    columns, rows = np.flatnonzero(own), np.flatnonzero(np.isin(problem.rows.owner, firm[own]))
    lean = replace(options, cluster=None, workers=1)
    with Subproblems(serving.restricted(columns, rows), lean, firm[columns]).running() as firms:
        x = partition.program.start()
        x[columns] = firms.solve(Change()).x
    x[program.size :] = partition.program.matrix[len(program.rhs) :, : program.size] @ x[: program.size]
    return x
