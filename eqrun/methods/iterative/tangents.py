"""Affine stand-ins for a mapping that is nonlinear or asymmetric, exact at one point."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from eqrun.problem.program import Program
from eqrun.problem.scaling import scale_entries

_MOST_SHRINK, _MOST_GROWTH = 0.15, 10.0
_FLOOR = 1e-4  # of the tolerance


class Anchor:
    """The point at which tangents are taken. It stays off the bounds where a curve is infinitely steep."""

    def __init__(self, program: Program, tolerance: float) -> None:
        self._program, self.x = program, program.start()
        self._curved = np.zeros(program.size, dtype=bool)
        for term in program.terms:
            self._curved[term.columns[term.present]] = True
        self._floor = np.where(self._curved, _FLOOR * tolerance, -np.inf)
        self.x, self._smooth = np.maximum(self.x, self._floor), np.zeros(program.size, dtype=bool)
        for term in program.terms:
            self._smooth[term.columns[term.present & ~term.positive]] |= term.positive.any()

    def inside(self, x: np.ndarray) -> np.ndarray:
        """A point to report. Sales to an isoelastic market may be 0, since a mark-up is linear in them."""
        return np.where(self._smooth, x, np.maximum(x, self._floor))

    def is_near(self, x: np.ndarray) -> bool:
        """Whether the curves have about the same slopes at `x`."""
        return bool(np.all(np.abs(np.maximum(x, self._floor) - self.x)[self._curved] < 0.1 * self.x[self._curved]))

    def move(self, x: np.ndarray) -> None:
        """A tangent overshoots toward 0, so a curve's variables go only part of the way there."""
        x = np.where(self._curved, np.maximum(x, _MOST_SHRINK * self.x), x)
        if (bought := self._program.positive).any():
            x[bought] = self._at_same_price(x[bought])
        self.x = np.maximum(x, self._floor)

    def _at_same_price(self, wanted: np.ndarray) -> np.ndarray:
        """Less is bought on an isoelastic curve only until its price is what the tangent's would be.

        At an elasticity of -0.01, a tenth less raises the tangent's price 11 times and the curve's 38,000 times.
        """
        program, bought = self._program, self._program.positive
        now, price = self.x[bought], np.abs(program.mapping(self.x) - program.cost)[bought]
        reach = (price + 1e-300) / (np.abs(program.jacobian(self.x).diagonal()[bought]) + 1e-300)
        reach = np.clip(reach, 1e-3 * now, 1e3 * now)
        less = now * (1 + np.maximum(now - wanted, 0.0) / reach) ** (-reach / now)
        return np.where(wanted < now, less, np.minimum(wanted, now + _MOST_GROWTH * reach))

    def tangent(self, slopes: sp.csr_array) -> Program:
        """The program whose mapping has these slopes and agrees with the true one at the anchor."""
        cost = self._program.mapping(self.x) - slopes @ self.x
        return replace(self._program, cost=cost, slopes=slopes, terms=())


def own_slopes(jacobian: sp.csr_array) -> np.ndarray:
    """The diagonal, steepened where cross effects are strong enough to make Jacobi's iteration overshoot."""
    own = np.abs(jacobian.diagonal())
    scale = np.where(own > 0, 1 / np.sqrt(np.where(own > 0, own, 1.0)), 0.0)
    relative = abs(scale_entries(jacobian, scale, scale))
    return own * np.maximum(1.0, 0.3 * (relative.sum(axis=0) + relative.sum(axis=1)))


def diagonalised(jacobian: sp.csr_array) -> sp.csr_array:
    """PIES: cross effects are left out. A cartel's sales in one market stay together, as one quantity."""
    entries, own = jacobian.tocoo(), jacobian.diagonal()
    cartel = (entries.row != entries.col) & (entries.data == own[entries.row]) & (entries.data == own[entries.col])
    kept = sp.csr_array((entries.data[cartel], (entries.row[cartel], entries.col[cartel])), shape=jacobian.shape)
    kept = kept.minimum(kept.T)
    return sp.csr_array(kept + sp.diags_array(own_slopes(sp.csr_array(jacobian - kept))))


def symmetrised(program: Program, x: np.ndarray) -> sp.csr_array:
    """The symmetric part of the linear effects. A curve's need not be convex, so it enters by its own slopes."""
    curves = sp.csr_array(program.jacobian(x) - program.slopes)
    return sp.csr_array((program.slopes + program.slopes.T) / 2 + sp.diags_array(own_slopes(curves)))
