"""The proximal auction: each agent is held near its share of the last round's cleared market."""

import numpy as np

from eqrun.methods.auction.auctioneer import Auctioneer
from eqrun.methods.auction.bidders import Bidders
from eqrun.methods.iterative.driver import Stalled, Step, Steps
from eqrun.problem.labels import Role
from eqrun.problem.problem import Problem

_HIGHEST_PRICE = 1e8  # in natural units


def proximal_rounds(problem: Problem, bidders: Bidders) -> Steps:
    markets = bidders.markets
    worth = problem.program.row_worth[markets]
    auctioneer = Auctioneer(bidders.market, worth, worth * (problem.rows.role[markets] == Role.CLEARING))
    with bidders.subproblems.running():
        while True:
            call = auctioneer.call
            bids, point = bidders.answer(call)
            called = np.zeros(len(point.y))
            called[markets], point.y[markets] = call.prices, auctioneer.hear(bids)
            log = {
                "excess_demand": np.abs(np.bincount(bidders.market, bids)).max(initial=0.0),
                "price_change": np.abs((auctioneer.call.prices - call.prices) / worth).max(initial=0.0),
            }
            yield Step(point, log, called)
            if np.any(np.abs(point.y[markets]) > _HIGHEST_PRICE * worth):
                raise Stalled("a price rises without end", doubts_existence=True)
