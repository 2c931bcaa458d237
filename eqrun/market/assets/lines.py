"""DC grids: flows follow the angles at their ends.

    flow x reactance = angle at `from` - angle at `to` - phase_shift
    |flow| <= availability x installed,  minimum_flow <= flow <= maximum_flow

An open line, with an availability of 0 or an infinite reactance, has a flow of 0 and none of these. A grid's
operator takes the wheeling fees of `balances` as given, and chooses flows and expansions.
"""

from itertools import islice

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.errors import Fault
from eqrun.market.assets.arcs import flows_table
from eqrun.market.assets.metering import Metered
from eqrun.market.balances import Balances
from eqrun.market.building.builder import Builder, Measure
from eqrun.market.building.items import Items
from eqrun.market.building.places import first_of_each_group
from eqrun.market.building.reading import Reading
from eqrun.market.building.scales import typical
from eqrun.market.capacity.expansion import Expansions
from eqrun.market.capacity.installed import Installed, Limit
from eqrun.market.capacity.table import capacities_table
from eqrun.problem.labels import Role
from eqrun.table import Coded, Table

_MOST_WARNINGS = 10


class Lines:
    def __init__(self, builder: Builder, balances: Balances) -> None:
        case, places = builder.case, builder.places
        names, lines = list(case.spec.lines), list(case.spec.lines.values())

        def values(field: str, absent: float = 0.0) -> np.ndarray:
            return case.field("lines", field, Grain.SLOT, absent)

        origin, self._end = places.located("lines", "origin"), places.located("lines", "to")
        self._items = items = Items({"line": Coded.of(names)}, balances.operator[places.zone[origin]], origin)
        capacity, susceptance = values("capacity"), 1 / values("reactance")
        self._availability = values("availability") * (susceptance != 0)
        in_service = self._availability > 0
        self._expansions = Expansions(builder, "lines", items, np.isfinite(capacity).any(axis=(1, 2)))
        self._installed = Installed(capacity, self._expansions.serving)
        limits = [Limit(self._installed, sign * self._availability, sign) for sign in (-1.0, 1.0)]
        lower = np.maximum(limits[0].bound, values("minimum_flow", -np.inf))
        upper = np.minimum(limits[1].bound, values("maximum_flow", np.inf))
        for item in np.flatnonzero(((lower > upper) & in_service).any(axis=(1, 2))):
            message = "its capacity, minimum_flow and maximum_flow leave no flow possible"
            builder.faults.append(Fault(("lines", names[item]), message))
        measure = builder.measure(items, Grain.SLOT, np.maximum(np.abs(lower), np.abs(upper)))
        self._flow = builder.variables("flow", items, Grain.SLOT, Role.FLOW, (lower, upper), in_service, measure)
        self._limits = [limit.add_rows(builder, "capacity", items, self._flow, measure) for limit in limits]
        self.metered = Metered("lines", lines, items, self._installed, self._flow[:0], np.arange(0))
        balances.withdraw(self._flow, origin, 1.0)
        balances.withdraw(self._flow, self._end, -1.0)

        shift = -values("phase_shift") * susceptance
        rows = builder.rows("voltage law", items, Grain.SLOT, Role.KIRCHHOFF, shift, in_service)
        angle, position = self._angles(builder, balances, np.abs(susceptance).mean(axis=(1, 2)), in_service)
        builder.matrix.add(rows, self._flow, 1.0)
        builder.matrix.add(rows, angle[position[origin]], -susceptance)
        builder.matrix.add(rows, angle[position[self._end]], susceptance)
        self._warn_of_tied_angles(builder, ((capacity == 0) & in_service).any(axis=(1, 2)))

    def _angles(
        self, builder: Builder, balances: Balances, susceptance: np.ndarray, in_service: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The angle variables, and each place's position among them."""
        places = builder.places
        place = np.flatnonzero(places.on_grid)
        items = Items({"node": places.node_names(place)}, balances.operator[places.zone[place]], place)
        ends = np.concatenate([self._items.place, self._end])
        stiffness = np.bincount(ends, np.tile(susceptance, 2), places.count)[place][:, None, None]
        flow = builder.measure(items, Grain.SLOT)
        # Angles spread with a grid's width. In a smaller unit, a solver's regularisation would hold them back.
        width = np.sqrt(np.bincount(places.zone)[places.zone[place]])[:, None, None]
        usual = typical(stiffness) or 1.0
        measure = Measure(flow.unit * width / usual, flow.worth * np.where(stiffness > 0, stiffness, usual))
        # The first node of each island has an angle of 0. Open lines may cut a zone into several.
        not_first = self._islands(builder, in_service)[place] != place[:, None, None]
        angle = builder.variables("angle", items, Grain.SLOT, Role.ANGLE, (-np.inf, np.inf), not_first, measure)
        return angle, np.cumsum(places.on_grid) - 1

    def _islands(self, builder: Builder, in_service: np.ndarray) -> np.ndarray:
        """Places x states x slots: the first place that the lines in service join each one to."""
        if in_service.all():
            return builder.places.zone[:, None, None]
        patterns, pattern = np.unique(in_service.reshape(len(in_service), -1), axis=1, return_inverse=True)
        firsts = [first_of_each_group(builder.places.count, self._items.place[on], self._end[on]) for on in patterns.T]
        return np.column_stack(firsts)[:, pattern.reshape(in_service.shape[1:])]

    def _warn_of_tied_angles(self, builder: Builder, shut: np.ndarray) -> None:
        """A line on a loop, or beside another, holds the others' flows down when it can carry nothing itself."""
        if not shut.any():
            return
        lines, zone = list(builder.case.spec.lines.values()), builder.places.zone[self._items.place]
        is_new = shut & np.array([line.expansion is not None for line in lines])
        is_built = np.array([bool(line.expansion and line.expansion.minimum) for line in lines])
        # Where a whole grid is still to be built, there is nothing to block.
        shut = shut & ~(is_built & self._installed.grows.all(axis=(1, 2))) & np.isin(zone, zone[~is_new])
        ends = np.stack([self._items.place, self._end])
        area = first_of_each_group(builder.places.count, *ends[:, ~shut])
        areas, ends = np.unique(area[ends[:, shut]], return_inverse=True)
        ends = ends.reshape(2, -1)

        def is_on_loop(number: int) -> bool:
            first = first_of_each_group(len(areas), *np.delete(ends, number, axis=1))
            return first[ends[0, number]] == first[ends[1, number]]

        blocking = (item for number, item in enumerate(np.flatnonzero(shut)) if is_on_loop(number))
        for item in islice(blocking, _MOST_WARNINGS):
            advice = "To take the line out, use `availability: 0`"
            if lines[item].expansion:
                advice = "That holds until it is expanded; for a link that may stay unbuilt, use a two-way arc"
            message = f"is 0, which ties the angles at the line's ends and so blocks the lines beside it. {advice}"
            builder.warnings.append(Fault(("lines", self._items.keys["line"].at(item), "capacity"), message))

    def tables(self, reading: Reading) -> dict[str, Table]:
        rent = np.abs(reading.margin(self._flow, Grain.SLOT))
        (some, down), (_, up) = self._limits
        rent[some] = np.where(
            up >= 0, np.maximum(reading.price(down, Grain.SLOT) + reading.price(up, Grain.SLOT), 0), rent[some]
        )
        return {
            "flows": flows_table(reading, self._items, self._end, reading.level(self._flow), rent),
            "expansions": self._expansions.table(reading),
            "capacities": capacities_table(reading, "lines", self._items, self._installed, self._availability),
        }
