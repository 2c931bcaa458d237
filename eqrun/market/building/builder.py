"""Collects the components' variables and rows into one labelled sparse problem."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from eqrun.case.case import Case
from eqrun.case.model.fields import Grain
from eqrun.errors import Fault
from eqrun.market.building.items import Family, Items, Values, spread
from eqrun.market.building.places import Places
from eqrun.market.building.scales import natural_scales
from eqrun.problem.labels import Agent, Labels, Role
from eqrun.problem.problem import Problem
from eqrun.problem.program import Program
from eqrun.problem.sizes import local_units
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
    """The variables, or the rows."""

    def __init__(self) -> None:
        self.count = 0
        self.families: list[Family] = []
        self.columns: dict[str, list[np.ndarray]] = defaultdict(list)

    def append(
        self, what: str, items: Items, grain: Grain, where: np.ndarray, columns: dict[str, Values]
    ) -> np.ndarray:
        count = int(np.count_nonzero(where))
        index = np.full(where.shape, -1, dtype=np.int32)
        index[where] = np.arange(self.count, self.count + count, dtype=np.int32)
        self.count += count
        self.families.append(Family(what, items, grain, index))
        for name, values in columns.items():
            if count or name not in self.columns:
                everywhere = spread(values, where.shape)
                self.columns[name].append(everywhere.ravel() if count == where.size else everywhere[where])
        return index

    def take(self, name: str) -> np.ndarray:
        return np.concatenate(self.columns.pop(name))

    def labels(self) -> Labels:
        """Until the whole problem is known, `least` is the size that is worth 1 per hour."""
        return Labels(*(_narrowed(self.take(field.name)) for field in fields(Labels)))


def _narrowed(labels: np.ndarray) -> np.ndarray:
    """Labels are a third of a large problem's memory, and most are small numbers."""
    return labels.astype(np.int16) if labels.dtype == np.int32 and labels.max(initial=0) < 2**14 else labels


class _Entries:
    """A sparse matrix in the making."""

    def __init__(self) -> None:
        self.parts = [(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))]

    def add(self, rows: np.ndarray, columns: np.ndarray, values: Values) -> None:
        """Broadcasts its arguments and skips what is absent."""
        if not (rows.size and columns.size):
            return
        shape = np.broadcast(rows, columns, values).shape
        rows, columns, values = (spread(part, shape) for part in (rows, columns, values))
        kept = (rows >= 0) & (columns >= 0) & (values != 0)
        self.parts.append((rows[kept], columns[kept], values[kept]))

    def take(self, shape: tuple[int, int]) -> sp.csr_array:
        rows, columns, values = map(np.concatenate, zip(*self.parts, strict=True))
        self.parts.clear()
        matrix = sp.csr_array((values, (rows.astype(np.int32), columns.astype(np.int32))), shape=shape)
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
        if not len(items) and self._variables.count:
            return self._none(grain)
        lower, upper = bounds
        measure = measure or self.measure(items, grain, np.maximum(np.abs(lower), np.abs(upper)))
        columns = self._labels(items, grain, role, measure)
        columns |= {"lower": np.asarray(lower, float), "upper": np.asarray(upper, float)}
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
        if not len(items) and self._rows.count:
            return self._none(grain)
        columns = self._labels(items, grain, role, measure or self.measure(items, grain))
        columns |= {"rhs": np.asarray(rhs, float), "inequality": inequality}
        return self._rows.append(what, items, grain, self._spread(where, items, grain), columns)

    def add_cost(self, variables: np.ndarray, money: Values) -> None:
        """Adds a constant, in expected and discounted money, to F. The second of three axes is the paying state."""
        if variables.size:
            state = np.arange(self.timeline.states, dtype=np.int32)[:, None] if variables.ndim == 3 else -1
            parts = variables, state, money
            self._costs.append(Cost(*(spread(part, variables.shape)[variables >= 0] for part in parts)))

    def finish(self) -> Problem:
        variables, rows = self._variables.labels(), self._rows.labels()
        size, height = self._variables.count, self._rows.count
        cost = np.zeros(size)
        for part in self._costs:
            np.add.at(cost, part.variable, part.money)
            if (later := (part.state >= 0) & (part.state != variables.state[part.variable])).any():
                self.deferred.append(Cost(*(column[later] for column in part)))
        self._costs.clear()
        program = Program(
            cost=cost,
            slopes=self.slopes.take((size, size)),
            lower=self._variables.take("lower"),
            upper=self._variables.take("upper"),
            matrix=self.matrix.take((height, size)),
            rhs=self._rows.take("rhs"),
            inequality=self._rows.take("inequality"),
            worth=variables.worth,
            row_worth=rows.worth,
            terms=tuple(self.terms),
        )
        return Problem(program, *self._localised(program, variables, rows), np.array(self.agents))

    def _localised(self, program: Program, variables: Labels, rows: Labels) -> tuple[Labels, Labels]:
        """With the units that only the whole problem shows."""
        markets, system = variables.role == Role.CONSUMPTION, self.scales.system
        unit, row_unit = local_units(program, variables.unit, rows.unit, variables.role)
        markets &= (program.lower != 0) | (program.upper != 0)
        smallest = np.full(len(system), np.inf)
        np.minimum.at(smallest, system[variables.zone[markets]], unit[markets] / variables.least[markets])

        def sized(labels: Labels, unit: np.ndarray) -> Labels:
            least = np.minimum(labels.least * smallest[system][labels.zone], unit)
            return replace(labels, unit=unit, least=least.astype(np.float32))

        return sized(variables, unit), sized(rows, row_unit)

    def _none(self, grain: Grain) -> np.ndarray:
        """Most cases lack most kinds of component, and labelling nothing would be much of a small case's time."""
        return np.zeros((0, self.timeline.states, self.case.values.width(grain)), dtype=np.int32)

    def _spread(self, where: Values, items: Items, grain: Grain) -> np.ndarray:
        return spread(where, (len(items), self.timeline.states, self.case.values.width(grain)))

    def _labels(self, items: Items, grain: Grain, role: Role, measure: Measure) -> dict[str, Values]:
        timeline, none = self.timeline, np.array(-1)
        whole: dict[str, np.ndarray] = {
            "owner": items.owner[:, None, None],
            "state": np.arange(timeline.states)[:, None],
            "block": {Grain.SLOT: timeline.block, Grain.BLOCK: np.arange(len(timeline.blocks))}.get(grain, none),
            "slot": np.arange(len(timeline.block)) if grain is Grain.SLOT else none,
            "zone": self.places.zone[items.place][:, None, None],
            "region": self.places.region[items.place][:, None, None],
        }
        sizes = {"role": np.array(role, dtype=np.int8), "unit": measure.unit, "worth": measure.worth}
        # Money relates the units of different commodities, and rates to energy.
        weight = self.weight[grain] * (self.period_hours if grain is Grain.STATE else 1.0)
        sizes["least"] = (weight / measure.worth).astype(np.float32)
        return {**{name: labels.astype(np.int32) for name, labels in whole.items()}, **sizes}
