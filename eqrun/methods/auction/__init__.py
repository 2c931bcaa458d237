"""Price auctions. An auctioneer calls prices, each agent solves its own problem and bids, and prices move."""

from eqrun.methods.auction.links import link_rounds
from eqrun.methods.auction.network import Network
from eqrun.methods.auction.proximal import proximal_rounds
from eqrun.methods.auction.routed import routed_rounds
from eqrun.methods.driver import Run
from eqrun.methods.options import Options
from eqrun.methods.subproblems import DEFAULT_SOLVER
from eqrun.problem.problem import Problem


def start(problem: Problem, options: Options) -> Run:
    variant, solver = options.variant or "proximal", options.solver or DEFAULT_SOLVER
    if variant == "proximal":
        return Run(variant, solver, proximal_rounds(problem, options), most_iterations=10_000, patience=600)
    rounds = (link_rounds if variant == "links" else routed_rounds)(Network(problem, variant), options)
    advice = "This variant needs bids that vary smoothly with prices; --variant proximal does not"
    return Run(variant, solver, rounds, most_iterations=5_000, patience=200, advice=advice)
