"""Each risk-averse agent's own problem at the stored prices.

It is nested CVaR in Rockafellar and Uryasev's form, and owes nothing to the stored adjusted probabilities:

    value[b] <= profit[b] + (1 - weight) x E value[c] + weight x (at_risk[b] - E max(at_risk[b] - value[c], 0) / tail)

over the children c of each branch b. Where risk is traded, an agent takes the market's probabilities as prices.
"""

from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

from eqrun.analysis.verification.conditions import Conditions
from eqrun.analysis.verification.deviations import Deviations
from eqrun.analysis.verification.stored_risk import StoredRisk
from eqrun.problem.labels import MARKET, Labels
from eqrun.problem.program import diagonal
from eqrun.problem.risk.risk import stacked


class RiskDeviations(Deviations):
    """An account is one owner's money in one branch."""

    def __init__(self, conditions: Conditions, stored: StoredRisk) -> None:
        super().__init__(conditions)
        self._risk, self._as_seen, risk = stored.risk, stored.problem.program, stored.risk
        problem, (x, y), links = risk.problem, stored.point, risk.links
        self._profits = risk.profits(stored.point)
        self._weight, self._tail = (
            np.vstack([part, [[end]]])[risk.view] for part, end in ((risk.weight, 0), (risk.tail, 1))
        )
        self._adjusted = risk.forks.adjusted(risk.odds_by_owner(stored.tails))
        self._account = problem.variables.owner.astype(int) * len(risk.forks) + risk.branch

        # The parts of the gradient that fall in another branch move to that branch's account.
        moved = links.factor * stacked(stored.point._replace(y=y * (problem.rows.owner == MARKET)))[links.second]
        accounts = np.concatenate(
            [self._account, self._account[links.first], links.owner * len(risk.forks) + links.branch]
        )
        columns = np.concatenate([np.arange(len(x)), links.first, links.first])
        entries = np.concatenate([self._gradient, -moved, moved]), (accounts, columns)
        self._gradients = sp.csc_array(entries, shape=(self._profits.size, len(x)))
        self._pairs = pairs = self._bend.tocoo()
        self._pair_account = np.maximum(self._account[pairs.row], self._account[pairs.col])

    def _by_owner(self, labels: Labels, money: np.ndarray) -> np.ndarray:
        risk = self._risk
        return (risk.total(labels.owner, risk.forks.of_state[labels.state], money) * self._adjusted).sum(axis=1)

    def _gains(self, step: np.ndarray) -> np.ndarray:
        risk, pairs, count = self._risk, self._pairs, self._profits.size
        loss = self._gradients @ step + np.bincount(self._account, self._curved_loss(step), count)
        loss += np.bincount(self._pair_account, pairs.data * step[pairs.row] * step[pairs.col] / 2, count)
        loss = loss.reshape(self._profits.shape) / risk.forks.probability
        if risk.traded:
            return -(loss * self._adjusted).sum(axis=1)
        before, after = (
            risk.forks.value(money, self._weight, self._tail).value for money in (self._profits, self._profits - loss)
        )
        return (after - before)[:, 0]

    def _owners(self, chosen: np.ndarray) -> np.ndarray:
        return np.unique(self._problem.variables.owner[chosen]).astype(int)

    def _booking(self, chosen: np.ndarray) -> sp.csr_array:
        """From every account to those of these variables' owners, each divided by its probability and natural size."""
        forks, owners = self._risk.forks, self._owners(chosen)
        accounts = (owners[:, None] * len(forks) + np.arange(len(forks))).ravel()
        scale = 1 / (forks.probability * self._sizes(owners)).ravel()
        return sp.csr_array((scale, (np.arange(len(scale)), accounts)), shape=(len(scale), self._profits.size))

    def _sizes(self, owners: np.ndarray) -> np.ndarray:
        """A column: the money that one of each owner's decisions can move over the horizon."""
        labels = self._problem.variables
        stakes = np.bincount(labels.owner, labels.unit * labels.worth)[owners]
        return (stakes / np.sqrt(np.bincount(labels.owner)[owners] / len(self._risk.forks)))[:, None]

    def _book(self, chosen: np.ndarray, money: float) -> sp.csc_array:
        return sp.csc_array(self._booking(chosen)[:, self._account[chosen]])

    def _quadratic_loss(self, chosen: np.ndarray, step: Any, money: float) -> Any:
        """Cross effects count as squares that are no smaller, so that the loss is convex in every branch."""
        pairs, unit, booking = self._pairs, self._problem.variables.unit, self._booking(chosen)
        loss = (booking @ self._gradients[:, chosen] @ diagonal(unit[chosen])) @ step
        entries = np.abs(pairs.data) * unit[pairs.row] * unit[pairs.col] / 2, (self._pair_account, pairs.row)
        squares = booking @ sp.csc_array(entries, shape=self._gradients.shape)[:, chosen]
        if len(bent := np.unique(squares.nonzero()[1])):
            loss += squares[:, bent] @ cp.square(step[bent])
        return loss

    def _objective(self, chosen: np.ndarray, losses: Any, money: float) -> tuple[Any, list[Any]]:
        forks, owners = self._risk.forks, self._owners(chosen)
        if self._risk.traded:
            return self._adjusted[owners].ravel() @ losses, []
        # Values count from where they stand now, so that the solver's digits go to the change.
        weight, tail = self._weight[owners], self._tail[owners]
        now = forks.value(self._profits[owners] / self._sizes(owners), weight, tail)
        each, eye = sp.eye_array(len(owners)), sp.eye_array(now.value.size, format="csc")
        ahead = sp.kron(each, forks.children, format="csr")
        weight, tail = np.repeat(weight, len(forks)), np.repeat(tail, len(forks))
        value = cp.Variable(now.value.size)
        future, constraints = diagonal(1 - weight) @ ahead @ value, []
        if weight.any():
            forking = sp.coo_array(diagonal(weight / tail) @ ahead)
            forking.eliminate_zeros()
            parents, family = np.unique(forking.row, return_inverse=True)
            at_risk, short = cp.Variable(len(parents)), cp.Variable(forking.nnz, nonneg=True)
            above = (now.value - now.at_risk).ravel()[forking.col]
            future += (eye[:, parents] * weight[parents]) @ at_risk
            future -= (eye[:, forking.row] * forking.data) @ (short - np.maximum(-above, 0.0))
            constraints.append(short >= at_risk[family] - value[forking.col] - above)
        return -cp.sum(value[:: len(forks)]), [value <= future - losses, *constraints]
