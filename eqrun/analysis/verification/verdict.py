"""Whether stored tables are an equilibrium of a case. The summary's own residual has no say."""

import math
from dataclasses import dataclass

import numpy as np

from eqrun.analysis.study import ResultLike, heading, opened, tabulated
from eqrun.analysis.verification import price_ranges as ranges
from eqrun.analysis.verification.bands import ROUNDING
from eqrun.analysis.verification.conditions import Conditions
from eqrun.analysis.verification.stored_point import StoredPoint, WrongRows, describe_row, keys_of
from eqrun.analysis.verification.stored_risk import StoredRisk
from eqrun.case.case import Case
from eqrun.errors import CaseError, MethodError, ResultsError
from eqrun.loading import CaseLike, load
from eqrun.market.building.items import Family
from eqrun.market.market import Market
from eqrun.market.risk.attitudes import refuse_risk
from eqrun.methods.catalogue import default_tolerance
from eqrun.methods.faint_prices import quantity_errors, settled_levels
from eqrun.methods.options import Options
from eqrun.problem.certificate import certify
from eqrun.problem.certificate.standard import standard_at
from eqrun.problem.labels import MARKET, Agent
from eqrun.problem.program import Point
from eqrun.results.accounts import settle
from eqrun.results.result import Result, solved_case
from eqrun.table import Table, names, numbers

# These rest on an agent's private multipliers, and are judged with the marginal conditions.
_MARGINAL = {("production", "rent"), ("flows", "rent"), ("prices", "marginal_value")}
_LOST = 1e-6  # of a sum's largest term: the size below which the sum may be all rounding
_FROM_DERIVED = {
    ("storage", "opening_stock"),
    *(("capacities", name) for name in ("installed", "available", "expanded")),
}


@dataclass(frozen=True)
class _Check:
    check: str
    error: float  # relative, to be held against the tolerance
    where: str


def verify(case: CaseLike, results: ResultLike, *, tol: float | None = None, price_ranges: bool = False) -> Result:
    """Judges `results`, a result or its folder. The status is `verified` or `rejected`.

    `tol` defaults to the tolerance of the results, or to their method's default if that is tighter.
    """
    if tol is not None and not 0 < tol < math.inf:
        raise MethodError(f"tol must be positive and finite; found {tol}")
    market, result = Market(load(case)), opened(results)
    if "prices" not in result.table_names or "method" not in result.summary:
        raise ResultsError(f"{result.summary.get('name')}: these are not the results of one solve")
    if price_ranges:
        refuse_risk(market.case, "the search for price ranges")
    usual, claimed = default_tolerance(result.summary["method"]), result.summary.get("tolerance")
    tolerance = tol or (claimed if isinstance(claimed, float) and 0 < claimed < usual else usual)
    tables = {"gains": tabulated([], ["agent", "kind"], ["gain", "allowed"])}
    warnings: list[str] = []
    try:
        with np.errstate(all="ignore"):  # stored levels may lie outside a curve's domain
            stored = StoredPoint(market, result, tolerance)
            risk = StoredRisk(stored, market.risk, result) if market.risk else None
            checks = _judge(stored, risk, tolerance, price_ranges, tables, warnings)
    except WrongRows as error:
        checks = [_Check("tables fit the case", math.inf, str(error))]
    failed = [check for check in checks if not _holds(check, tolerance)]
    if not _was_solved_from(result, market.case):
        warnings.append("the results were solved from other case data; repeat any --set or --competition of that run")
    elif failed and result.status == "equilibrium" and result.summary.get("versions", {}).get("eqrun") == "0.1.0":
        warnings.append(
            "these results are from version 0.1.0, whose tolerance referred to a whole commodity and not to each "
            "market and asset. Solve the case again, or give a --tol that is close enough for your purpose"
        )
    records = [vars(check) | {"outcome": "failed" if check in failed else "passed"} for check in checks]
    gains = numbers(tables["gains"], "gain")
    summary = heading("verify", market.case.name, "rejected" if failed else "verified") | {
        "tolerance": tolerance,
        "largest_gain": float(gains.max()) if len(gains) else None,
        "checks": {check.check: check.error for check in checks},
        "failures": [f"the check '{check.check}' failed: {check.where}" for check in failed],
        "warnings": warnings,
    }
    if "price_ranges" in tables:
        summary["prices_not_unique"] = len(tables["price_ranges"]["price"])
    return Result(summary, {"checks": tabulated(records, ["check", "outcome", "where"], ["error"])} | tables)


def _was_solved_from(result: Result, case: Case) -> bool:
    """The hash depends on the order of a component's fields, which differs between versions; the data do not."""
    if result.summary.get("case_hash") == case.hash:
        return True
    try:
        return load(solved_case(result)).hash == case.hash
    except (CaseError, ResultsError, ValueError):
        return False


def _holds(check: _Check, tolerance: float) -> bool:
    return check.error <= tolerance + ROUNDING


def _judge(
    stored: StoredPoint,
    risk: StoredRisk | None,
    tolerance: float,
    with_ranges: bool,
    tables: dict[str, Table],
    warnings: list[str],
) -> list[_Check]:
    """Adds to `tables` and `warnings` as it goes."""
    from eqrun.analysis.verification.deviations import Deviations  # cvxpy takes a second to import
    from eqrun.analysis.verification.risk_deviations import RiskDeviations

    market, x = stored.market, stored.x
    problem, program = market.problem, market.problem.program
    rows = certify(problem, Point(x, np.zeros(len(program.rhs)))).rows
    outside = np.maximum(np.maximum(program.lower - x, x - program.upper), 0.0)
    outside /= np.where(stored.derived, problem.variables.unit, standard_at(problem, Point(x, stored.y)).unit)
    outside[~np.isfinite(program.mapping(x))] = np.inf
    shared = problem.rows.owner == MARKET
    checks = [
        _worst("markets clear", market, np.zeros(len(x)), np.where(shared, rows, 0.0)),
        _worst("limits and balances hold", market, outside, np.where(shared, 0.0, rows)),
        _agreement(stored),
        *(_Check(*check) for check in (risk.checks() if risk else ())),
    ]
    if np.isinf(outside).any():
        return checks
    conditions = Conditions(stored, tolerance, risk.problem if risk else problem)
    y, errors, rent_errors = conditions.multipliers()
    checks.append(
        _worst("prices meet marginal costs", market, np.maximum(errors[: len(x)], rent_errors), errors[len(x) :])
    )
    if program.positive.any() and all(_holds(check, tolerance) for check in checks):
        checks.append(_free_supply(market, Point(x, y * program.row_worth), tolerance))
    deviations = RiskDeviations(conditions, risk) if risk else Deviations(conditions)
    tables["gains"] = gains = deviations.table(y * program.row_worth, tolerance)
    warnings += deviations.warnings
    if len(share := np.nan_to_num(numbers(gains, "gain") / numbers(gains, "allowed"))):
        agent = int(np.argmax(share))
        who = f"{names(gains, 'kind').at(agent)} {names(gains, 'agent').at(agent)}"
        where = f"{who} could gain {numbers(gains, 'gain')[agent]:.6g}"
        checks.append(_Check("nobody gains by deviating", float(share[agent]) * tolerance, where))
    if with_ranges and all(_holds(check, tolerance) for check in checks):
        tables["price_ranges"] = ranges.price_ranges(conditions, y, tolerance)
    return checks


def _free_supply(market: Market, point: Point, tolerance: float) -> _Check:
    check, problem = "isoelastic demand takes all free supply", market.problem
    if (settled := settled_levels(problem, point, Options(None, None, tolerance))) is None:
        return _Check(check, math.inf, "a price is too near 0 to tell how much is bought")
    return _worst(check, market, quantity_errors(problem, point.x, settled), np.zeros(0))


def _worst(check: str, market: Market, variables: np.ndarray, rows: np.ndarray) -> _Check:
    side = int(rows.max(initial=0.0) > variables.max(initial=0.0))
    if not (errors := (variables, rows)[side]).any():
        return _Check(check, 0.0, "")
    position = int(np.argmax(errors))
    family: Family = next(family for family in market.builder.families[side] if (family.index == position).any())
    who, when = family.describe(position, market.case.timeline)
    return _Check(
        check, float(errors[position]), f"{family.what} of {who}{when} (by {errors[position]:.2g} of its scale)"
    )


def _agreement(stored: StoredPoint) -> _Check:
    """Prices on demand curves, profits and totals, each worked out again from the decisions and market prices."""
    market, problem, demands = stored.market, stored.market.problem, stored.market.demands
    reading = market.read(Point(stored.x, stored.y))
    accounts = settle(market, reading)
    implied = market.tables(reading) | {"firms": accounts.firms, "operators": accounts.operators}
    value = numbers(stored.tables["prices"], "marginal_value").reshape(demands.shape)
    on_curve = numbers(implied["prices"], "price").reshape(demands.shape)
    implied["prices"]["price"] = np.where(demands.fixed, np.minimum(value, demands.price_cap), on_curve).ravel()
    # Only the money that derived variables move is in doubt; all else is the same sum again.
    labels, program = problem.variables, problem.program
    gross = labels.worth + np.abs(program.cost) + abs(program.matrix.T) @ np.abs(stored.y)
    levels = stored.chain * stored.derived * labels.unit + _LOST * np.abs(stored.x)
    doubt = np.bincount(labels.owner, levels * gross, len(problem.agents))
    doubts = {"firms": doubt[: len(accounts.firms["firm"])], "operators": doubt[problem.agents > Agent.CONSUMERS]}
    # So is a figure that is read from derived variables, such as installed capacity or a cyclic opening stock.
    moved = market.tables(market.read(Point(stored.x + stored.chain * stored.derived * labels.unit, stored.y)))
    worst = _Check("tables agree", 0.0, "")
    for name, table in implied.items():
        figures = [column for column in table if column not in keys_of(table) and (name, column) not in _MARGINAL]
        for column in figures if len(next(iter(table.values()))) else ():
            due, found = numbers(table, column), numbers(stored.tables[name], column)
            # An agent's money answers to its own turnover, and a price to prices, however large the other figures.
            terms = [] if name in doubts else [column] if column == "price" else figures
            floor = _LOST * max((np.abs(numbers(table, other)).max() for other in terms), default=0.0) or ROUNDING
            leeway = doubts.get(name, 0.0)
            if (name, column) in _FROM_DERIVED:
                leeway = np.abs(numbers(moved[name], column) - due)
            errors = np.nan_to_num(np.abs(found - due) / (np.abs(due) + floor + leeway), nan=np.inf)
            if errors[row := int(np.argmax(errors))] > worst.error:
                where = f"{name}.{column} is {found[row]:.9g} for {describe_row(table, row)}"
                worst = _Check(worst.check, float(errors[row]), f"{where}, but the other tables give {due[row]:.9g}")
    return worst
