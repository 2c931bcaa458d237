"""Marginal costs that rise with all that a plant has produced so far.

    total(s) = total(the state before) + the energy produced in s
    state s pays  k/2 x (total(s)^2 - total(the state before)^2),  where k is `depletion_cost`

Each total appears in its own state's payment and in those of the next states. Gathered, its square has the factor
k x weight in its state, less the same in the next ones. That is convex unless k x discount rises along the way.
"""

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.errors import Fault
from eqrun.market.building.builder import Builder, Measure
from eqrun.market.building.items import Items
from eqrun.problem.labels import Role

_ROUNDING = 1e-6  # of a state's weight, and above that of a branch with no probability


def add_depletion_costs(builder: Builder, plants: Items, output: np.ndarray, rates: Measure) -> None:
    timeline, later = builder.timeline, ~builder.timeline.is_root
    k = builder.case.stack([plant.depletion_cost for plant in builder.case.spec.plants.values()], Grain.STATE)
    some = np.flatnonzero(k.any(axis=(1, 2)))
    items, paid = plants[some], k[some] * builder.weight[Grain.STATE]
    slope = paid.copy()
    np.subtract.at(slope.swapaxes(0, 1), timeline.parent[later], paid.swapaxes(0, 1)[later])
    for item in np.flatnonzero((slope < -_ROUNDING * paid).any(axis=(1, 2))):
        message = "must not rise from one period to the next once it is discounted, or the plant's cost is not convex"
        builder.faults.append(Fault(("plants", items.keys["plant"].at(item), "depletion_cost"), message))

    energy = rates.unit[some].max(axis=2, keepdims=True) * builder.period_hours
    measure = Measure(energy, builder.measure(items, Grain.STATE).worth)
    total = builder.variables("total output", items, Grain.STATE, Role.LINK, (-np.inf, np.inf), measure=measure)
    builder.slopes.add(total, total, np.maximum(slope, 0.0))
    rows = builder.rows("total output", items, Grain.STATE, Role.CARRY, measure=measure)
    builder.matrix.add(rows, total, 1.0)
    builder.matrix.add(rows, total[:, timeline.parent], -1.0 * later[:, None])
    builder.matrix.add(rows, output[some], -builder.slot_hours)
