"""The stabilisation of Cabero et al., for comparison: the master may move only a little past a change of basis."""

import highspy
import numpy as np
import scipy.sparse as sp

from eqrun.methods.benders.recourse import Recourse
from eqrun.methods.benders.stabiliser import Stabiliser
from eqrun.problem.program import Program


class MoveLimit(Stabiliser):
    def __init__(self, recourse: Recourse, start: np.ndarray, margin: float) -> None:
        self._recourse, self._trial, self._margin = recourse, start, margin
        program, self._highs = recourse.program, highspy._core._Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.addVars(program.size, program.lower, program.upper)
        self._highs.changeColsCost(program.size, np.arange(program.size, dtype=np.int32), program.cost)
        matrix, rhs = program.matrix, program.rhs
        self._highs.addRows(len(rhs), rhs, rhs, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)

    def restrain(self, master: Program) -> Program:
        program, links = self._recourse.program, self._recourse.links
        rhs = program.rhs - links @ self._trial
        every = np.arange(len(rhs), dtype=np.int32)
        self._highs.changeRowsBounds(len(rhs), every, np.where(program.inequality, -np.inf, rhs), rhs)
        self._highs.run()
        ranging, linked = self._highs.getRanging()[1], np.diff(links.indptr) > 0
        low = np.minimum(np.array(ranging.row_bound_dn.value_), rhs) - self._margin
        high = np.maximum(np.array(ranging.row_bound_up.value_), rhs) + self._margin
        floors, ceilings = np.flatnonzero(linked & np.isfinite(low)), np.flatnonzero(linked & np.isfinite(high))
        limits = np.concatenate([(program.rhs - low)[floors], (high - program.rhs)[ceilings]])
        worth = program.row_worth[np.concatenate([floors, ceilings])]
        return master.with_rows(sp.vstack([links[floors], -links[ceilings]]), limits, True, worth)

    def follow(self, trial: np.ndarray, gap: float) -> list[np.ndarray]:
        self._trial = trial
        return []
