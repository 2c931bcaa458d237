"""What a seller under a price cap earns by moving the price, as pieces that a convex solver takes."""

from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

from eqrun.market.demand.kinks import Outlook


class KinkedRevenue:
    """Revenue is concave where the seller's position at the kink is 0 or more, and is then taken whole.

    Elsewhere it is the larger of two branches, at the cap and on the curve. `crossing` tries the one across the kink.
    """

    def __init__(self, outlook: Outlook, least: np.ndarray, crossing: bool) -> None:
        """`least` is the lowest step that each sale may take."""
        self._outlook = outlook
        self._to_kink = (outlook.excess - outlook.room) / outlook.drop
        within = self._to_kink > least
        self._whole = within & (outlook.position + self._to_kink >= 0)
        self.two_sided = within & ~self._whole & (outlook.position < 0)
        self._at_cap = self.two_sided & ((self._to_kink > 0) != crossing)

    def loss(self, steps: Any, unit: np.ndarray, book: sp.csc_array) -> tuple[Any, list[Any]]:
        """With its constraints. `steps` count in `unit`; `book` takes each sale's money to the accounts."""
        _, weight, room, excess, drop, position = self._outlook
        on_curve = ~self._whole & ~self._at_cap
        worth, bend = weight * unit, weight * drop * unit**2
        loss = (book * (worth * np.where(on_curve, drop * position - excess, -room))) @ steps
        loss += (book * (bend * on_curve)) @ cp.square(steps)
        loss -= book @ (weight * position * np.where(on_curve, excess, room))
        constraints = []
        if len(whole := np.flatnonzero(self._whole)):
            beyond = cp.Variable(len(whole), nonneg=True)
            loss += (book[:, whole] * (worth * drop * (position + self._to_kink))[whole]) @ beyond
            loss += (book[:, whole] * bend[whole]) @ cp.square(beyond)
            constraints.append(beyond >= steps[whole] - (self._to_kink / unit)[whole])
        if len(short := np.flatnonzero(self._at_cap)):  # that branch overstates revenue once the position is long
            constraints.append(steps[short] <= (-position / unit)[short])
        return loss, constraints
