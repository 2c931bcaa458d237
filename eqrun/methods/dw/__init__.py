"""Dantzig-Wolfe decomposition for variational inequalities."""

import numpy as np
import scipy.sparse as sp

from eqrun.errors import MethodError
from eqrun.methods.dw.artificials import Artificials
from eqrun.methods.dw.grid import GridLimits
from eqrun.methods.dw.linking import Linking, by_agent, by_region, by_stage, is_wide
from eqrun.methods.dw.pricing import Pricing
from eqrun.methods.dw.proposals import Proposals
from eqrun.methods.iterative.driver import Run, Step, Steps
from eqrun.methods.iterative.master import Master
from eqrun.methods.iterative.tangents import Anchor, diagonalised, symmetrised
from eqrun.methods.options import Options
from eqrun.problem.island_totals import is_grid
from eqrun.problem.problem import Problem
from eqrun.problem.program import Program

_CONVEX_MASTERS = ("approximate", "pies")
_PULL = 0.02
_PULL_ON_GRID = 0.3  # a piece is then a whole market, whose merit order would swing far from the master's point


def start(problem: Problem, options: Options) -> Run:
    variant = options.variant or _fastest(problem)
    if variant in _CONVEX_MASTERS and problem.is_kinked:
        raise MethodError(
            f"the {variant} variant's master leaves out the cross effects that a price_cap under market power consists "
            "of. Leave --variant out"
        )
    linking: Linking
    if variant == "regional":
        linking = by_region(problem)
    elif variant == "stage":
        linking = by_stage(problem)
    elif variant == "modified" or (variant in _CONVEX_MASTERS and is_grid(problem).any()):
        linking = GridLimits(problem)
    else:
        linking = by_agent(problem)
    pull = _PULL_ON_GRID if isinstance(linking, GridLimits) else _PULL
    pricing, master = Pricing(linking.own, pull, options), Master(options)
    pieces, steps = pricing.pieces, _steps(linking, pricing, master, variant, options, problem.money)
    return Run(variant, pieces.convex_solver, steps, 2000, patience=150, sizes=lambda: pieces.sizes(master.largest))


def _fastest(problem: Problem) -> str:
    if is_wide(problem):
        return "stage"
    if not is_grid(problem).any():
        return "standard"
    return "modified" if problem.program.is_symmetric or problem.is_kinked else "pies"


def _steps(linking: Linking, pricing: Pricing, master: Master, variant: str, options: Options, money: float) -> Steps:
    own, anchor = linking.own, Anchor(linking.own, options.tolerance)
    artificials, solver = Artificials(linking.opening), options.solver or "piqp"
    with pricing.pieces.running(), master.running():
        proposals = Proposals(pricing.pieces, pricing.propose(linking.shared.matrix.T @ linking.opening, anchor.x).x)
        anchor.move(proposals.x)
        while True:
            linking.tighten(proposals.x)
            shared, columns = linking.shared, len(proposals)
            affine = anchor.tangent(_master_slopes(own, anchor.x, variant))
            found = master.solve(artificials.added_to(proposals.master(affine, shared), shared), solver)
            proposals.adopt(found.x)
            anchor.move(proposals.x)

            x, prices = anchor.inside(proposals.x), found.y[: len(shared.rhs)]
            charges = shared.matrix.T @ prices
            pricing.scale(abs(shared.matrix).T @ np.abs(prices))
            proposal = pricing.propose(charges, anchor.x)
            move, true = proposal.x - proposals.x, own.mapping(anchor.x)
            log = {
                "gap": (true + charges) @ move * money,
                "mapping_gap": (affine.mapping(x) - true) @ move * money,
                "artificial": np.abs(found.x[columns:]).max(initial=0.0),
                "columns": columns,
                "rows": len(shared.rhs),
            }
            yield Step(linking.restore(x, proposal.y, prices), log)

            between = artificials.follow(prices, found.x[columns:], shared.matrix @ move, log["gap"] / money)
            pricing.follow(move)
            proposals.add(proposal.x)
            proposals.add(pricing.propose(shared.matrix.T @ between, anchor.x).x)


def _master_slopes(own: Program, x: np.ndarray, variant: str) -> sp.csr_array:
    if variant == "approximate":
        return symmetrised(own, x)
    return diagonalised(own.jacobian(x)) if variant == "pies" else own.jacobian(x)
