"""To natural units, where levels, prices and typical weights are near 1, and back."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from eqrun.problem.problem import Problem
from eqrun.problem.program import Point, Program


class Scaling:
    """`problem` has the scaled program. Its labels keep the case's units."""

    def __init__(self, problem: Problem) -> None:
        self.unit, self.row_unit = problem.variables.unit, problem.rows.unit
        stakes = problem.variables.worth * self.unit
        self.money = float(np.exp(np.log(stakes).mean())) if len(stakes) else 1.0
        self._original = problem

    @cached_property
    def problem(self) -> Problem:
        return replace(self._original, program=self._scale(self._original.program), money=self.money)

    def _scale(self, program: Program) -> Program:
        unit, row_unit, money = self.unit, self.row_unit, self.money
        return Program(
            cost=program.cost * unit / money,
            slopes=scale_entries(program.slopes, unit / money, unit),
            lower=program.lower / unit,
            upper=program.upper / unit,
            matrix=scale_entries(program.matrix, 1 / row_unit, unit),
            rhs=program.rhs / row_unit,
            inequality=program.inequality,
            worth=program.worth * unit / money,
            row_worth=program.row_worth * row_unit / money,
            terms=tuple(replace(term, unit=unit[term.columns], money=money) for term in program.terms),
        )

    def unscale(self, point: Point) -> Point:
        return Point(point.x * self.unit, self.unscale_multipliers(point.y))

    def unscale_multipliers(self, y: np.ndarray) -> np.ndarray:
        return y * self.money / self.row_unit


def scale_entries(matrix: sp.csr_array, by_row: np.ndarray, by_column: np.ndarray) -> sp.csr_array:
    # The result shares the indices. SciPy sorts those in place at will, which would scramble the other matrix.
    matrix.sort_indices()
    data = matrix.data * np.repeat(by_row, np.diff(matrix.indptr)) * by_column[matrix.indices]
    return sp.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)
