"""Price auctions. An auctioneer calls prices, each agent solves its own problem and bids, and prices move."""

from eqrun.errors import MethodError
from eqrun.methods.auction.bidders import Bidders
from eqrun.methods.auction.links import link_rounds
from eqrun.methods.auction.network import Network
from eqrun.methods.auction.proximal import proximal_rounds
from eqrun.methods.auction.routed import routed_rounds
from eqrun.methods.iterative.driver import Run
from eqrun.methods.options import Options
from eqrun.problem.problem import Problem


def start(problem: Problem, options: Options) -> Run:
    variant = options.variant or "proximal"
    if problem.is_kinked:
        raise MethodError(
            "an auction needs sellers who can bid at given prices, and a price_cap under market power ties their "
            "mark-ups to the quantity bought. Use --method direct, benders or dw"
        )
    if variant == "proximal":
        bidders = Bidders(problem, options)
        agents, rounds = bidders.subproblems, proximal_rounds(problem, bidders)
        return Run(variant, agents.convex_solver, rounds, most_iterations=10_000, patience=600, sizes=agents.sizes)
    rounds = (link_rounds if variant == "links" else routed_rounds)(Network(problem, variant), options)
    advice = "This variant needs bids that vary smoothly with prices; --variant proximal does not"
    return Run(variant, options.solver or "piqp", rounds, most_iterations=5_000, patience=200, advice=advice)
