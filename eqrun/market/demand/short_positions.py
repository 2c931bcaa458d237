"""A strategic firm that has sold more forward than it sells gains from a lower price, so a cap bends its profit up.

Its marginal conditions then prove nothing by themselves. They do if, for every step d that it could take,

    what the change in price earns on its position <= d x (its marginal cost - the price)

since its costs are convex. Where that fails there may be no equilibrium at all, and the case is refused.
"""

import numpy as np

from eqrun.errors import Fault
from eqrun.market.building.reading import Reading
from eqrun.market.demand.kinks import Kinks
from eqrun.problem.labels import Role
from eqrun.problem.problem import Problem

_NOISE = 10.0  # tolerances: what errors in a position and a price can earn


def short_positions(kinks: Kinks, reading: Reading, tolerance: float) -> list[Fault]:
    """The first sale that cannot be shown to be its firm's best, if there is one."""
    problem, (x, y) = reading.problem, reading.point
    program, outlook = problem.program, kinks.outlook(x)
    if not (outlook.position < 0).any():
        return []
    sale = outlook.sale
    gap = (program.transpose @ y)[sale] / outlook.weight
    least, most = program.lower[sale] - x[sale], np.maximum(_most(problem, sale) - x[sale], 0.0)
    # The gain is the larger of a line and a parabola, so it peaks at the least sales or at the parabola's top.
    top = np.clip((outlook.excess - outlook.drop * outlook.position - gap) / (2 * outlook.drop), least, most)
    gain = np.maximum(*(outlook.windfall(step) - outlook.weight * gap * step for step in (least, top)))
    noise = _NOISE * tolerance * program.worth[sale] * np.maximum(problem.variables.unit[sale], np.abs(least))
    if not len(doubtful := sale[(outlook.position < 0) & (gain > noise)]):
        return []
    family = next(family for family in reading.builder.families[0] if family.what == "sales")
    item = np.argwhere(family.index == doubtful[0])[0, 0]
    firm, demand = (family.items.keys[key].at(item) for key in ("firm", "demand"))
    message = (
        f"firm {firm} (with any cartel) sells less than it has sold forward"
        f"{family.describe(doubtful[0], reading.builder.timeline)[1]}. Under the price_cap its profit is then not "
        "concave, and no equilibrium can be certified. Lower forward_sales, or match them with minimum_sales"
    )
    return [Fault(("demands", demand, "forward_sales"), message)]


def _most(problem: Problem, sale: np.ndarray) -> np.ndarray:
    """Each sale's quota, or all that the bounds let its firm bring to the zone."""
    program = problem.program
    balances = program.matrix[np.flatnonzero(problem.rows.role == Role.BALANCE)]
    entries = balances.tocoo()
    lowest = entries.data * np.where(entries.data > 0, program.lower[entries.col], program.upper[entries.col])
    supply = -np.bincount(entries.row, np.minimum(lowest, 0.0), balances.shape[0])
    return np.minimum(program.upper[sale], balances[:, sale].T @ supply)
