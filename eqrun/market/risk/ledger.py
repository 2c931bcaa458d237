"""Every owner's money, branch by branch, read from the problem's labels and matrices.

An owner bears the costs of its variables, and pays each market row's price on what they take from that row.
"""

import numpy as np
import scipy.sparse as sp

from eqrun.case.model.fields import Grain
from eqrun.market.building.builder import Builder
from eqrun.problem.labels import MARKET, Role
from eqrun.problem.problem import Problem
from eqrun.problem.risk.forks import Forks
from eqrun.problem.risk.risk import CONDUCT, Products

_ONE = -1  # its position in a stacked point


class Ledger:
    def __init__(self, builder: Builder, problem: Problem, forks: Forks) -> None:
        self._builder, self._problem, self._forks = builder, problem, forks
        self._costs, self._slopes, self._entries = self._linear(), self._quadratic(), self._in_rows()

    def income(self) -> Products:
        labels, slopes = self._problem.variables, self._slopes
        # A slope is that of a quadratic form, but for a habit: there the earlier quantity shifts the whole curve.
        habit = (labels.role[slopes.first] == Role.CONSUMPTION) & (
            labels.state[slopes.first] != labels.state[slopes.second]
        )
        squares = Products(
            slopes.owner, slopes.branch, slopes.first, slopes.second, np.where(habit, 1, 0.5) * slopes.factor
        )
        real = ~np.isin(labels.role, CONDUCT)
        own = self._costs[real[self._costs.first]], squares[real[squares.first] & real[squares.second]]
        paid = self._problem.rows.owner[self._entries.second - self._problem.program.size] == MARKET
        outlays = Products.joined(*own, self._entries[paid], self._fixed_costs())
        return Products(outlays.owner, outlays.branch, outlays.first, outlays.second, -outlays.factor)

    def links(self) -> Products:
        branch = self._forks.of_state[self._problem.variables.state]
        return Products.joined(
            *(part[part.branch != branch[part.first]] for part in (self._costs, self._slopes, self._entries))
        )

    def wedges(self) -> Products:
        """In a market with a flat tariff, sellers receive the tariff and not the marginal value."""
        problem, matrix = self._problem, self._problem.program.matrix
        tied = np.unique(matrix[problem.rows.role == Role.SAME_PRICE].indices)
        clearing = matrix[problem.rows.role == Role.CLEARING]
        together = sp.coo_array(clearing.T @ clearing[:, tied])
        variable = together.row
        return self._products(variable, problem.variables.state[variable], tied[together.col], -together.data)

    def _products(self, variable: np.ndarray, state: np.ndarray, second: np.ndarray, factor: np.ndarray) -> Products:
        owner = self._problem.variables.owner[variable].astype(np.int32)
        return Products(owner, self._forks.of_state[state], variable, second, factor)[factor != 0]

    def _fixed_costs(self) -> Products:
        """They change no marginal condition, but they do change which scenarios are the worst."""
        builder, plants = self._builder, list(self._builder.case.spec.plants.values())
        hourly = builder.case.stack([plant.fixed_cost for plant in plants], Grain.SLOT)
        money = (hourly * builder.weight[Grain.SLOT]).sum(axis=2)
        plant, state = np.nonzero(money)
        firm, one = builder.places.firm([part.firm for part in plants])[plant], np.full(len(plant), _ONE)
        return Products(firm, self._forks.of_state[state], one, one, money[plant, state])

    def _linear(self) -> Products:
        cost, deferred = self._problem.program.cost.copy(), self._builder.deferred
        for part in deferred:
            np.subtract.at(cost, part.variable, part.money)
        parts = [(np.arange(len(cost)), self._problem.variables.state, cost), *deferred]
        variable, state, money = map(np.concatenate, zip(*parts, strict=True))
        return self._products(variable, state, np.full(len(variable), _ONE), money)

    def _quadratic(self) -> Products:
        """What ties two states together is paid in the later one."""
        slopes, state = self._problem.program.slopes.tocoo(), self._problem.variables.state
        return self._products(slopes.row, np.maximum(state[slopes.row], state[slopes.col]), slopes.col, slopes.data)

    def _in_rows(self) -> Products:
        program = self._problem.program
        entries = program.matrix.tocoo()
        state = self._problem.rows.state[entries.row]
        return self._products(entries.col, state, program.size + entries.row, entries.data)
