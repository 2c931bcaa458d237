"""The lowest and highest value of each price that supports the same decisions."""

import numpy as np
import scipy.sparse as sp

from eqrun.analysis.verification.bands import Bands
from eqrun.analysis.verification.conditions import Conditions
from eqrun.analysis.verification.stored_point import row_weights
from eqrun.errors import MethodError
from eqrun.problem.labels import MARKET, Role
from eqrun.problem.scaling import scale_entries
from eqrun.solvers.session import Effort, Ending
from eqrun.solvers.via_highs import Highs
from eqrun.table import Coded, Table, concatenate, numbers

_FAR = 1e7  # in natural units: a price that can go a hundredth of this way has no limit


def price_ranges(conditions: Conditions, y: np.ndarray, tolerance: float) -> Table:
    """`y` are multipliers that support the decisions, in natural units."""
    labels, effect, scale, cap, offset = _prices(conditions)
    bands, level = conditions.bands, conditions.bands.matrix @ y
    # A condition that holds within the tolerance is taken to hold exactly, so that no range is made of rounding.
    down, up = (np.where(room > tolerance, room, 0.0) for room in (level - bands.low, bands.high - level))
    moves = Bands(bands.matrix, -down, up)
    program, width = moves.program(_FAR), len(y)
    session = Highs(program, Effort(1e-7))

    def furthest(direction: np.ndarray) -> np.ndarray:
        outcome = session.solve(np.concatenate([-(effect.T @ direction), np.zeros(program.size - width)]))
        if outcome.ending is not Ending.SOLVED:
            raise MethodError(f"the ranges of prices cannot be found: HiGHS ended as {outcome.ending.value}")
        return effect @ outcome.point.x[:width]

    # If a random mix of prices cannot move, none of them can. That spares two programs for every unique price.
    loose, random = np.zeros(len(scale), dtype=bool), np.random.default_rng(0)
    while not loose.all():
        mix = random.uniform(1, 2, len(loose)) * ~loose
        if not (moved := (np.abs(furthest(mix) - furthest(-mix)) > tolerance) & ~loose).any():
            break
        loose |= moved
    ends = np.zeros((2, len(loose)))
    for end, sign in zip(ends, (-1.0, 1.0), strict=True):
        for price in np.flatnonzero(loose):
            end[price] = furthest(sign * (np.arange(len(loose)) == price))[price]
    ends = np.where(np.abs(ends) > _FAR / 100, np.copysign(np.inf, ends), ends)
    now, lowest, highest = np.minimum((effect @ y + np.vstack([0 * scale, ends])) * scale + offset, cap)
    table = labels | {"price": now, "lowest": lowest, "highest": highest}
    return {name: column[highest - lowest > tolerance * scale] for name, column in table.items()}


def _prices(conditions: Conditions) -> tuple[Table, sp.csr_array, np.ndarray, np.ndarray, np.ndarray]:
    """Each price's labels, and its value: min(scale x effect @ y + offset, cap).

    An elastic demand's price is on its curve, so it is as unique as its quantity, and is left out.
    """
    stored = conditions.stored
    market, demands = stored.market, stored.market.demands
    program, rows, timeline = market.problem.program, market.problem.rows, market.case.timeline
    weights, tax = row_weights(market), np.zeros(len(program.rhs) + 1)
    rights = numbers(stored.layout["resource_prices"], "rent").astype(int) - 1
    tax[rights] = numbers(stored.tables["resource_prices"], "tax")
    tax[demands.clearing] = demands.tax
    parts = []
    for family in market.builder.families[1]:
        item, state, cell = np.nonzero(family.index >= 0)
        if not len(item) or (family.items.owner != MARKET).any():
            continue
        row = family.index[item, state, cell]
        cap, role = np.full(len(row), np.inf), rows.role[row[0]]
        if role == Role.CLEARING:
            item, state, cell, row = (array[demands.fixed.ravel()[item]] for array in (item, state, cell, row))
            cap = np.broadcast_to(demands.price_cap, demands.shape)[item, state, cell]
            load = sp.csr_array(program.matrix.T)[demands.quantity[item, state, cell]]
            effect = scale_entries(load, 1 / rows.worth[row], rows.worth * (rows.owner == MARKET))
        else:
            effect = sp.eye_array(len(program.rhs), format="csr")[row]
        kind = {Role.CLEARING: "demand", Role.WHEELING: "wheeling fee"}.get(role, f"{family.what} tariff")
        keys = [key.tolist() for key in family.items.keys.values()]
        labels: Table = {
            "kind": Coded(np.zeros(len(row), dtype=int), ["resource" if family.what == "use" else kind]),
            "name": Coded.of([" ".join(names) for names in zip(*keys, strict=True)])[item],
            "scenario": Coded(timeline.scenario[state], timeline.scenarios),
            "period": Coded(timeline.period[state], timeline.periods),
            "block": Coded(rows.block[row] + 1, ["", *timeline.blocks]),
            "slot": np.where(rows.slot[row] >= 0, timeline.slot[rows.slot[row]] + 1, 0),
        }
        parts.append((labels, effect, rows.worth[row] / weights[row], cap, tax[row]))
    if not parts:
        none = np.zeros(0)
        labels = dict.fromkeys(("kind", "name", "scenario", "period", "block"), Coded.of([]))
        return labels | {"slot": none.astype(int)}, sp.csr_array((0, len(program.rhs))), none, none, none
    tables, effects, scales, caps, offsets = zip(*parts, strict=True)
    scale, cap, offset = map(np.concatenate, (scales, caps, offsets))
    return concatenate(tables), sp.vstack(effects, format="csr"), scale, cap, offset
