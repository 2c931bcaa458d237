"""Fit conduct, and demand levels, to observations by damped Gauss-Newton steps within bounds."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import lsq_linear
from scipy.sparse.csgraph import connected_components

from eqrun.analysis.calibration.fitted_case import FittedFile, inputs
from eqrun.analysis.calibration.observations import KINDS, Observations, read_observations
from eqrun.analysis.calibration.parameters import Parameters
from eqrun.analysis.calibration.sensitivity import derivatives
from eqrun.analysis.study import heading
from eqrun.case.documents.file_names import is_frame, table_file
from eqrun.case.sheets.read import TableLike
from eqrun.errors import NoEquilibrium, NotConverged
from eqrun.loading import CaseLike, load
from eqrun.market.market import Market
from eqrun.market.risk.attitudes import refuse_risk
from eqrun.methods.catalogue import default_tolerance
from eqrun.methods.options import Options
from eqrun.problem.program import Point
from eqrun.results.result import Result, columns, made_from
from eqrun.solving import solve_market
from eqrun.table import Coded, Table, numbers

_MOST_SOLVES = 100
_TOLERANCE = default_tolerance("direct")  # no fit can be closer than the equilibria are
_FLOOR = 1e-6  # price takers' sales need not be unique, and then have no derivative
_TAKER = 1e-3  # conduct below this is price taking
_LOW = 0.1  # conduct from which a descent sets out upwards
_RANK = 1e-5  # the relative effect on the observations that counts as none


@dataclass(frozen=True)
class _Trial:
    values: np.ndarray
    market: Market
    point: Point
    prices: np.ndarray  # of all markets
    predicted: np.ndarray
    errors: np.ndarray  # in natural units

    @property
    def misfit(self) -> float:
        return float(np.sqrt(np.mean(self.errors**2)))


class _Fit:
    def __init__(self, parameters: Parameters, seen: Observations) -> None:
        self.parameters, self.seen = parameters, seen
        self.misfits: list[float] = []  # one per solve
        self.warnings: list[str] = []
        market, demands = parameters.market, parameters.market.demands
        load = demands.quantity.ravel()[seen.market]
        price_scale = market.problem.variables.worth[load] / demands.weight[seen.market]
        self._scale = np.where(seen.kind == 0, price_scale, market.problem.variables.unit[load])
        sale = np.full((len(market.builder.places.firms), *demands.shape), -1)
        sale[market.sales.firm, market.sales.demand] = market.sales.index
        self._variable = np.where(seen.firm >= 0, sale.reshape(len(sale), -1)[seen.firm, seen.market], load)

    def _observe(self, prices: np.ndarray, x: np.ndarray) -> np.ndarray:
        """A firm that cannot reach a market sells 0 there."""
        levels = x[self._variable] * (self._variable >= 0)[:, None]
        return np.where((self.seen.kind == 0)[:, None], prices[self.seen.market], levels)

    def solve(self, values: np.ndarray) -> _Trial:
        self.misfits.append(np.nan)
        market = self.parameters.market_at(values)
        result, solution = solve_market(market, "direct", Options(None, None, _TOLERANCE), {})
        prices = numbers(columns(result, "prices"), "price")
        predicted = self._observe(prices[:, None], solution.point.x[:, None])[:, 0]
        trial = _Trial(values, market, solution.point, prices, predicted, (predicted - self.seen.value) / self._scale)
        self.misfits[-1] = trial.misfit
        return trial

    def attempt(self, values: np.ndarray) -> _Trial | None:
        try:
            return self.solve(values)
        except (NoEquilibrium, NotConverged):
            return None

    def jacobian(self, trial: _Trial) -> np.ndarray:
        return (
            self._observe(*derivatives(self.parameters, trial.values, trial.market, trial.point)) / self._scale[:, None]
        )

    def descend(self, best: _Trial, fall: np.ndarray | float = 10.0) -> tuple[_Trial, np.ndarray, bool]:
        """The best trial, its Jacobian, and whether no step improves on it."""
        jacobian, damping, count = self.jacobian(best), 1e-10, len(best.values)
        while len(self.misfits) < _MOST_SOLVES:
            # Sales go with 1 / conduct, so a straight line overshoots towards 0: a value falls by `fall` at most.
            lower, upper = np.maximum(best.values / fall, _FLOOR), self.parameters.upper
            size = np.maximum(np.linalg.norm(jacobian, axis=0), 1e-2)
            reduced = np.asarray(np.linalg.qr(np.column_stack([jacobian / size, -best.errors]), mode="r"))
            matrix = np.vstack([reduced[:, :-1], np.sqrt(damping) * np.eye(count)])
            bounds = (lower - best.values) * size, (upper - best.values) * size
            step = lsq_linear(matrix, np.append(reduced[:, -1], np.zeros(count)), bounds, "bvls", 1e-14).x / size
            promised = best.misfit - np.sqrt(np.mean((best.errors + jacobian @ step) ** 2))
            if promised < 1e-5 * best.misfit + _TOLERANCE / 100:
                return best, jacobian, True
            trial = self.attempt(np.clip(best.values + step, lower, upper))
            if trial and trial.misfit < best.misfit:
                damping *= 0.1 if best.misfit - trial.misfit > promised / 4 else 4.0
                best, jacobian, damping = trial, self.jacobian(trial), max(damping, 1e-10)
            else:
                damping = max(10 * damping, 1e-2)
        return best, jacobian, False

    def run(self) -> tuple[_Trial, _Trial, np.ndarray, bool]:
        """Also returns the first trial."""
        parameters = self.parameters
        first = self.solve(np.where(parameters.initial > _FLOOR, parameters.initial, _LOW))
        best, jacobian, settled = self.descend(first)
        # A firm at its capacity does not respond to a little more market power, which stalls a descent from below.
        stalled = _idle(jacobian) & parameters.is_conduct & (best.values < 1)
        if stalled.any() and best.misfit > _TOLERANCE and (again := self.attempt(np.where(stalled, 1.0, best.values))):
            second = self.descend(again, np.where(stalled, 1.5, 10.0))  # gently, or it would overshoot again
            if second[0].misfit < best.misfit - _TOLERANCE:
                best, jacobian, settled = second
        # A price at its cap does not respond to a little less market power, which stalls a descent from above.
        if best.misfit > _TOLERANCE and _is_at_a_cap(best):
            low = np.where(parameters.is_conduct, np.minimum(best.values, _LOW), best.values)
            if (again := self.attempt(low)) and (second := self.descend(again))[0].misfit < best.misfit - _TOLERANCE:
                best, jacobian, settled = second
        # Price takers can swap customers at no cost, so forcing a fit to their own sales would distort the others.
        takers = np.flatnonzero(parameters.is_conduct & (best.values < _TAKER))
        theirs = np.isin(self.seen.firm, takers)
        if len(takers) > 1 and best.misfit > _TOLERANCE and theirs.any() and (self.seen.firm < 0).any():
            self._scale[theirs] = np.inf
            best, jacobian, settled = self.descend(replace(best, errors=best.errors * ~theirs))
            firms = ", ".join(parameters.all[firm].name for firm in takers)
            self.warnings.append(f"{firms} take prices, so their own sales need not be unique and are not fitted")
        # What has no effect stays as written, and what is all but 0 becomes 0, if the fit is as good that way.
        tidy = np.where(_idle(jacobian), parameters.initial, best.values * (best.values > 10 * _FLOOR))
        tidy = np.where(parameters.is_conduct, tidy, best.values)
        if (tidy != best.values).any() and (last := self.attempt(tidy)) and last.misfit <= best.misfit + _TOLERANCE:
            best = last
        return first, best, jacobian, settled


def calibrate(
    case: CaseLike,
    observed: TableLike | Sequence[TableLike],
    *,
    demand_levels: bool = False,
    output: str | os.PathLike[str] | None = None,
    force: bool = False,
) -> Result:
    """Fits each firm's conduct to the prices and sales in the `observed` files, data frames or result folders.

    The fitted case is written to `output`, if that is given; `force` lets it replace a file that is no unedited fit.
    The status is `fitted`, or `not_converged` if the fit was still improving at the limit on solves.
    """
    case, observed = load(case), [observed] if table_file(observed) or is_frame(observed) else observed
    refuse_risk(case, "calibrate")
    fitted = None if output is None else FittedFile(output, case, observed, force)
    Market(load(case, competition="perfect"))  # so that faults are reported with their lines in the user's file
    parameters = Parameters(case, demand_levels)
    seen = read_observations(observed, parameters.market)
    fit = _Fit(parameters, seen)
    first, best, jacobian, settled = fit.run()
    if fitted:
        fitted.write(parameters.data(best.values))
    paths, values = [parameter.path for parameter in parameters.all], best.values * parameters.unit
    idle, (group, errors) = _idle(jacobian), _identification(jacobian, best.errors)
    summary = heading("calibrate", case.name, "fitted" if settled else "not_converged") | {
        "units": case.spec.units.model_dump(),
        "solves": len(fit.misfits),
        "observations": len(seen.value),
        "misfit": best.misfit,
        "fit": {kind: _errors(seen, first, best, at) for at, kind in enumerate(KINDS) if (seen.kind == at).any()},
        "parameters": dict(zip(paths, values.tolist(), strict=True)),
        "indistinguishable": [[paths[at] for at in np.flatnonzero(group == g)] for g in np.unique(group[group >= 0])],
        "without_effect": [paths[at] for at in np.flatnonzero(idle)],
        "output": None if output is None else os.fspath(output),
        "warnings": parameters.warnings + seen.notes + fit.warnings,
    }
    tables: dict[str, Table] = {
        "parameters": {
            "parameter": Coded.of(paths),
            "initial": parameters.initial * parameters.unit,
            "fitted": values,
            "standard_error": errors * parameters.unit,
            "identified": Coded(np.where(idle, 2, group >= 0), ["yes", "only jointly", "no effect"]),
        },
        "fit": seen.labels | {"observed": seen.value, "fitted": best.predicted, "error": best.predicted - seen.value},
        "iterations": {"solve": np.arange(1, len(fit.misfits) + 1), "misfit": np.array(fit.misfits)},
    }
    return made_from(Result(summary, tables), inputs(case, observed))


def _is_at_a_cap(trial: _Trial) -> bool:
    demands = trial.market.demands
    caps = np.broadcast_to(demands.price_cap, demands.shape).ravel()
    return bool(np.isclose(trial.prices, caps, rtol=1e-4, atol=0.0).any())


def _idle(jacobian: np.ndarray) -> np.ndarray:
    return np.abs(jacobian).max(axis=0) < _RANK


def _errors(seen: Observations, first: _Trial, best: _Trial, kind: int) -> dict[str, Any]:
    before, after = ((trial.predicted - seen.value)[seen.kind == kind] for trial in (first, best))
    return {
        "count": len(after),
        "rms_before": float(np.sqrt(np.mean(before**2))),
        "rms": float(np.sqrt(np.mean(after**2))),
        "largest": float(np.abs(after).max()),
    }


def _identification(jacobian: np.ndarray, errors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Per parameter, the group within which changes can cancel (or -1), and its standard error."""
    group, spread = np.full(jacobian.shape[1], -1), np.full(jacobian.shape[1], np.nan)
    if not (acting := ~_idle(jacobian)).any():
        return group, spread
    size = np.linalg.norm(jacobian[:, acting], axis=0)
    _, strengths, directions = np.linalg.svd(jacobian[:, acting] / size, full_matrices=False)
    directions, strengths = directions[strengths > _RANK], strengths[strengths > _RANK]
    unseen = np.abs(np.eye(len(size)) - directions.T @ directions) > 1e-6
    group[acting] = np.where(unseen.diagonal(), connected_components(unseen, directed=False)[1], -1)
    if (freedom := len(errors) - len(strengths)) > 0:
        spread[acting] = np.sqrt(errors @ errors / freedom * ((directions.T / strengths) ** 2).sum(axis=1)) / size
    return group, np.where(group < 0, spread, np.nan)
