"""DC grids: flows follow the angles at their ends."""

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.errors import Fault
from eqrun.market.assets.arcs import flows_table
from eqrun.market.balances import Balances
from eqrun.market.building.builder import Builder, Measure
from eqrun.market.building.items import Items
from eqrun.market.building.reading import Reading
from eqrun.market.building.scales import typical
from eqrun.problem.labels import Role
from eqrun.table import Coded, Table


class Lines:
    def __init__(self, builder: Builder, balances: Balances) -> None:
        case, places = builder.case, builder.places
        names, lines = list(case.spec.lines), list(case.spec.lines.values())
        origin, self._end = places.of(lines, "origin"), places.of(lines, "to")
        self._items = Items({"line": Coded.of(names)}, balances.operator[places.zone[origin]], origin)
        capacity = case.stack([line.capacity for line in lines], Grain.SLOT)
        lower = np.maximum(-capacity, case.stack([line.minimum_flow for line in lines], Grain.SLOT, -np.inf))
        upper = np.minimum(capacity, case.stack([line.maximum_flow for line in lines], Grain.SLOT, np.inf))
        for item in np.flatnonzero((lower > upper).any(axis=(1, 2))):
            message = "its capacity, minimum_flow and maximum_flow leave no flow possible"
            builder.faults.append(Fault(("lines", names[item]), message))
        self._flow = builder.variables("flow", self._items, Grain.SLOT, Role.FLOW, (lower, upper))
        balances.withdraw(self._flow, origin, 1.0)
        balances.withdraw(self._flow, self._end, -1.0)

        susceptance = 1 / case.stack([line.reactance for line in lines], Grain.SLOT)
        shift = case.stack([line.phase_shift for line in lines], Grain.SLOT)
        rows = builder.rows("voltage law", self._items, Grain.SLOT, Role.KIRCHHOFF, -shift * susceptance)
        angle, position = self._angles(builder, balances, np.abs(susceptance).mean(axis=(1, 2)))
        builder.matrix.add(rows, self._flow, 1.0)
        builder.matrix.add(rows, angle[position[origin]], -susceptance)
        builder.matrix.add(rows, angle[position[self._end]], susceptance)

    def _angles(self, builder: Builder, balances: Balances, susceptance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The angle variables, and each place's position among them. A zone's first node has angle 0."""
        places = builder.places
        place = np.flatnonzero(places.on_grid)
        items = Items({"node": places.node_names(place)}, balances.operator[places.zone[place]], place)
        ends = np.concatenate([self._items.place, self._end])
        stiffness = np.bincount(ends, np.tile(susceptance, 2), places.count)[place][:, None, None]
        flow = builder.measure(items, Grain.SLOT)
        # Angles spread with a grid's width. In a smaller unit, a solver's regularisation would hold them back.
        width = np.sqrt(np.bincount(places.zone)[places.zone[place]])[:, None, None]
        usual = typical(stiffness) or 1.0
        measure = Measure(flow.unit * width / usual, flow.worth * stiffness)
        not_first = (places.zone[place] != place)[:, None, None]
        angle = builder.variables("angle", items, Grain.SLOT, Role.ANGLE, (-np.inf, np.inf), not_first, measure)
        return angle, np.cumsum(places.on_grid) - 1

    def tables(self, reading: Reading) -> dict[str, Table]:
        rent = np.abs(reading.margin(self._flow, Grain.SLOT))
        return {"flows": flows_table(reading, self._items, self._end, reading.level(self._flow), rent)}
