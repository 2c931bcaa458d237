"""How far a point and its adjusted probabilities are from an equilibrium of risk-averse agents."""

import numpy as np

from eqrun.problem.certificate import certify
from eqrun.problem.program import Point
from eqrun.problem.risk.forks import Valuation
from eqrun.problem.risk.risk import Risk

_IDLE = 1e-4  # of its stakes: the least turnover by which an agent's values are measured
_TIE = 1e-9  # of turnover


def certify_under_risk(risk: Risk, point: Point, tails: np.ndarray) -> float:
    """Decisions are best at the adjusted probabilities, and those are the worst for the profits that result."""
    with np.errstate(all="ignore"):
        decisions = certify(risk.tilted(tails), point).residual
    return max(decisions, float(tail_errors(risk, point, tails).max(initial=0.0)))


def tail_errors(risk: Risk, point: Point, tails: np.ndarray) -> np.ndarray:
    """Views x branches. A branch below the value at risk is wholly in the tail, and one above it not at all."""
    with np.errstate(all="ignore"):
        valuation, turnover = appraise(risk, point)
        above = (valuation.value - valuation.at_risk) / turnover
        errors = np.abs(np.clip(above, risk.weight * (tails - 1 / risk.tail), risk.weight * tails))
        errors = np.maximum(errors, np.abs(risk.forks.ahead(risk.odds(tails)) - 1)[:, risk.forks.parent])
    errors[:, 0] = 0.0
    return np.nan_to_num(errors, nan=np.inf)


def turnovers(risk: Risk, point: Point) -> np.ndarray:
    """Owners x branches: what an error in profit is measured against."""
    return risk.profits(point, gross=True) + _IDLE * risk.stakes


def appraise(risk: Risk, point: Point) -> tuple[Valuation, np.ndarray]:
    """Each view's values, and per branch the turnover that it and its siblings can expect from there on."""
    forks = risk.forks
    gross = risk.by_view(turnovers(risk, point))
    turnover = np.maximum(forks.ahead(forks.expected(gross))[:, forks.parent], np.finfo(float).tiny)
    return forks.value(risk.by_view(risk.profits(point)), risk.weight, risk.tail, _TIE * turnover), turnover
