"""After a method has failed: is it because there is nothing to find?"""

import numpy as np

from eqrun.methods.options import Options
from eqrun.problem.labels import Role
from eqrun.problem.problem import Infeasible, Problem, Unbounded
from eqrun.problem.program import Point
from eqrun.problem.scaling import Scaling
from eqrun.problem.structure import Part
from eqrun.solvers.session import Effort


def raise_if_none(scaling: Scaling, options: Options, part: Part | None = None, best: Point | None = None) -> None:
    """Looks at the whole problem, or at one independent part of it. `best` is the method's point."""
    from eqrun.solvers.diagnosis import find_infeasibility, find_unboundedness

    whole = scaling.problem.program
    part = part or Part(np.arange(whole.size), np.arange(len(whole.rhs)))
    program, effort = whole.restricted(part.columns, part.rows), Effort(deadline=options.deadline)

    def spread(amounts: np.ndarray, positions: np.ndarray, unit: np.ndarray) -> np.ndarray:
        full = np.zeros(len(unit))
        full[positions] = amounts * unit[positions]
        return full

    # Per unit of energy, a shortfall costs the same everywhere; unserved load is blamed before other duties.
    variables = scaling.problem.variables[part.columns]
    reluctance = np.where(variables.role == Role.CONSUMPTION, 1.0, 1.5) * program.worth / program.worth.mean()
    feasible = program.admits(np.zeros(program.size)) or (
        best and program.admits((best.x / scaling.unit)[part.columns])
    )
    if not feasible and (short := find_infeasibility(program, np.clip(reluctance, 1e-3, 10.0), effort)):
        below, above = (spread(amounts, part.columns, scaling.unit) for amounts in (short.below, short.above))
        raise Infeasible(below, above, spread(short.rows, part.rows, scaling.row_unit))
    if ray := find_unboundedness(program, effort):
        raise Unbounded(spread(ray.direction, part.columns, scaling.unit))


def can_rise(problem: Problem, options: Options, columns: np.ndarray) -> np.ndarray | None:
    from eqrun.solvers import diagnosis

    return diagnosis.can_rise(Scaling(problem).problem.program, columns, Effort(deadline=options.deadline))


def can_be_zero(problem: Problem, options: Options, columns: np.ndarray) -> bool | None:
    from eqrun.solvers import diagnosis

    return diagnosis.can_be_zero(Scaling(problem).problem.program, columns, Effort(deadline=options.deadline))
