"""Who pays and earns what, in expected and discounted money."""

from typing import NamedTuple

import numpy as np

from eqrun.market.building.reading import Reading
from eqrun.market.market import Market
from eqrun.problem.labels import MARKET, Agent, Role
from eqrun.table import Coded, Table


class Accounts(NamedTuple):
    firms: Table
    operators: Table
    total_cost: float
    totals: dict[str, float]  # payments = total_cost + penalties + profits + operator_rents + resource_rents


def settle(market: Market, reading: Reading) -> Accounts:
    problem, x, y = market.problem, reading.point.x, reading.point.y
    program, owner, agents = problem.program, problem.variables.owner, problem.agents

    def by_owner(money: np.ndarray) -> np.ndarray:
        return np.bincount(owner, money, len(agents))

    # On all but sales and consumption, the mapping is the gradient of a cost.
    spent = x * (program.cost + program.slopes.diagonal() * x / 2)
    for term in program.terms:
        spent[term.columns] += term.curve.cost(x[term.columns])
    spent[np.isin(problem.variables.role, (Role.SALE, Role.CONSUMPTION))] = 0.0
    shortfall = market.contracts.shortfall
    penalties, taxes = spent[shortfall[shortfall >= 0]].sum(), market.resources.taxes(reading)
    cost = by_owner(spent)
    cost[: len(market.plants.fixed_costs)] += market.plants.fixed_costs
    total_cost = cost.sum() - penalties - taxes.sum()

    services = (problem.rows.owner == MARKET) & (problem.rows.role != Role.CLEARING)
    charges = by_owner(x * (program.matrix.T @ (y * services)))
    revenue, delivery_fees, payments = market.sales.receipts(reading)
    sells = np.isin(agents, (Agent.FIRM, Agent.TRADER))
    revenue = np.where(sells, revenue, -charges)
    revenue[market.resources.items.owner] += taxes
    cost = np.where(sells, cost + charges + delivery_fees, cost)
    profit = revenue - cost

    names = Coded.of(market.builder.owner_names)
    firms, operators = np.flatnonzero(agents == Agent.FIRM), np.flatnonzero(agents > Agent.CONSUMERS)
    resource_rents = profit[agents == Agent.RESOURCE].sum()
    totals = {
        "payments": payments,
        "penalties": penalties,
        "profits": profit[firms].sum(),
        "operator_rents": profit[operators].sum() - resource_rents,
        "resource_rents": resource_rents,
    }
    return Accounts(
        firms={"firm": names[firms], "revenue": revenue[firms], "cost": cost[firms], "profit": profit[firms]},
        operators={
            "operator": names[operators],
            "kind": Coded(agents[operators], [agent.name.lower() for agent in Agent]),
            "revenue": revenue[operators] + 0.0,
            "cost": cost[operators],
            "rent": profit[operators] + 0.0,
        },
        total_cost=float(total_cost),
        totals={name: float(money) for name, money in totals.items()},
    )
