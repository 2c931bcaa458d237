"""The chosen point as a result, with what is known of it."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from eqrun.analysis.lead.agents import REGULATOR, Chooser
from eqrun.analysis.lead.game import Game
from eqrun.analysis.lead.trials import FAILURES, Outcome
from eqrun.analysis.study import editable, labelled, pass_on_interrupt, tabulated
from eqrun.errors import NotConverged
from eqrun.loading import load
from eqrun.market.market import Market
from eqrun.problem.certificate import certify
from eqrun.results.assemble import assemble, outline
from eqrun.results.result import Result, columns, made_from
from eqrun.solving import solve_market
from eqrun.table import Table, concatenate, figure, length

_UNSETTLED = {
    "cycled": "the agents' best replies go round in a circle, so they may have no equilibrium in pure strategies",
    "round_limit": "the agents were still changing their choices at the limit on rounds",
    "time_limit": "the time limit ended the search",
}
_MARKET = ("demand", "scenario", "period", "block")


def findings(game: Game, start: Outcome, end: str, seconds: dict[str, float], warnings: list[str]) -> Result:
    """Raises `NotConverged`, with the last point, unless the search has settled."""
    result, case = _committed(game, warnings)
    agents = {agent.name: _standing(game, agent, start, end) for agent in game.agents}
    failed, paths = sum(record["status"] != "equilibrium" for record in game.log), list(start.position.numbers)
    statement = _statement(agents, end, len(game.log))
    summary: dict[str, Any] = result.summary | {
        "study": "lead",
        "status": result.status if end == "settled" else "not_converged",
        "seconds": seconds,
        "choices": game.outcome.position.numbers,
        "agents": agents,
        "search": {
            "ending": end,
            "statement": statement,
            "proven": False,
            "rounds": game.round,
            "solves": len(game.log),
            "without_equilibrium": failed,
            "cycle": [position.numbers | {f: s.tolist() for f, s in position.sales.items()} for position in game.cycle],
        },
        "warnings": [*start.result.summary["warnings"], *warnings, *_warnings(game, failed)],
    }
    tables = {name: columns(result, name) for name in result.table_names} | {
        "choices": concatenate([table for agent in game.agents for table in _choices(game, agent, start)]),
        "agents": tabulated(
            [{"agent": name} | found for name, found in agents.items()],
            ["agent", "objective"],
            ["payoff", "payoff_at_start", "could_gain", "starts"],
        ),
        "rounds": _numbered(game.turns, ["agent", "search"], ["payoff", "gain", *paths]),
        "search": {"solve": np.arange(1, len(game.log) + 1)}
        | _numbered(game.log, ["agent", "step", "status"], ["payoff", "residual", "energy", *paths]),
    }
    found = made_from(Result(summary, tables, case), game.trials.case.locate.files)
    if found.status != "equilibrium":
        summary["message"] = _UNSETTLED.get(end, "the market with the committed sales fails the certificate")
        raise NotConverged(summary["message"], found)
    return found


def _committed(game: Game, warnings: list[str]) -> tuple[Result, str]:
    """The result and its case, in which the leaders' sales are written. The point is certified for that case."""
    trials, (position, market, solution, result) = game.trials, game.outcome
    if not position.sales:
        return result, market.case.json
    data = editable(market.case)
    for name, sales in position.sales.items():
        trials.commitments[name].write(data, market, sales)
    market, options = Market(load(data)), replace(trials.options, deadline=math.inf)
    residual = certify(market.problem, solution.point).residual
    result = assemble(market, solution, residual, outline(market, trials.method, options.tolerance, {}))
    try:
        again = solve_market(market, trials.method, options, {})[0]
    except FAILURES as error:
        pass_on_interrupt(error)
        return result, market.case.json
    for name in position.sales:
        if (loss := trials.payoffs(name, result) - trials.payoffs(name, again)) > 1e3 * game.negligible[name]:
            warnings.append(
                f"at the sales that {name} commits, prices are not unique. These are the best for it that were found; "
                f"another equilibrium pays it {figure(loss)} less"
            )
    return result, market.case.json


def _standing(game: Game, agent: Chooser, start: Outcome, end: str) -> dict[str, Any]:
    """`could_gain` counts the deviations that were tried while the others stood where they do now."""
    payoffs, payoff = game.trials.payoffs, game.payoff(agent)
    could_gain = float(np.nanmax([payoff, *game.tried(agent)]) - payoff) if end == "settled" else math.nan
    objective = payoffs.objective + (" less damage" if payoffs.damage else "") if agent.name == REGULATOR else "profit"
    return {
        "objective": objective.replace("_", " "),
        "leader": agent.commits,
        "choices": [choice.path for choice in agent.choices],
        "payoff": payoff,
        "payoff_at_start": payoffs(agent.name, start.result),
        "could_gain": could_gain,
        "starts": game.starts[agent.name],
    }


def _statement(agents: dict[str, dict[str, Any]], end: str, solves: int) -> str:
    if end != "settled":
        return f"This is only the last point of {solves:,} solves: {_UNSETTLED[end]}."
    starts, gain = sum(found["starts"] for found in agents.values()), max(f["could_gain"] for f in agents.values())
    effort = f"in {solves:,} solves, with a scan and climbs from {starts} {'start' if starts == 1 else 'starts'}"
    if len(agents) == 1:
        claim, doubt = "the best choice found", "It is not proven to be the best of all"
    else:
        claim, doubt = "where the best replies settled", "It is not proven to be a Nash equilibrium, or the only one"
    tried = f"gains more than {gain:.2g}" if gain else "gains anything"
    return f"This is {claim} {effort}. No deviation that was tried {tried}. {doubt}."


def _warnings(game: Game, failed: int) -> list[str]:
    found = []
    if failed:
        found.append(f"{failed} of {len(game.log)} choices that were tried gave no equilibrium, and were passed over")
    if REGULATOR in game.starts and not game.trials.payoffs.is_exact:
        found.append("demand is not integrable, so the regulator's surplus is Harberger's approximation from the start")
    if game.weak:
        where = ", ".join(f"{path} = {figure(value)}" for path, value in game.weak.numbers.items())
        found.append(f"there is also a weak equilibrium at {where}, which no agent prefers to this one")
    for agent in game.agents:
        if game.is_indifferent(agent):
            hint = ", given the others' choices; other starting values may lead to another equilibrium"
            found.append(f"nothing that {agent.name} chooses makes a difference to it" + hint * (len(game.agents) > 1))
    return found


def _choices(game: Game, agent: Chooser, start: Outcome) -> list[Table]:
    now, before = game.outcome.position, start.position
    numbers = [
        {"choice": c.path, "value": now.numbers[c.path], "start": before.numbers[c.path], "low": c.low, "high": c.high}
        for c in agent.choices
    ]
    tables = [tabulated(numbers, ["choice", *_MARKET], ["value", "start", "low", "high"])]
    if agent.commits:
        commitment = game.trials.commitments[agent.name]
        sales = commitment.table(start.market, value=now.sales[agent.name], start=before.sales[agent.name])
        tables.append(
            labelled("choice", "sales", sales) | dict.fromkeys(["low", "high"], np.full(length(sales), np.nan))
        )
    return [labelled("agent", agent.name, table) for table in tables]


def _numbered(records: list[dict[str, Any]], labels: list[str], figures: list[str]) -> Table:
    return {"round": np.array([record["round"] for record in records], dtype=int)} | tabulated(records, labels, figures)
