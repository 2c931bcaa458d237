"""Each firm's and operator's own problem at the stored prices, solved through cvxpy."""

import warnings
from dataclasses import replace
from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from eqrun.analysis.verification.conditions import Conditions
from eqrun.analysis.verification.kinked_revenue import KinkedRevenue
from eqrun.problem.labels import MARKET, Agent, Labels, Role
from eqrun.problem.program import Point
from eqrun.problem.scaling import scale_entries
from eqrun.table import Coded, Table

# A price taker without a capacity limit would gain without end from the last digit of a price, so a decision may
# move by this many times its size. Profit is concave: whoever gains further out also gains within this reach.
REACH = 10.0


class Deviations:
    """A step away from the stored decisions loses gradient'step + step'bend step / 2 + curved costs.

    Under a price cap, it gains what its move along the kinked demand curve earns.
    """

    def __init__(self, conditions: Conditions) -> None:
        self._conditions, stored = conditions, conditions.stored
        self._market, self._problem, self._x = stored.market, stored.market.problem, stored.x
        program, labels = self._problem.program, self._problem.variables
        self._costs = [term for term in program.terms if term.curve.name in ("power_cost", "golombek_cost")]
        smooth = replace(program, terms=tuple(term for term in program.terms if term.curve.name == "curve: isoelastic"))
        self._outlook = stored.market.kinks.outlook(self._x)
        self._gradient = smooth.reduced_costs(Point(self._x, stored.y * (self._problem.rows.owner == MARKET)))
        slopes = sp.coo_array(smooth.jacobian(self._x))
        kept = labels.owner[slopes.row] == labels.owner[slopes.col]
        own = sp.csr_array((slopes.data[kept], (slopes.row[kept], slopes.col[kept])), shape=slopes.shape)
        # The mapping holds the price still. A seller who deviates also expects to move it, which doubles the slope.
        bend = sp.diags_array(np.where(labels.role == Role.SALE, 1.0, 0.5)) @ own
        self._bend = sp.csr_array(bend + bend.T)
        self._as_seen = program  # with the probabilities that agents hold
        self.warnings: list[str] = []

    def table(self, y: np.ndarray, tolerance: float) -> Table:
        """Per agent its gain, and how much of a gain errors of the tolerance's size explain at multipliers `y`."""
        problem, program, x = self._problem, self._problem.program, self._x
        owner, unit = problem.variables.owner, problem.variables.unit
        step, least = np.zeros(len(x)), (program.lower - x)[self._outlook.sale]
        revenue = KinkedRevenue(self._outlook, least, crossing=False)
        for kind in sorted(set(problem.agent.tolist()) - {Agent.CONSUMERS}):
            step[problem.agent == kind] = self._best_step(Agent(kind), revenue)
        if revenue.two_sided.any():
            across = step.copy()
            across[problem.agent == Agent.FIRM] = self._best_step(Agent.FIRM, KinkedRevenue(self._outlook, least, True))
            step = np.where((self._gains(across) > self._gains(step))[owner], across, step)
            self.warnings.append(
                "a firm sells less than its forward sales under a price cap, so its profit is not concave; deviations "
                "across the kink were tried in all such markets together, and not in each alone"
            )
        # A wrong price earns on the whole step; a wrong quantity earns its reduced cost or its row's multiplier.
        doubt = tolerance * np.where(self._conditions.stored.derived, self._conditions.stored.chain, 1)
        allowed = (tolerance + self._conditions.spread) * program.worth * np.abs(step)
        allowed += doubt * unit * (program.worth + np.abs(self._as_seen.reduced_costs(Point(x, y))))
        on_rows = self._conditions.row_doubt * np.abs(y) + tolerance * program.row_worth * abs(program.matrix @ step)
        limits = program.inequality
        allowed = self._by_owner(problem.variables, allowed) + self._by_owner(problem.rows[limits], on_rows[limits])
        shown = np.flatnonzero(problem.agents != Agent.CONSUMERS)
        return {
            "agent": Coded.of(self._market.builder.owner_names)[shown],
            "kind": Coded(problem.agents[shown], [agent.name.lower() for agent in Agent]),
            "gain": np.maximum(self._gains(step), 0.0)[shown] + 0.0,
            "allowed": allowed[shown],
        }

    def _by_owner(self, labels: Labels, money: np.ndarray) -> np.ndarray:
        return np.bincount(labels.owner, money, len(self._problem.agents))

    def _gains(self, step: np.ndarray) -> np.ndarray:
        """Per owner."""
        loss = step * (self._gradient + self._bend @ step / 2) + self._curved_loss(step)
        return -self._by_owner(self._problem.variables, loss)

    def _curved_loss(self, step: np.ndarray) -> np.ndarray:
        """Per variable, from cost curves and price caps."""
        x, sale = self._x, self._outlook.sale
        loss = np.zeros(len(x))
        for term in self._costs:
            loss[term.columns] += term.curve.cost((x + step)[term.columns]) - term.curve.cost(x[term.columns])
        loss[sale] -= self._outlook.windfall(step[sale])
        return loss

    def _best_step(self, kind: Agent, revenue: KinkedRevenue) -> np.ndarray:
        """Agents share nothing at given prices, so all of one kind go to the solver together."""
        problem, program, x = self._problem, self._problem.program, self._x
        chosen = np.flatnonzero(problem.agent == kind)
        rows = np.flatnonzero((problem.rows.owner != MARKET) & (problem.agents[problem.rows.owner] == kind))
        unit, level = problem.variables.unit[chosen], x[chosen]
        money = float(np.exp(np.log(program.worth[chosen] * unit).mean()))
        reach = REACH * np.maximum(1.0, np.abs(level) / unit)
        # Staying put is always allowed: how well the stored decisions keep their limits is a check of its own.
        lower = np.clip((program.lower[chosen] - level) / unit, -reach, 0.0)
        upper = np.clip((program.upper[chosen] - level) / unit, 0.0, reach)
        step = cp.Variable(len(chosen), bounds=[lower, upper])
        book = self._book(chosen, money)
        losses = [self._quadratic_loss(chosen, step, money), *self._curved_costs(chosen, step, book)]
        matrix = scale_entries(program.matrix[rows][:, chosen], 1 / problem.rows.unit[rows], unit)
        room = np.maximum(program.rhs - program.matrix @ x, 0.0)[rows] / problem.rows.unit[rows]
        limits = program.inequality[rows]
        constraints = [matrix[~limits] @ step == 0] if (~limits).any() else []
        constraints += [matrix[limits] @ step <= room[limits]] if limits.any() else []
        if kind is Agent.FIRM and len(capped := np.searchsorted(chosen, self._outlook.sale)):
            kinked, pieces = revenue.loss(step[capped], unit[capped], book[:, capped])
            losses, constraints = [*losses, kinked], constraints + pieces
        objective, pieces = self._objective(chosen, sum(losses), money)
        own = cp.Problem(cp.Minimize(objective), constraints + pieces)
        attempts: dict[str, dict[str, Any]] = {
            "PIQP": {"eps_abs": 1e-10, "eps_rel": 1e-11, "iterative_refinement_always_enabled": True},
            "CLARABEL": {"tol_feas": 1e-10, "tol_gap_abs": 1e-10, "tol_gap_rel": 1e-10},
        }
        for solver in attempts if own.is_qp() else ["CLARABEL"]:
            try:
                with warnings.catch_warnings(action="ignore"):
                    own.solve(solver=solver, **attempts[solver])
            except cp.SolverError:
                continue
            if own.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
                return np.clip(step.value, lower, upper) * unit
        self.warnings.append(f"no gain was found for the kind {kind.name.lower()}; its marginal conditions decide")
        return np.full(len(chosen), np.nan)

    def _book(self, chosen: np.ndarray, money: float) -> sp.csc_array:
        """Accounts x these variables, in units of `money`. One account will do where only the expected total counts."""
        return sp.csc_array(np.full((1, len(chosen)), 1 / money))

    def _quadratic_loss(self, chosen: np.ndarray, step: Any, money: float) -> Any:
        unit = self._problem.variables.unit[chosen]
        loss = (self._gradient[chosen] * unit / money) @ step
        if (bend := scale_entries(self._bend[chosen][:, chosen], unit / money, unit)).nnz:
            loss += cp.quad_form(step, self._convex(bend) / 2, assume_PSD=True)
        return loss

    def _objective(self, chosen: np.ndarray, losses: Any, money: float) -> tuple[Any, list[Any]]:
        """From the losses per account, with any constraints that it needs."""
        return cp.sum(losses), []

    def _curved_costs(self, chosen: np.ndarray, step: Any, book: sp.csc_array) -> list[Any]:
        """Per account, what they rise by."""
        position, costs = np.full(len(self._x), -1), []
        position[chosen] = np.arange(len(chosen))
        for term in self._costs:
            curve: Any = term.curve
            if not len(mine := np.flatnonzero(position[term.columns] >= 0)):
                continue
            variables = term.columns[mine]
            unit = self._problem.variables.unit[variables]
            level = np.maximum(self._x[variables], 0.0) / unit + step[position[variables]]
            accounts = book[:, position[variables]]
            costs.append(-accounts @ curve.cost(self._x[term.columns])[mine])
            if curve.name == "golombek_cost":
                half = len(mine) // 2
                rate, headroom, factor = level[:half], level[half:], curve.g[mine[:half]] * unit[:half]
                costs.append((accounts[:, :half] * factor) @ (rate + cp.rel_entr(headroom, rate + headroom)))
                continue
            exponent = curve.exponent[mine]
            factor = curve.coefficient[mine] * unit**exponent
            for power in np.unique(exponent):
                same = np.flatnonzero(exponent == power)
                costs.append((accounts[:, same] * factor[same]) @ cp.power(level[same], float(power), approx=False))
        return costs

    def _convex(self, bend: sp.csr_array) -> sp.csr_array:
        """Where profit is not concave, a stiffer problem still finds a deviation that gains, if a small one does."""
        excess = abs(bend).sum(axis=1) - 2 * bend.diagonal()
        if (excess <= 0).all():
            return bend
        shifted = sp.csc_array(bend + 1e-10 * abs(bend).max() * sp.eye_array(bend.shape[0]))
        factors = splu(shifted, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
        if (factors.U.diagonal() > 0).all():
            return bend
        self.warnings.append("a firm's profit is not concave in its sales, so only small deviations are ruled out")
        return sp.csr_array(bend + sp.diags_array(np.maximum(excess, 0.0)))
