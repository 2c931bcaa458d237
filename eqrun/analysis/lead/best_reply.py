"""One agent's best reply to what the others have chosen."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from eqrun.analysis.lead.agents import Chooser
from eqrun.analysis.lead.ascent import Terrain
from eqrun.analysis.lead.commitment import STIFFNESS
from eqrun.analysis.lead.lockstep import Answer, Ask, Lockstep
from eqrun.analysis.lead.summit import highest_peak, nearest_peak
from eqrun.analysis.lead.trials import Position, Request, Trial, Trials
from eqrun.errors import NoEquilibrium
from eqrun.problem.structure import components

Try = Callable[[list[Request], list[str]], list[Trial]]


class Reply(NamedTuple):
    move: np.ndarray
    starts: int
    found: bool  # some move had an equilibrium


class Replier:
    """Where a leader's markets fall into parts that do not affect each other, one solve tries a move in each."""

    def __init__(self, trials: Trials, agent: Chooser, noise: float, starts: int) -> None:
        self._agent, self._starts, count = agent, starts, len(agent.choices)
        lower, upper, least, weight = np.zeros(count), np.ones(count), np.zeros(count), np.ones(count)
        self._part: np.ndarray | None = None
        label = np.zeros(count, dtype=int)
        if agent.commits:
            commitment = trials.commitments[agent.name]
            each, money = np.ones(len(commitment.reach)), commitment.worth * commitment.reach
            lower, upper = np.append(lower, commitment.lowest * each), np.append(upper, np.inf * each)
            least, weight = np.append(least, -each / STIFFNESS), np.append(weight, money / money.sum())
            label = np.zeros(len(lower), dtype=int)
            if trials.case is trials.plain.case:  # no number is chosen, so the problem keeps its shape
                part = components(trials.plain.problem.program)[0]
                if np.ptp(own := part[commitment.columns(trials.plain)]):
                    self._part, label = part, own
        self._labels, self._least = np.unique(label), least
        self._groups = [np.flatnonzero(label == one) for one in self._labels]
        shares = weight / weight.sum()
        self._terrains = [Terrain(lower[at], upper[at], weight[at], noise * shares[at].sum()) for at in self._groups]

    def reply(self, position: Position, start: np.ndarray, widely: bool, attempt: Try) -> Reply:
        running = Lockstep(
            [
                highest_peak(start[at], terrain, self._least[at], self._starts)
                if widely
                else nearest_peak(start[at], terrain)
                for at, terrain in zip(self._groups, self._terrains, strict=True)
            ]
        )
        while running.asked:
            asked = dict(running.asked)
            moves = np.tile(start, (max(map(len, asked.values())), 1))
            steps: list[set[str]] = [set() for _ in moves]
            for number, asks in asked.items():
                moves[: len(asks), self._groups[number]] = [ask.move for ask in asks]
                for kinds, ask in zip(steps, asks, strict=False):
                    kinds.add(ask.step)
            names = [min(kinds) for kinds in steps]
            requests = [
                Request(position, self._agent, move, self._part, step == "climb")
                for move, step in zip(moves, names, strict=True)
            ]
            trials = attempt(requests, names)
            for number, asks in asked.items():
                running.answer(number, [self._answer(number, *both) for both in zip(asks, trials, strict=False)])
        move = start.copy()
        for at, terrain, summit in zip(self._groups, self._terrains, running.found, strict=True):
            self._check_bounded(summit.best, terrain)
            move[at] = summit.best.move
        found = all(summit.best.value > -np.inf for summit in running.found)
        return Reply(move, max(summit.starts for summit in running.found), found)

    def _answer(self, number: int, ask: Ask, trial: Trial) -> Answer:
        value = np.nan if trial.values is None else trial.values[self._labels[number]]
        slope = np.zeros(len(ask.move)) if trial.slope is None else np.nan_to_num(trial.slope[self._groups[number]])
        return Answer(ask.move, float(value) if np.isfinite(value) else -np.inf, slope)

    def _check_bounded(self, best: Answer, terrain: Terrain) -> None:
        if ((terrain.lower < 0) & (best.move <= terrain.lower) & (best.slope < -terrain.noise)).any():
            explanation = (
                f"the leader {self._agent.name} can raise its profit without end by withholding, because demand "
                "cannot do without it. Give that demand a price_cap, or a linear curve"
            )
            raise NoEquilibrium(
                "unbounded", explanation, {"status": "unbounded", "message": explanation, "warnings": []}
            )
