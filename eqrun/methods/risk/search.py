"""From one start or several to certified equilibria."""

import time
from collections.abc import Iterator

import numpy as np

from eqrun.methods.direct import solve_directly
from eqrun.methods.iterative.driver import STOPS, Stalled, as_stall, keep_users_limits
from eqrun.methods.no_equilibrium import raise_if_none
from eqrun.methods.options import Options
from eqrun.methods.risk.conditions import Conditions
from eqrun.methods.risk.path import Path, Start
from eqrun.problem.labels import Role
from eqrun.problem.problem import Unbounded
from eqrun.problem.program import Point
from eqrun.problem.risk.certificate import appraise, certify_under_risk
from eqrun.problem.risk.risk import Found, Risk
from eqrun.problem.scaling import Scaling

_TRIES = 6  # starts, where one equilibrium is enough
_PATIENCE = 40  # steps that do not halve the error; a path takes at most six times as many in all
_BRANCHES_PER_STEP = 6  # more patience for a large tree, whose kinks are passed a few at a time
_NEAR = 1e-5  # the error from which every step is put to the certificate
_MARGIN = 1e-3  # of the tolerance: where a start stops, unless its steps stop helping first
_DISTINCT = 100.0  # tolerances: the least difference between two equilibria


class Search:
    def __init__(self, risk: Risk, options: Options) -> None:
        self._risk, self._options, self._began = risk, options, time.perf_counter()
        # Whoever decides nothing across a branching needs no unknowns: its tails follow from its profits.
        self._deciding = np.unique(risk.view[risk.links.owner])
        self._conditions = Conditions(risk.among(self._deciding))
        self.best = self._judged(self._conditions.start())
        self.found: list[Found] = []
        self.history: list[dict[str, float]] = []
        self.starts, self.stall = 0, Stalled("")

    def run(self) -> None:
        """Raises `Infeasible` or `Unbounded` where there is no equilibrium."""
        options = self._options
        try:
            while self.starts < (options.starts or 1) or (not self.found and self.starts < _TRIES):
                for way in self._ways(self._start(self.starts)):
                    if (end := self._follow(way)).residual <= options.tolerance:
                        self._add(end)
                        break
                self.starts += 1
            if not self.found:
                self.stall = Stalled(f"none of {self.starts} starts reached the tolerance; try more with --starts")
        except STOPS as stop:
            self.stall = as_stall(stop, options)
            if not self.found:
                self._add(self.best)

    def _start(self, seed: int) -> Start:
        """The first is risk neutral. Each other mixes two sets of scenarios that might be the worst."""
        if not seed:
            return Start()
        risk, draws = self._conditions.risk, np.random.default_rng(seed)
        one, other = (risk.forks.value(draws.normal(size=risk.shape), risk.weight, risk.tail).tails for _ in "12")
        tails = one + draws.uniform(size=risk.weight.shape) * (other - one)
        # A spring that fades leads to stable equilibria. One that snaps can also reach those between them.
        return Start(tails, 10 ** -draws.uniform(3, 8), (0.0, 0.3, 0.6)[seed % 3])

    def _ways(self, start: Start) -> Iterator[Start]:
        """The quickest first. Each is asked for only if those before it have failed."""
        yield start
        if not self.starts:
            self._raise_if_none()
            if (neutral := self._neutral()) is not None:
                yield start._replace(cautious=True, near=neutral)
        yield start._replace(cautious=True)

    def _neutral(self) -> Point | None:
        options = Options(None, None, self._options.tolerance, deadline=self._options.deadline, workers=1)
        try:
            solution = solve_directly(self._risk.problem, options)
        except Unbounded:
            return None
        if solution.at_users_limit:
            raise Stalled(solution.stopped, at_users_limit=True)
        return None if solution.stopped else solution.point

    def _follow(self, start: Start) -> Found:
        options, best, least, improved = self._options, None, np.inf, 0
        patience = _PATIENCE + len(self._risk.forks) // _BRANCHES_PER_STEP
        with np.errstate(all="ignore"):
            for step, (z, error, barrier) in enumerate(Path(self._conditions, start)):
                trial = self._judged(z) if error < _NEAR or not step % 10 else None
                better = trial is not None and (best is None or trial.residual < best.residual)
                if trial and better:
                    best, self.best = trial, min(self.best, trial, key=lambda found: found.residual)
                if error < least / 2:
                    least, improved = error, step
                if step:
                    self._log(trial.residual if trial else error, barrier)
                if best and best.residual <= options.tolerance * (_MARGIN if better else 1.0):
                    break
                keep_users_limits(options, len(self.history))
                if step >= 6 * patience or step - improved >= patience:
                    break
        return best or self.best._replace(residual=np.inf)

    def _log(self, residual: float, barrier: float) -> None:
        row = {"iteration": len(self.history) + 1, "seconds": time.perf_counter() - self._began, "residual": residual}
        self.history.append(row | {"start": self.starts + 1, "barrier": barrier})
        if self._options.on_iteration:
            self._options.on_iteration(self.history[-1])

    def _judged(self, z: np.ndarray) -> Found:
        with np.errstate(all="ignore"):
            point, chosen = self._conditions.read(z)
            tails = appraise(self._risk, point)[0].tails
            tails[self._deciding] = chosen
            return Found(point, tails, certify_under_risk(self._risk, point, tails))

    def _add(self, new: Found) -> None:
        if new.residual > self._options.tolerance:
            return
        for position, known in enumerate(self.found):
            if self._distance(known.point, new.point) <= _DISTINCT * self._options.tolerance:
                self.found[position] = known._replace(starts=known.starts + 1)
                return
        self.found.append(new)

    def _distance(self, one: Point, other: Point) -> float:
        """The largest relative difference in what a market buys, or in the price at which it does."""
        problem = self._risk.problem
        load, clearing = problem.variables.role == Role.CONSUMPTION, problem.rows.role == Role.CLEARING
        clearing &= abs(problem.program.matrix) @ np.abs(one.x) > self._options.tolerance * problem.rows.unit
        quantities = np.abs(one.x - other.x)[load] / np.maximum(np.abs(one.x), problem.variables.unit)[load]
        prices = np.abs(one.y - other.y)[clearing] / np.maximum(np.abs(one.y), problem.rows.worth)[clearing]
        return float(max(quantities.max(initial=0.0), prices.max(initial=0.0)))

    def _raise_if_none(self) -> None:
        """Risk changes no limit. But a gain without end that is only expected may not tempt the averse."""
        risk = self._risk
        try:
            raise_if_none(Scaling(risk.problem), self._options)
        except Unbounded as ray:
            size = np.abs(ray.direction) / risk.problem.variables.unit
            if not (size[risk.links.first] > self._options.tolerance * size.max()).any():
                raise
