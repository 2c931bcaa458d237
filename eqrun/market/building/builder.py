"""Collects the components' variables and rows into one labelled sparse problem."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from eqrun.case.case import Case
from eqrun.case.model.fields import Grain
from eqrun.errors import Fault
from eqrun.market.building.items import Family, Items, Values, spread
from eqrun.market.building.places import Places
from eqrun.market.building.scales import natural_scales
from eqrun.problem.certificate.sizes import local_units
from eqrun.problem.labels import Agent, Labels, Role
from eqrun.problem.problem import Problem
from eqrun.problem.program import Program
from eqrun.problem.terms import Term


class Measure(NamedTuple):
    """A variable's or row's natural size, and the natural size of its reduced cost or multiplier."""

    unit: np.ndarray
    worth: np.ndarray


class Cost(NamedTuple):
    """Per unit of each variable, expected and discounted money that is paid in `state` (-1 for its own)."""

    variable: np.ndarray
    state: np.ndarray
    money: np.ndarray


class _Side:
    """The variables, or the rows. A family's labels stay as small as they came until the whole column is written."""

    def __init__(self) -> None:
        self.count = 0
        self.families: list[Family] = []
        self._parts: list[tuple[slice, np.ndarray, dict[str, Values]]] = []

    def append(
        self, what: str, items: Items, grain: Grain, where: np.ndarray, columns: dict[str, Values]
    ) -> np.ndarray:
        span = slice(self.count, self.count + int(np.count_nonzero(where)))
        index = np.full(where.shape, -1, dtype=np.int32)
        index[where] = np.arange(span.start, span.stop, dtype=np.int32)
        self.count = span.stop
        self.families.append(Family(what, items, grain, index))
        if span.stop > span.start:
            self._parts.append((span, where, columns))
        return index

    def take(self, name: str, kind: type = float) -> np.ndarray:
        column: np.ndarray = np.empty(self.count, kind)
        for span, where, columns in self._parts:
            if span.stop - span.start == where.size:
                column[span].reshape(where.shape)[...] = columns.pop(name)
            else:
                column[span] = spread(columns.pop(name), where.shape)[where]
        return column

    def labels(self, counts: dict[str, int]) -> Labels:
        """Until the whole problem is known, `least` is the size that is worth 1 per hour."""
        # Labels are a third of a large problem's memory, and most are small numbers.
        whole = {name: self.take(name, np.int16 if count <= 2**14 else np.int32) for name, count in counts.items()}
        sizes = {"unit": self.take("unit"), "worth": self.take("worth"), "least": self.take("least", np.float32)}
        return Labels(role=self.take("role", np.int8), **whole, **sizes)


def _kept(kept: np.ndarray, shape: tuple[int, ...], *parts: Values) -> tuple[np.ndarray, ...]:
    """Each part's entries where `kept` holds, once all are spread to `shape`."""
    if (count := np.count_nonzero(kept)) == kept.size:
        return tuple(spread(part, shape).ravel() for part in parts)
    if not count:
        return tuple(np.zeros(0, np.asarray(part).dtype) for part in parts)
    return tuple(spread(part, shape)[kept] for part in parts)


class _Entries:
    """A sparse matrix in the making."""

    def __init__(self) -> None:
        self.parts: list[tuple[np.ndarray, ...]] = [(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))]

    def add(self, rows: np.ndarray, columns: np.ndarray, values: Values) -> None:
        """Broadcasts its arguments and skips what is absent."""
        if not (rows.size and columns.size):
            return
        shape = np.broadcast(rows, columns, values).shape
        self.parts.append(_kept((rows >= 0) & (columns >= 0) & (values != 0), shape, rows, columns, values))

    def take(self, shape: tuple[int, int]) -> sp.csr_array:
        rows, columns, values = map(np.concatenate, zip(*self.parts, strict=True))
        self.parts.clear()
        places = rows.astype(np.int32, copy=False), columns.astype(np.int32, copy=False)
        matrix = sp.csr_array((values, places), shape=shape)
        matrix.eliminate_zeros()
        return matrix


class Builder:
    def __init__(self, case: Case) -> None:
        self.case, self.timeline = case, case.timeline
        self.places = Places(case.spec)
        self.scales = natural_scales(case, self.places)
        self.slot_hours = (case.hours / self.timeline.slots_in)[:, self.timeline.block]
        self.period_hours = case.hours.sum(axis=1, keepdims=True)
        present_value = case.present_value[:, None]
        # What turns a price x a rate (or, per state, x an amount of energy) into expected, discounted money.
        self.weight = {
            Grain.STATE: present_value,
            Grain.BLOCK: present_value * case.hours,
            Grain.SLOT: present_value * self.slot_hours,
        }
        self.owner_names: list[str] = []
        self.agents: list[Agent] = []
        self.owners(Agent.FIRM, self.places.firms)
        self.matrix, self.slopes = _Entries(), _Entries()
        self.terms: list[Term] = []
        self.faults: list[Fault] = []
        self.warnings: list[Fault] = []
        self._variables, self._rows = _Side(), _Side()
        self._costs: list[Cost] = []
        self.deferred: list[Cost] = []  # once finished: the costs that fall in another state than their variable's

    @property
    def families(self) -> tuple[list[Family], list[Family]]:
        return self._variables.families, self._rows.families

    def owners(self, agent: Agent, names: Sequence[str]) -> np.ndarray:
        first = len(self.agents)
        self.owner_names += names
        self.agents += [agent] * len(names)
        return np.arange(first, len(self.agents))

    def measure(self, items: Items, grain: Grain, size: Values = np.inf) -> Measure:
        """Rates per block or slot, energy per state. An item below its network's scale is held to its `size`."""
        if not len(items):
            return Measure(np.ones((0, 1, 1)), np.ones((0, 1, 1)))
        place = items.place[:, None, None]
        unit = self.scales.place_quantity[place] * (self.period_hours if grain is Grain.STATE else 1.0)
        unit = np.where(np.greater(size, 0), np.minimum(size, unit), unit)
        return Measure(unit, self.scales.place_price[place] * self.weight[grain])

    def variables(
        self,
        what: str,
        items: Items,
        grain: Grain,
        role: Role,
        bounds: tuple[Values, Values] = (0.0, np.inf),
        where: Values = True,
        measure: Measure | None = None,
    ) -> np.ndarray:
        if not len(items) and self._variables.families:
            return self._none(grain)
        lower, upper = bounds
        measure = measure or self.measure(items, grain, np.maximum(np.abs(lower), np.abs(upper)))
        columns = self._labels(items, grain, role, measure)
        columns |= {"lower": lower, "upper": upper}
        return self._variables.append(what, items, grain, self._spread(where, items, grain), columns)

    def rows(
        self,
        what: str,
        items: Items,
        grain: Grain,
        role: Role,
        rhs: Values = 0.0,
        where: Values = True,
        measure: Measure | None = None,
        inequality: bool = False,
    ) -> np.ndarray:
        """Rows are equalities, or `<= rhs`."""
        if not len(items) and self._rows.families:
            return self._none(grain)
        columns = self._labels(items, grain, role, measure or self.measure(items, grain))
        columns |= {"rhs": rhs, "inequality": inequality}
        return self._rows.append(what, items, grain, self._spread(where, items, grain), columns)

    def add_cost(self, variables: np.ndarray, money: Values) -> None:
        """Adds a constant, in expected and discounted money, to F. The second of three axes is the paying state."""
        if variables.size and np.count_nonzero(money):
            state = np.arange(self.timeline.states, dtype=np.int32)[:, None] if variables.ndim == 3 else -1
            self._costs.append(Cost(*_kept(variables >= 0, variables.shape, variables, state, money)))

    def finish(self) -> Problem:
        timeline, places = self.timeline, self.places
        counts = {"owner": len(self.agents), "zone": places.count, "region": len(places.nodes)}
        counts |= {"state": timeline.states, "block": len(timeline.blocks), "slot": len(timeline.block)}
        size, height = self._variables.count, self._rows.count
        # The matrices come first, as they need the most memory on the way.
        matrix, slopes = self.matrix.take((height, size)), self.slopes.take((size, size))
        variables, rows = self._variables.labels(counts), self._rows.labels(counts)
        cost = np.zeros(size)
        for part in self._costs:
            np.add.at(cost, part.variable, part.money)
            if (later := (part.state >= 0) & (part.state != variables.state[part.variable])).any():
                self.deferred.append(Cost(*(column[later] for column in part)))
        self._costs.clear()
        program = Program(
            cost=cost,
            slopes=slopes,
            lower=self._variables.take("lower"),
            upper=self._variables.take("upper"),
            matrix=matrix,
            rhs=self._rows.take("rhs"),
            inequality=self._rows.take("inequality", bool),
            worth=variables.worth,
            row_worth=rows.worth,
            terms=tuple(self.terms),
        )
        return Problem(program, *self._localised(program, variables, rows), np.array(self.agents))

    def _localised(self, program: Program, variables: Labels, rows: Labels) -> tuple[Labels, Labels]:
        """With the units that only the whole problem shows."""
        markets, system = variables.role == Role.CONSUMPTION, self.scales.system
        unit, row_unit = local_units(program, variables.unit, rows.unit, variables.role)
        markets = np.flatnonzero(markets & ((program.lower != 0) | (program.upper != 0)))
        smallest = np.full(len(system), np.inf)
        np.minimum.at(smallest, system[variables.zone[markets]], unit[markets] / variables.least[markets])

        def sized(labels: Labels, unit: np.ndarray) -> Labels:
            least = smallest[system].take(labels.zone)
            least *= labels.least
            return replace(labels, unit=unit, least=np.minimum(least, unit, out=least).astype(np.float32))

        return sized(variables, unit), sized(rows, row_unit)

    def _none(self, grain: Grain) -> np.ndarray:
        """Labelling nothing would be much of a small case's time."""
        return np.zeros((0, self.timeline.states, self.case.values.width(grain)), dtype=np.int32)

    def _spread(self, where: Values, items: Items, grain: Grain) -> np.ndarray:
        return spread(where, (len(items), self.timeline.states, self.case.values.width(grain)))

    def _labels(self, items: Items, grain: Grain, role: Role, measure: Measure) -> dict[str, Values]:
        timeline = self.timeline
        # Money relates the units of different commodities, and rates to energy.
        weight = self.weight[grain] * self.period_hours if grain is Grain.STATE else self.weight[grain]
        return {
            "role": int(role),
            "owner": items.owner[:, None, None],
            "state": np.arange(timeline.states)[:, None],
            "block": {Grain.SLOT: timeline.block, Grain.BLOCK: np.arange(len(timeline.blocks))}.get(grain, -1),
            "slot": np.arange(len(timeline.block)) if grain is Grain.SLOT else -1,
            "zone": self.places.zone[items.place][:, None, None],
            "region": self.places.region[items.place][:, None, None],
            "unit": measure.unit,
            "worth": measure.worth,
            "least": (weight / measure.worth).astype(np.float32),
        }
