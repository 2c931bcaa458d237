"""Nonlinear parts of the mapping."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
import scipy.sparse as sp


class Curve(Protocol):
    """A nonlinear addition to F on a few variables, in the case's units."""

    @property
    def name(self) -> str:
        """The field of the case that it comes from."""

    def value(self, levels: np.ndarray) -> np.ndarray: ...

    def jacobian(self, levels: np.ndarray) -> sp.coo_array: ...

    def cost(self, levels: np.ndarray) -> np.ndarray:
        """Per variable, the expected and discounted running cost that it causes."""


@dataclass(frozen=True, eq=False, repr=False)
class Term:
    """A curve placed in a program, which may be scaled and may hold only some of the curve's variables."""

    curve: Curve
    columns: np.ndarray  # -1 for a variable that the program does not have
    levels: np.ndarray  # a point inside the curve's domain; absent variables stay there
    positive: np.ndarray  # the variables at whose 0 the curve is infinite
    unit: np.ndarray | float = 1.0
    money: float = 1.0
    tamed: Callable[[np.ndarray], np.ndarray] | None = None  # levels near the given ones, where the curve is monotone

    @property
    def present(self) -> np.ndarray:
        return self.columns >= 0

    def levels_at(self, x: np.ndarray) -> np.ndarray:
        return np.where(self.present, x[self.columns] * self.unit, self.levels)

    def add_value(self, x: np.ndarray, total: np.ndarray) -> None:
        value = self.curve.value(self.levels_at(x)) * self.unit / self.money
        total[self.columns[self.present]] += value[self.present]

    def jacobian(self, x: np.ndarray) -> sp.csr_array:
        local = self.curve.jacobian(self.levels_at(x))
        unit = np.broadcast_to(self.unit, self.columns.shape)
        kept = self.present[local.row] & self.present[local.col]
        row, column = local.row[kept], local.col[kept]
        slopes = local.data[kept] * unit[row] * unit[column] / self.money
        return sp.csr_array((slopes, (self.columns[row], self.columns[column])), shape=(len(x), len(x)))

    def tame(self, x: np.ndarray) -> None:
        if self.tamed:
            x[self.columns[self.present]] = (self.tamed(self.levels_at(x)) / self.unit)[self.present]

    def holding(self, chosen: np.ndarray, x: np.ndarray) -> "Term":
        """With the program's `chosen` variables standing at `x` once they are absent."""
        return replace(self, levels=np.where(chosen[self.columns], self.levels_at(x), self.levels))

    def moved(self, position: np.ndarray) -> "Term":
        """In a program that has each variable at `position`, or lacks it where that is -1."""
        return replace(self, columns=np.where(self.present, position[self.columns], -1))
