"""Solving a case that has risk: what applies to it, and what the user is told."""

from dataclasses import fields

from eqrun.errors import MethodError
from eqrun.methods.choice import check_options, run_method
from eqrun.methods.options import Options
from eqrun.methods.risk.search import Search
from eqrun.problem.risk.certificate import appraise, certify_under_risk
from eqrun.problem.risk.risk import Found, Risk, RiskSolution


def solve_under_risk(risk: Risk, method: str, options: Options) -> RiskSolution:
    """Raises `Infeasible` or `Unbounded` where there is no equilibrium."""
    check_options(method, options)
    if risk.averse:
        _refuse_others(method, options)
    if not len(risk.links):
        return _without_links(risk, method, options)
    search = Search(risk, options)
    search.run()
    found, stall = search.found, search.stall
    shown = _chosen(found, options) if found else search.best
    return RiskSolution(
        shown.point,
        "interior",
        "mcp",
        len(search.history),
        search.history,
        "" if found else stall.reason,
        stall.at_users_limit,
        details={"starts": search.starts} if options.starts else {},
        warnings=_warnings(risk, search, options) if found else [],
        tails=shown.tails,
        found=tuple(found) if options.starts else (),
    )


def _refuse_others(method: str, options: Options) -> None:
    for flag, asked, able in (
        ("method", method, "direct"),
        ("variant", options.variant, "interior"),
        ("solver", options.solver, "mcp"),
    ):
        if asked not in (None, able):
            raise MethodError(f"the {flag} {asked} cannot handle risk aversion; leave --{flag} out, or remove `risk`")


def _without_links(risk: Risk, method: str, options: Options) -> RiskSolution:
    """No averse agent decides anything across a branching, so all act as if they were risk neutral."""
    solution = run_method(risk.problem, method, options)
    tails, found = appraise(risk, solution.point)[0].tails, []
    if options.starts and not solution.stopped:
        found = [Found(solution.point, tails, certify_under_risk(risk, solution.point, tails))]
        solution.warnings.append("risk aversion changes no decision in this case, so one start was enough")
        solution.details["starts"] = 1
        _chosen(found, options)
    parts = {field.name: getattr(solution, field.name) for field in fields(solution)}
    return RiskSolution(**parts, tails=tails, found=tuple(found))


def _chosen(found: list[Found], options: Options) -> Found:
    if options.equilibrium > len(found):
        raise MethodError(f"there is no equilibrium {options.equilibrium}: the starts found {len(found)}")
    return found[options.equilibrium - 1]


def _warnings(risk: Risk, search: Search, options: Options) -> list[str]:
    if not options.starts:
        several = "without risk trading there may be several equilibria, and this is one"
        return [] if risk.traded else [f"{several}; a solve with --starts N looks for others"]
    notes, failed = [], search.starts - sum(found.starts for found in search.found)
    if len(search.found) > 1:
        notes.append(
            f"{search.starts} starts found {len(search.found)} distinct equilibria, and there may be more. The usual "
            f"tables show number {options.equilibrium}; see the table `equilibria`, and choose with --equilibrium"
        )
    if failed > 0:
        notes.append(f"{failed} of {search.starts} starts reached no equilibrium")
    if search.stall.reason:
        notes.append(f"the search ended after {search.starts} of {options.starts} starts: {search.stall.reason}")
    return notes
