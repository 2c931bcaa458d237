"""The agents reply to each other in turn, until none gains by it or their replies go round in a circle."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from eqrun.analysis.lead.agents import REGULATOR, Chooser
from eqrun.analysis.lead.best_reply import Replier
from eqrun.analysis.lead.trials import FAILURES, Outcome, Position, Request, Trial, Trials
from eqrun.analysis.study import pass_on_interrupt
from eqrun.executors.executor import Executor, run_all
from eqrun.results.result import columns
from eqrun.table import rows

_MOST_ROUNDS = 60
_RETURNED = 1e-3  # of the longest step since; a search that is this near an earlier position has come back to it


class Game:
    def __init__(
        self,
        trials: Trials,
        agents: list[Chooser],
        start: Outcome,
        starts: int,
        on_progress: Callable[[str], None] | None,
    ) -> None:
        self.trials, self.agents, self.outcome, self._on_progress = trials, agents, start, on_progress
        self.log: list[dict[str, Any]] = []  # a record per solve
        self.turns: list[dict[str, Any]] = []
        self.starts = dict.fromkeys((agent.name for agent in agents), 0)
        self.cycle: list[Position] = []
        self.weak: Position | None = None  # an equilibrium that was left for one that all agents like as well or better
        self.round = self._checked = 0
        # The gain that counts as none is the certificate's tolerance, of the money that the agent has at stake.
        loads = start.market.problem.variables[start.market.demands.quantity.ravel()]
        market_size, tolerance = float(loads.worth @ loads.unit), trials.options.tolerance
        revenue = dict(rows(columns(start.result, "firms"), "firm", "revenue")) | {REGULATOR: market_size}
        size = {agent.name: max(abs(revenue[agent.name]), 1e-2 * market_size) for agent in agents}
        self.negligible = {name: tolerance * money for name, money in size.items()}
        precision = max(1e-4 * tolerance, start.result.summary["residual"])
        self._noise = {name: precision * money for name, money in size.items()}
        self._repliers = {agent.name: Replier(trials, agent, self._noise[agent.name], starts) for agent in agents}
        self._moves = {agent.name: self._move(agent, start.position) for agent in agents}

    def play(self, executor: Executor, workers: int) -> str:
        """How the search ended."""
        self._executor, self._workers = executor, workers
        end = self._settle(self.agents)
        if end == "settled" and len(self.agents) > 1:
            self._leave_weak_equilibrium()
        return end

    def tried(self, agent: Chooser) -> list[float]:
        """The agent's payoffs in the round that checked the outcome."""
        own = (record for record in self.log if (record["agent"], record["round"]) == (agent.name, self._checked))
        return [record["payoff"] for record in own if record["status"] == "equilibrium"]

    def is_indifferent(self, agent: Chooser) -> bool:
        return len(tried := self.tried(agent)) > 1 and bool(np.ptp(tried) <= self.negligible[agent.name])

    def _leave_weak_equilibrium(self) -> None:
        """An agent to which all is the same, such as a price taker beside a rival with ample capacity, holds the others
        where they are for no reason. It tries each end of its ranges, and stays away if nobody ends worse off."""
        agent = next((agent for agent in self.agents if agent.choices and self.is_indifferent(agent)), None)
        if agent is None:
            return
        first, moves, checked = self.outcome, dict(self._moves), self._checked
        before, count = np.array([self.payoff(one) for one in self.agents]), len(agent.choices)
        least = np.array([self.negligible[one.name] for one in self.agents])
        for share in (0.0, 1.0):
            move = np.concatenate([np.full(count, share), moves[agent.name][count:]])
            if np.array_equal(move, moves[agent.name]):
                continue
            try:
                self.outcome, self._moves[agent.name] = self.trials.outcome(first.position, agent, move), move
                if self._settle([*(one for one in self.agents if one is not agent), agent]) == "settled":
                    gains = np.array([self.payoff(one) for one in self.agents]) - before
                    if (gains >= -least).all() and (gains > least).any():
                        self.weak = first.position
                        return
            except FAILURES as error:
                pass_on_interrupt(error)
            self.outcome, self._moves, self._checked, self.cycle = first, dict(moves), checked, []

    def _settle(self, order: list[Chooser]) -> str:
        """A wide round comes first and last, and those between only climb."""
        seen, widely, checking = [self.outcome.position], True, False
        for _ in range(_MOST_ROUNDS):
            self.round = self._checked = self.round + 1
            moved = [self._turn(agent, widely, checking) for agent in order]
            if time.time() > self.trials.options.deadline:
                return "time_limit"
            if len(self.agents) == 1 or (checking and not any(moved)):
                return "settled"
            widely = checking = not any(moved)
            if any(moved):
                seen.append(self.outcome.position)
                if cycle := self._cycle(seen):
                    self.cycle = cycle
                    return "cycled"
        return "round_limit"

    def payoff(self, agent: Chooser) -> float:
        return self.trials.payoffs(agent.name, self.outcome.result)

    def _turn(self, agent: Chooser, widely: bool, checking: bool) -> bool:
        """Whether the agent gained. In a round that only checks, it does not move for a negligible gain."""
        name, position, before = agent.name, self.outcome.position, self.payoff(agent)
        reply = self._repliers[name].reply(position, self._moves[name], widely, self._attempt)
        self.starts[name] = reply.starts if widely else self.starts[name]
        gain, least = 0.0, self.negligible[name] if checking else 10 * self._noise[name]
        if reply.found:
            unhurried = replace(self.trials, options=replace(self.trials.options, deadline=math.inf))
            outcome = unhurried.outcome(position, agent, reply.move)
            gain = self.trials.payoffs(name, outcome.result) - before
            if gain > (least if checking else -self._noise[name]):
                self.outcome, self._moves[name] = outcome, reply.move
        turn = {"round": self.round, "agent": name, "search": "global" if widely else "local", "gain": max(gain, 0.0)}
        self.turns.append(turn | {"payoff": self.payoff(agent)} | self.outcome.position.numbers)
        return gain > least

    def _attempt(self, requests: list[Request], steps: list[str]) -> list[Trial]:
        count = min(self._workers, len(requests))
        shares = run_all(self._executor, [requests[worker::count] for worker in range(count)])
        trials = [shares[number % count][number // count] for number in range(len(requests))]
        for request, step, trial in zip(requests, steps, trials, strict=True):
            if trial.position:
                name = request.agent.name
                record = {"round": self.round, "agent": name, "step": step, "status": trial.status}
                record |= {"payoff": trial.payoff, "residual": trial.residual, **trial.position.numbers}
                if name in trial.position.sales:
                    record["energy"] = self.trials.commitments[name].energy(
                        self.trials.plain, trial.position.sales[name]
                    )
                self.log.append(record)
        if self._on_progress:
            self._on_progress(f"round {self.round}, {requests[0].agent.name}: {len(self.log):,} solves")
        return trials

    def _move(self, agent: Chooser, position: Position) -> np.ndarray:
        shares = [(position.numbers[choice.path] - choice.low) / (choice.high - choice.low) for choice in agent.choices]
        sales = position.sales[agent.name] / self.trials.commitments[agent.name].reach if agent.commits else []
        return np.concatenate([shares, sales])

    def _cycle(self, seen: list[Position]) -> list[Position]:
        points = np.array([np.concatenate([self._move(agent, position) for agent in self.agents]) for position in seen])
        steps, distances = (np.abs(one).max(axis=1) for one in (np.diff(points, axis=0), points[:-1] - points[-1]))
        returned = np.flatnonzero(distances <= _RETURNED * np.maximum.accumulate(steps[::-1])[::-1])
        return seen[returned[-1] + 1 :] if len(returned) else []
