"""Back ends behind one interface. Each is imported only when it is asked for."""

from eqrun.errors import MethodError
from eqrun.problem.program import Program
from eqrun.solvers.session import Effort, Session

NAMES = "piqp, highs, mcp, or cvxpy:NAME (such as cvxpy:clarabel)"


def check_solver(name: str) -> None:
    if name.startswith("cvxpy:"):
        from eqrun.solvers.via_cvxpy import installed_name

        installed_name(name.removeprefix("cvxpy:"))
    elif name not in ("piqp", "highs", "mcp"):
        raise MethodError(f"unknown solver {name!r}; choose {NAMES}")


def open_session(program: Program, solver: str, effort: Effort) -> Session:
    """A program that is not symmetric goes to `mcp`, whichever convex solver is named."""
    if solver == "newton":
        from eqrun.solvers.newton import Newton

        return Newton(program, effort)
    if solver == "mcp" or not program.is_symmetric or not program.size:
        from eqrun.solvers.interior_point import InteriorPoint

        return InteriorPoint(program, effort)
    if solver == "piqp":
        from eqrun.solvers.via_piqp import Piqp

        return Piqp(program, effort)
    if solver == "highs":
        from eqrun.solvers.via_highs import Highs

        return Highs(program, effort)
    from eqrun.solvers.via_cvxpy import Cvxpy

    return Cvxpy(program, solver.removeprefix("cvxpy:"), effort)
