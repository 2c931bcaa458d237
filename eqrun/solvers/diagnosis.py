"""Prove that a program has no solution, and find where."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from eqrun.problem.problem import Infeasible, Unbounded
from eqrun.problem.program import Program
from eqrun.solvers import open_session
from eqrun.solvers.session import Effort, Ending

_NOTICEABLE = 1e-7  # in natural units: a hundred times the accuracy of the programs below
_LITTLE = 1e-4  # in natural units
_LAST_RESORT = 100.0  # the cost of bending a physical law, beside 1 for a duty


def find_infeasibility(program: Program, reluctance: np.ndarray, effort: Effort) -> Infeasible | None:
    """Finds the least relaxation: of duties alone if that is enough, else of any row.

    A duty is a bound that keeps a variable from 0. `reluctance` is, per variable, the cost of relaxing it.
    """
    # An isoelastic demand must get something, or its price is infinite.
    usual, program = (
        program.start(),
        replace(program, lower=np.where(program.positive, 100 * _NOTICEABLE, program.lower)),
    )
    linear = _without_mapping(program)
    floors, ceilings = np.flatnonzero(program.lower > 0), np.flatnonzero(program.upper < 0)
    columns = sp.csc_array(program.matrix)
    relaxed = linear.with_columns(-columns[:, floors], reluctance[floors], 0.0, program.lower[floors])
    relaxed = relaxed.with_columns(columns[:, ceilings], reluctance[ceilings], 0.0, -program.upper[ceilings])
    outcome = open_session(relaxed, "highs", effort).solve()
    rows = np.zeros(len(program.rhs))
    if outcome.ending is not Ending.SOLVED:
        # Rows that 0 does not meet are the likely culprits.
        cost, identity = np.where(program.rhs != 0, 1.0, 2.0) * _LAST_RESORT, sp.eye_array(len(rows))
        bent = relaxed.with_columns(sp.hstack([-identity, identity]), np.tile(cost, 2), 0.0, np.inf)
        outcome = open_session(bent, "highs", effort).solve()
        rows = np.subtract(*np.split(outcome.point.x[relaxed.size :], 2))
    below, above = np.zeros((2, program.size))
    below[floors], above[ceilings] = np.split(outcome.point.x[program.size : relaxed.size], [len(floors)])
    below = np.where(program.positive & (below > _NOTICEABLE), usual, below)
    found = [np.where(np.abs(amount) > _NOTICEABLE, amount, 0.0) for amount in (below, above, rows)]
    return Infeasible(*found) if outcome.ending is Ending.SOLVED and any(map(np.any, found)) else None


def find_unboundedness(program: Program, effort: Effort) -> Unbounded | None:
    """Finds a feasible ray along which no price falls and no marginal cost rises, yet there is a gain."""
    flat = np.bincount(program.slopes.indices, program.slopes.data != 0, program.size) == 0
    for term in program.terms:
        costly = term.curve.cost(term.levels) > 0
        flat[term.columns[term.present & costly]] = False
    ray = replace(
        _without_mapping(program),
        cost=program.cost,
        lower=np.where(np.isinf(program.lower) & flat, -1.0, 0.0),
        upper=np.where(np.isinf(program.upper) & flat, 1.0, 0.0),
        rhs=np.zeros(len(program.rhs)),
    )
    rays = [ray]
    if program.positive.any():
        # Isoelastic consumers pay more than 0 for any quantity, so a supply that costs nothing is a gain too.
        free = ray.with_rows(sp.csr_array(program.cost[None]), np.zeros(1), True, np.ones(1))
        rays.append(replace(free, cost=-program.worth * program.positive))
    for candidate in rays:
        if not np.any((candidate.cost * candidate.lower < 0) | (candidate.cost * candidate.upper < 0)):
            continue
        outcome = open_session(candidate, "highs", effort).solve()
        direction = np.where(np.abs(outcome.point.x) > _NOTICEABLE, outcome.point.x, 0.0)
        gain = -candidate.cost @ direction
        if outcome.ending is Ending.SOLVED and gain > _NOTICEABLE * (np.abs(candidate.cost) @ np.abs(direction)):
            return Unbounded(direction)
    return None


def _without_mapping(program: Program) -> Program:
    return replace(program, cost=np.zeros(program.size), slopes=sp.csr_array(program.slopes.shape), terms=())


def can_rise(program: Program, columns: np.ndarray, effort: Effort) -> np.ndarray | None:
    """Which of these variables are above 0 at some feasible point."""
    count, able = len(columns), np.zeros(len(columns), dtype=bool)
    # Each is rewarded for a little only, so that most show themselves in the first program.
    wider = _without_mapping(program).with_columns(
        sp.csr_array((len(program.rhs), count)), np.zeros(count), 0.0, _LITTLE
    )
    ends = np.tile(np.arange(count), 2), np.append(program.size + np.arange(count), columns)
    below = sp.csr_array((np.repeat([1.0, -1.0], count), ends), shape=(count, wider.size))
    session = open_session(wider.with_rows(below, np.zeros(count), True, np.ones(count)), "highs", effort)
    while not able.all():
        outcome = session.solve(np.append(np.zeros(program.size), -1.0 * ~able))
        if outcome.ending is not Ending.SOLVED:
            return None
        if not (risen := (outcome.point.x[program.size :] > effort.accuracy) & ~able).any():
            break
        able |= risen
    return able


def can_be_zero(program: Program, columns: np.ndarray, effort: Effort) -> bool | None:
    upper = program.upper.copy()
    upper[columns] = 0.0
    outcome = open_session(replace(_without_mapping(program), upper=upper), "highs", effort).solve()
    return {Ending.SOLVED: True, Ending.INFEASIBLE: False}.get(outcome.ending)
