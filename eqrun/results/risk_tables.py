"""What risk adds to the results: each agent's probabilities, profits and value, and the equilibria that were found."""

from typing import Any

import numpy as np

from eqrun.market.market import Market
from eqrun.market.risk.attitudes import attitudes
from eqrun.problem.labels import Agent
from eqrun.problem.problem import Solution
from eqrun.problem.program import Point
from eqrun.problem.risk.risk import Found, Risk, RiskSolution
from eqrun.results.accounts import settle
from eqrun.table import Coded, Table, concatenate, length

_PER_EQUILIBRIUM = ("prices", "expansions", "risk_values")


def risk_table_names(starts: int | None) -> list[str]:
    """The tables that a solve writes beside the usual ones, if its case mentions risk."""
    searched = ["equilibria", *(f"equilibria_{name}" for name in _PER_EQUILIBRIUM)]
    return ["risk_values", "risk_probabilities", "scenario_profits", *(searched if starts else [])]


def risk_results(market: Market, solution: Solution) -> tuple[dict[str, Table], dict[str, Any]]:
    """The tables, and the entries of the summary."""
    risk = market.risk
    if not (risk and isinstance(solution, RiskSolution)):
        return {}, {}
    tables = risk_tables(market, risk, solution.point, solution.tails)
    premia = risk.profits(solution.point) * (
        risk.forks.probability - risk.forks.adjusted(risk.odds_by_owner(solution.tails))
    )
    kind = "traded" if risk.traded else "untraded"
    summary: dict[str, Any] = {"risk": kind if risk.averse else "neutral", "risk_premium": float(premia.sum())}
    if solution.found:
        tables |= _equilibria(market, risk, solution.found)
        summary["equilibria"] = len(solution.found)
    return tables, summary


def risk_tables(market: Market, risk: Risk, point: Point, tails: np.ndarray) -> dict[str, Table]:
    timeline, forks, agents = market.case.timeline, risk.forks, market.problem.agents
    shown = np.flatnonzero(agents != Agent.CONSUMERS)
    odds = risk.odds_by_owner(tails)[shown]
    profits, adjusted = risk.profits(point)[shown], forks.adjusted(odds)
    held = [held for held, agent in zip(attitudes(market.builder), agents, strict=True) if agent != Agent.CONSUMERS]
    expected, value = profits @ forks.probability, (profits * adjusted).sum(axis=1)
    who: Table = {
        "agent": Coded.of(market.builder.owner_names)[shown],
        "kind": Coded(agents[shown], [agent.name.lower() for agent in Agent]),
    }

    def by_scenario(states: np.ndarray, **figures: np.ndarray) -> Table:
        agent, state = np.repeat(np.arange(len(shown)), len(states)), np.tile(states, len(shown))
        keys = {name: column[agent] for name, column in who.items()}
        keys["scenario"] = Coded(timeline.scenario[state], timeline.scenarios)
        branch = forks.of_state[state]
        return keys | {name: np.broadcast_to(array, odds.shape)[agent, branch] + 0.0 for name, array in figures.items()}

    return {
        "risk_values": who
        | {
            "weight": np.array([attitude.weight if attitude else 0.0 for attitude in held], dtype=float),
            "tail": np.array([attitude.tail if attitude else 1.0 for attitude in held], dtype=float),
            "expected_profit": expected + 0.0,
            "value": value + 0.0,
            "risk_premium": expected - value + 0.0,
        },
        "risk_probabilities": by_scenario(
            forks.first_states, probability=forks.chance, adjusted_probability=forks.chance * odds
        ),
        "scenario_profits": by_scenario(
            np.flatnonzero(timeline.is_leaf),
            probability=forks.probability,
            adjusted_probability=adjusted,
            profit=(forks.paths @ profits.T).T,
        ),
    }


def _equilibria(market: Market, risk: Risk, found: tuple[Found, ...]) -> dict[str, Table]:
    parts: dict[str, list[Table]] = {name: [] for name in _PER_EQUILIBRIUM}
    totals = []
    for number, one in enumerate(found, 1):
        reading = market.read(one.point)
        tables = market.tables(reading) | risk_tables(market, risk, one.point, one.tails)
        for name, part in parts.items():
            part.append({"equilibrium": np.full(length(tables[name]), number), **tables[name]})
        accounts = settle(market, reading)
        totals.append((accounts.total_cost, accounts.totals["payments"], accounts.totals["profits"]))
    overview: Table = {
        "equilibrium": np.arange(1, len(found) + 1),
        "starts": np.array([one.starts for one in found]),
        "residual": np.array([one.residual for one in found]),
        **dict(zip(("total_cost", "payments", "profits"), np.array(totals).T, strict=True)),
    }
    return {"equilibria": overview} | {f"equilibria_{name}": concatenate(part) for name, part in parts.items()}
