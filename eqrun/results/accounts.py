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
    earnings: np.ndarray  # per variable; its sum by owner is the profit or rent, before fixed costs
    spent: np.ndarray  # per variable: its running or investment cost, with taxes


def settle(market: Market, reading: Reading) -> Accounts:
    problem, x, y = market.problem, reading.point.x, reading.point.y
    program, owner, agents = problem.program, problem.variables.owner, problem.agents

    # On all but sales and what consumers decide, the mapping is the gradient of a cost.
    spent = x * (program.cost + program.slopes.diagonal() * x / 2)
    for term in program.terms:
        spent[term.columns] += term.curve.cost(x[term.columns])
    buying = problem.agent == Agent.CONSUMERS
    # A resource's keeper has no costs: a buy-out is money that it takes.
    spent[buying | (problem.variables.role == Role.SALE) | (problem.agent == Agent.RESOURCE)] = 0.0
    penalties, taxed, plants = 0.0, 0.0, market.plants
    if market.contracts:
        penalties = spent[market.contracts.shortfall[market.contracts.shortfall >= 0]].sum()
    if market.resources:
        by_variable, taxes = market.resources.taxes(reading)
        taxed = by_variable[~buying].sum()
    fixed_costs = np.bincount(plants.items.owner, plants.fixed_costs, len(agents))
    total_cost = spent.sum() + fixed_costs.sum() - penalties - taxed

    services = (problem.rows.owner == MARKET) & (problem.rows.role != Role.CLEARING)
    charges = x * (program.transpose @ (y * services)) * ~buying
    receipts, delivery_fees, payments = market.sales.receipts(reading)
    sells = (problem.agent == Agent.FIRM) | (problem.agent == Agent.TRADER)
    income, outlay = np.where(sells, receipts, -charges), np.where(sells, spent + charges + delivery_fees, spent)
    revenue = np.bincount(owner, income, len(agents)).astype(float)  # without any variable, it counts in integers
    if market.resources:
        revenue[market.resources.items.owner] += taxes
    cost = np.bincount(owner, outlay, len(agents)) + fixed_costs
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
        earnings=income - outlay,
        spent=spent,
    )
