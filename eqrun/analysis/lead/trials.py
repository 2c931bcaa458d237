"""The market's answer to one agent's move, and what that is worth to the agent.

A move is a vector: the agent's numbers as shares of their ranges, then its targets if it commits its sales.
"""

import time
from copy import copy
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from eqrun.analysis.lead.agents import Chooser
from eqrun.analysis.lead.commitment import Commitment
from eqrun.analysis.lead.payoffs import Payoffs
from eqrun.analysis.lead.profit_gradient import profit_gradient
from eqrun.analysis.response import Response
from eqrun.analysis.study import ending, pass_on_interrupt
from eqrun.case.case import Case
from eqrun.errors import CaseError, NoEquilibrium, NotConverged
from eqrun.loading import load
from eqrun.market.market import Market
from eqrun.methods.options import Options
from eqrun.problem.problem import Solution
from eqrun.problem.program import Point
from eqrun.results.accounts import settle
from eqrun.results.assemble import assemble
from eqrun.results.result import Result
from eqrun.solving import solve_market

FAILURES = (CaseError, NoEquilibrium, NotConverged)
_NUDGE = 1e-7  # of a range
_STEP = 1e-4  # of a range, between two solves


class Position(NamedTuple):
    """All that has been chosen."""

    numbers: dict[str, float]
    sales: dict[str, np.ndarray]


class Outcome(NamedTuple):
    position: Position
    market: Market
    solution: Solution
    result: Result


class Request(NamedTuple):
    position: Position
    agent: Chooser
    move: np.ndarray
    part: np.ndarray | None  # per variable, its part of the market, where the parts are valued one by one
    sloped: bool


class Trial(NamedTuple):
    status: str
    position: Position | None = None
    residual: float = np.nan
    payoff: float = np.nan
    values: np.ndarray | None = None  # per part
    slope: np.ndarray | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Trials:
    case: Case
    plain: Market  # at the start
    commitments: dict[str, Commitment]
    payoffs: Payoffs
    method: str
    options: Options

    def __call__(self, requests: list[Request]) -> list[Trial]:
        return [self._trial(request) for request in requests]

    def _trial(self, request: Request) -> Trial:
        if time.time() > self.options.deadline:
            return Trial("out_of_time")
        position, agent, move, part, sloped = request
        try:
            outcome = self.outcome(position, agent, move)
        except FAILURES as error:
            return Trial(ending(error), Position(self._numbers(position, agent, move), {}))
        payoff = self.payoffs(agent.name, outcome.result)
        values = np.array([payoff])
        if part is not None:
            market, firm = outcome.market, self.commitments[agent.name].number
            earnings = settle(market, market.read(outcome.solution.point)).earnings
            values = np.bincount(part, earnings * (market.problem.variables.owner == firm))
        slope = self._slope(request, outcome, payoff) if sloped else None
        return Trial("equilibrium", outcome.position, outcome.result.summary["residual"], payoff, values, slope)

    def outcome(self, position: Position, agent: Chooser, move: np.ndarray) -> Outcome:
        market = self._market(position, agent, move)
        result, solution = solve_market(market, self.method, self.options, {})
        sales = {name: commitment.sold(market, solution.point) for name, commitment in self.commitments.items()}
        return Outcome(Position(self._numbers(position, agent, move), sales), market, solution, result)

    def _numbers(self, position: Position, agent: Chooser, move: np.ndarray) -> dict[str, float]:
        shares = move[: len(agent.choices)].tolist()
        return position.numbers | {c.path: c.at(share) for c, share in zip(agent.choices, shares, strict=True)}

    def _market(self, position: Position, agent: Chooser, move: np.ndarray) -> Market:
        """The other leaders' sales stand fast."""
        numbers = self._numbers(position, agent, move)
        market = Market(load(self.case, numbers)) if numbers else copy(self.plain)
        program = market.problem.program
        for name, commitment in self.commitments.items():
            if name == agent.name:
                program = commitment.aimed(market, program, move[len(agent.choices) :])
            else:
                program = commitment.fixed(market, program, position.sales[name])
        market.problem = replace(market.problem, program=program)
        return market

    def _slope(self, request: Request, outcome: Outcome, payoff: float) -> np.ndarray:
        agent, market, point = request.agent, outcome.market, outcome.solution.point
        response = Response(market.problem, point)
        slope = np.array([self._by_number(request, outcome, response, payoff, at) for at in range(len(agent.choices))])
        if not agent.commits:
            return slope
        commitment = self.commitments[agent.name]
        by_costs = response.by_costs(profit_gradient(market, commitment.number, point))[commitment.columns(market)]
        return np.concatenate([slope, -by_costs * commitment.pull * commitment.reach])

    def _by_number(self, request: Request, outcome: Outcome, response: Response, payoff: float, at: int) -> float:
        """Values the point that the optimality system predicts for a nudged case."""
        position, agent, move = request[:3]
        inwards = (np.arange(len(move)) == at) * (1.0 if move[at] < 0.5 else -1.0)
        try:
            nudged = self._market(position, agent, move + _NUDGE * inwards)
            if nudged.problem.program.matrix.shape != outcome.market.problem.program.matrix.shape:
                # The number decides what the problem holds, as a capacity of 0 may.
                other = self.outcome(position, agent, move + _STEP * inwards).result
                return (self.payoffs(agent.name, other) - payoff) / (_STEP * inwards[at])
        except FAILURES as error:
            pass_on_interrupt(error)
            return 0.0
        mapping, prices, rows, bounds = (effect[:, None] for effect in response.direct_effects(nudged.problem.program))
        (x, y), (dx, dy) = outcome.solution.point, response.to(mapping + prices, rows, bounds)
        predicted = replace(outcome.solution, point=Point(x + dx[:, 0], y + dy[:, 0]))
        other = assemble(nudged, predicted, 0.0, outcome.result.summary)
        return (self.payoffs(agent.name, other) - payoff) / (_NUDGE * inwards[at])
