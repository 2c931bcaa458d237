"""The public way to let some agents choose first."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from eqrun.analysis.lead.agents import REGULATOR, Choose, Chooser, choosers
from eqrun.analysis.lead.commitment import Commitment
from eqrun.analysis.lead.findings import findings
from eqrun.analysis.lead.game import Game
from eqrun.analysis.lead.payoffs import Payoffs, check_objective
from eqrun.analysis.lead.trials import FAILURES, Outcome, Position, Trials
from eqrun.analysis.study import pass_on_interrupt, refuse
from eqrun.case.case import Case
from eqrun.errors import MethodError
from eqrun.executors.executor import open_executor
from eqrun.loading import CaseLike, load
from eqrun.market.market import Market
from eqrun.market.risk.attitudes import refuse_risk
from eqrun.methods.catalogue import default_tolerance
from eqrun.methods.options import Options
from eqrun.results.result import Result
from eqrun.solving import solve_market

_SOLVES = 100  # that a search takes at the least, to judge whether processes pay
_ON_A_CLUSTER = 32  # tasks


def lead(
    case: CaseLike,
    *,
    leader: str | Sequence[str] = (),
    choose: Choose = (),
    damage: Mapping[str, float] | None = None,
    objective: str = "total",
    starts: int = 8,
    method: str = "direct",
    variant: str | None = None,
    solver: str | None = None,
    tol: float | None = None,
    max_iterations: int | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    on_progress: Callable[[str], None] | None = None,
) -> Result:
    """The equilibrium that follows when some agents choose first. The arguments are those of `eqrun lead`.

    `leader` names the firms that commit their sales. `choose` is `{agent: {path: (low, high)}}`, or a list of texts as
    on the command line. Raises what `solve` does; after a cycle or a limit, `NotConverged` holds the last point.
    """
    limits = {"tol": tol, "max_iterations": max_iterations, "time_limit": time_limit, "workers": workers}
    for name, limit in limits.items():
        if limit is not None and not 0 < limit < math.inf:
            raise MethodError(f"{name} must be positive and finite; found {limit}")
    if not isinstance(starts, int | np.integer) or starts < 1:
        refuse("starts", f"must be a whole number from 1 up; found {starts!r}")
    case, began, damage = load(case), time.perf_counter(), damage or {}
    refuse_risk(case, "lead")
    warnings: list[str] = []
    agents = choosers(case, [leader] if isinstance(leader, str) else leader or (), choose or (), warnings)
    check_objective(case, any(agent.name == REGULATOR for agent in agents), objective, damage)
    deadline = time.time() + (time_limit or math.inf)
    options = Options(variant, solver, tol or default_tolerance(method), max_iterations, workers=1)

    start = _start(case, agents, method, options)
    trials = Trials(case, start.market, {}, Payoffs(start.result, objective, damage), method, options)
    commitments = {agent.name: _commitment(trials, start, agent) for agent in agents if agent.commits}
    trials = replace(trials, commitments=commitments, options=replace(options, deadline=deadline))
    sales = {name: commitment.sold(start.market, start.solution.point) for name, commitment in commitments.items()}
    start = start._replace(position=Position(start.position.numbers, sales))
    game = Game(trials, agents, start, starts, on_progress)
    count = workers or (_ON_A_CLUSTER if cluster else None)
    count = replace(options, workers=count).workers_for(_SOLVES * start.market.problem.program.size)
    with open_executor([trials] * count, count, cluster) as executor:
        end = game.play(executor, count)
    seconds = {"read": case.seconds, "build": 0.0, "solve": time.perf_counter() - began, "write": 0.0}
    return findings(game, start, end, seconds, warnings)


def _start(case: Case, agents: list[Chooser], method: str, options: Options) -> Outcome:
    """The case as written, within the ranges. If that has no equilibrium, the first other point that has one."""
    choices, errors = [choice for agent in agents for choice in agent.choices], []
    others = [{choice.path: choice.at(share) for choice in choices} for share in (0.5, 1, 0, 0.75, 0.25) if choices]
    for numbers in [{choice.path: choice.start for choice in choices}, *others]:
        try:
            market = Market(load(case, numbers))
            result, solution = solve_market(market, method, options, {})
            return Outcome(Position(numbers, {}), market, solution, result)
        except FAILURES as error:
            pass_on_interrupt(error)
            errors.append(error)
    raise errors[0]


def _commitment(trials: Trials, start: Outcome, agent: Chooser) -> Commitment:
    """One solve shows how much the firm can deliver, so that a small firm's scan is as fine as a large one's."""
    wide = Commitment.of(agent.name, start.market, start.solution.point)
    move = np.ones(len(agent.choices) + len(wide.reach))
    try:
        outcome = replace(trials, commitments={agent.name: wide}).outcome(start.position, agent, move)
    except FAILURES as error:
        pass_on_interrupt(error)
        return wide
    return wide.within(outcome.position.sales[agent.name])
