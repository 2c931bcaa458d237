"""The linear systems of the interior point: [[J + D, A'], [A, 0]], slightly regularised and condensed.

An LDL factorisation of the symmetric part costs a fraction of an LU of the whole, and cross effects are mostly
small beside it, so it preconditions a few conjugate-residual steps. Where those stall, the LU takes over.
"""

import numpy as np
import scipy.sparse as sp

from eqrun.problem.program import Program, with_entries
from eqrun.solvers.factorisation import Ldl, Lu, Solve
from eqrun.solvers.interior_point.condensation import Condensation

_REGULARISATION = 1e-7  # below 1e-8 the LDL of a grid loses all its digits
_SMALLEST_LEVEL = 1e-10
_ROW_SHARE = 1e-13  # of a row's own pivot: enough to outweigh rounding where rows depend on each other
_MOST_BOOST = 100.0  # of the regularisation, for one factorisation that has lost its digits
_KEPT = 1e-6  # of the rows' regularisation, where it only preconditions
_MOST_STEPS, _STALLED_AFTER = 20, 3


class NewtonSystem:
    def __init__(self, program: Program, bounded: np.ndarray) -> None:
        self._program, self._bounded = program, bounded
        self._squares = with_entries(program.matrix, program.matrix.data**2)
        self._small: Condensation | None = None
        self._needs_lu, self._smallest = False, 1.0
        # Behind a line that barely binds, prices have far to go, and regularised rows would let them creep there.
        # Then the regularisation only preconditions. Otherwise it is welcome, as it keeps steps from chasing dust.
        self.exact_rows = False

    @property
    def correctors(self) -> int:
        """How many more solves are worth their time beside one factorisation."""
        return 3 if self._small and "rslab" in (self._ldl.library, self._lu.library) else 1

    @property
    def _may_regularise_more(self) -> bool:
        return self._held is None and not self.exact_rows and self._boost < _MOST_BOOST

    def mind_smaller_levels(self) -> None:
        """Each variable is regularised by its level, which is taken to be at least its unit until this is called.

        Where levels are far below their units, a full step leaves the rows unmet.
        """
        self._smallest = max(self._smallest / 100, _SMALLEST_LEVEL)

    def factor(
        self, x: np.ndarray, barrier: np.ndarray, held: np.ndarray | None = None, slopes: sp.csr_array | None = None
    ) -> None:
        """`barrier` is D with the weights divided out. It is all but infinite for the variables that are `held`.

        `slopes` stand in for the Jacobian at x.
        """
        program = self._program
        if self._small is None or program.terms:
            self._condense(program.jacobian(x) if slopes is None else slopes)
        self._x, self._barrier, self._held, self._boost = x, barrier, held, 1.0
        self._regularise()

    def _regularise(self) -> None:
        program, held, regularisation = self._program, self._held, _REGULARISATION * self._boost
        assert self._small
        diagonal = program.worth * (self._barrier + regularisation / (self._smallest + np.abs(self._x)))
        # A row of tiny variables has a tiny pivot. Any fixed regularisation would swamp it, and the row never hold.
        pivots = self._squares @ (1 / (diagonal + np.abs(self._small.own_slopes)))
        most = regularisation / program.row_worth
        row_diagonal = np.clip(_ROW_SHARE * self._boost**2 * pivots, 1e-30 * most, most)
        if held is not None:
            row_diagonal = np.where(self._squares @ ~held > 0, row_diagonal, most)
        self._small.update(diagonal, row_diagonal)
        self._relief = (1 - _KEPT) * row_diagonal if self.exact_rows else None
        self._directions: list[tuple[np.ndarray, np.ndarray]] = []
        self._precondition = self._factor_lu(self._small) if self._needs_lu else self._factor_ldl(self._small)

    def _condense(self, jacobian: sp.csr_array) -> None:
        program = self._program
        if self._small and self._small.fits(jacobian):
            self._small.set_jacobian(jacobian)
            return
        self._small = Condensation(jacobian, program.matrix, self._bounded)
        self._ldl, self._lu = Ldl(), Lu()
        # Dividing the weights out holds a rare state's equations to the same accuracy as a likely one's.
        self._norm = np.concatenate([1 / program.worth[self._small.kept], np.ones(len(program.rhs))])

    def _factor_ldl(self, small: Condensation) -> Solve:
        try:
            return self._ldl.factor(small.upper)
        except RuntimeError:
            return self._factor_lu(small)

    def _factor_lu(self, small: Condensation) -> Solve:
        self._needs_lu, self._ldl = True, Ldl()  # the LU needs the memory
        try:
            return self._lu.factor(small.whole())
        except RuntimeError:  # singular in floating point: `solve` makes no headway, and regularises more
            return np.zeros_like

    def solve(self, push: np.ndarray, shortfall: np.ndarray, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
        """The steps of the levels and of the multipliers."""
        small, push = self._small, self._program.worth * push
        assert small
        rhs = small.reduce(push, shortfall)
        if not len(rhs):
            return small.restore(rhs, push)
        solution, error = self._iterate(small, rhs, tolerance)
        if not error <= 10 * tolerance and not (self._needs_lu or self._program.is_symmetric):
            self._precondition, self._directions = self._factor_lu(small), []
            solution, error = self._iterate(small, rhs, tolerance)
        while not error <= 10 * tolerance and self._may_regularise_more:
            self._boost *= 10
            self._regularise()
            solution, error = self._iterate(small, small.reduce(push, shortfall), tolerance)
        return small.restore(solution, push)

    def _iterate(self, small: Condensation, rhs: np.ndarray, tolerance: float) -> tuple[np.ndarray, float]:
        """Directions are kept, so the corrector starts from what the predictor found."""
        solution, residual = np.zeros(len(rhs)), rhs * self._norm
        for direction, image in self._directions:
            length = image @ residual
            solution += length * direction
            residual -= length * image
        error, left = np.inf, [np.inf] * _STALLED_AFTER
        for _ in range(_MOST_STEPS):
            direction = self._precondition(residual / self._norm)
            image = small.times(direction)
            if self._relief is not None:
                image[len(small.kept) :] += self._relief * direction[len(small.kept) :]
            image *= self._norm
            for earlier, earlier_image in self._directions:
                overlap = earlier_image @ image
                direction -= overlap * earlier
                image -= overlap * earlier_image
            if not (size := np.sqrt(image @ image)) > 0:
                return solution, np.abs(residual).max()
            direction /= size
            image /= size
            self._directions.append((direction, image))
            length = image @ residual
            solution += length * direction
            residual -= length * image
            if (error := np.abs(residual).max()) <= tolerance:
                break
            left.append(residual @ residual)
            if left[-1] > 0.9 * left[-_STALLED_AFTER] and not self.exact_rows:
                break
        return solution, error
