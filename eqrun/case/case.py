"""A validated case: what the rest of eqrun works from."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from types import NoneType
from typing import Any

import numpy as np

from eqrun.case.documents.sources import Sources
from eqrun.case.model.fields import Grain, Varying
from eqrun.case.model.time_order import Cycles, cycles
from eqrun.case.model.timeline import NEGLIGIBLE, Timeline, years
from eqrun.case.model.top_level import SECTIONS, Spec
from eqrun.case.model.values import Values
from eqrun.errors import CaseError, Fault

# Notebooks look for methods on the object itself, so these name the layer above, and load it only when they are called.
NOTEBOOK = "eqrun.reports.notebook"


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """Made by `eqrun.load`. Only `name` is public."""

    name: str
    spec: Spec
    timeline: Timeline
    values: Values
    data: dict[str, Any]  # as read, with short forms written out: what overrides apply to
    locate: Sources  # adds the file and line
    warnings: Sequence[Fault] = ()  # about fields that have no effect, or not the one that they seem to have
    seconds: float = 0.0  # that it took to read

    def __repr__(self) -> str:
        return f"Case({self.name!r})"

    def _repr_html_(self) -> str:
        return str(import_module(NOTEBOOK).case_html(self))

    @property
    def notes(self) -> list[Fault]:
        """Warnings about what reading had to guess, and about doubtful fields."""
        return [*self.locate.notes, *map(self.locate, self.warnings)]

    def refuse(self, faults: Iterable[Fault]) -> None:
        if located := [self.locate(fault) for fault in faults]:
            raise CaseError(located)

    def stack(self, values: Sequence[Varying | None], grain: Grain, absent: float = 0.0) -> np.ndarray:
        """Items x states x cells; items x 1 x 1 where nothing varies."""
        if all(issubclass(kind, (float, int, NoneType)) for kind in set(map(type, values))):
            return np.array([absent if value is None else value for value in values], float).reshape(-1, 1, 1)
        resolved = [absent if value is None else self.values.resolve(value, grain) for value in values]
        array = np.empty((len(resolved), self.timeline.states, self.values.width(grain)))
        for row, value in zip(array, resolved, strict=True):
            row[...] = value
        return array

    @cached_property
    def given(self) -> dict[str, set[str]]:
        """Per section, the fields that any of its parts sets. Most cases use few, and the rest need no work."""
        return {
            section: set().union(*[part.model_fields_set for part in getattr(self.spec, section).values()])
            for section in SECTIONS
        }

    def field(self, section: str, field: str, grain: Grain, absent: float = 0.0) -> np.ndarray:
        """One field of a section's parts, stacked. It is `absent` where it is None, or they have no such field."""
        parts = getattr(self.spec, section).values()
        if field in self.given[section]:
            return self.stack([getattr(part, field) for part in parts], grain, absent)
        default = vars(next(iter(parts))).get(field) if parts else None
        return np.full((len(parts), 1, 1), absent if default is None else default, dtype=float)

    def sets(self, section: str, field: str) -> np.ndarray:
        """Parts x 1 x 1: whether each sets the field itself."""
        parts = getattr(self.spec, section).values()
        if field not in self.given[section]:
            return np.zeros((len(parts), 1, 1), dtype=bool)
        return np.array([field in part.model_fields_set for part in parts], dtype=bool)[:, None, None]

    @cached_property
    def hours(self) -> np.ndarray:
        """States x blocks."""
        hours = self.stack([block.hours for block in self.spec.blocks.values()], Grain.STATE)[:, :, 0].T
        whole = hours.sum(axis=1, keepdims=True)
        hours = np.where(hours > 0, hours, NEGLIGIBLE * np.where(whole > 0, whole, whole.max()))
        return np.broadcast_to(hours, (self.timeline.states, len(self.spec.blocks)))

    @cached_property
    def cycles(self) -> Cycles | None:
        """None without time order."""
        return cycles(self.spec, self.values, self.hours)

    @cached_property
    def present_value(self) -> np.ndarray:
        """Per state, probability x discount."""
        discounts = self.stack([period.discount for period in self.spec.periods.values()], Grain.STATE)[:, :, 0]
        state = np.arange(self.timeline.states) if discounts.shape[1] > 1 else 0
        if self.spec.discount_rate and (year := years(self.spec)) is not None:
            discounts = discounts / (1 + self.spec.discount_rate) ** (year - year[0])[:, None]
        return self.timeline.probability * discounts[self.timeline.period, state]

    @cached_property
    def json(self) -> str:
        """The case in one piece, after overrides, whatever files and layout it came in."""
        return self.spec.model_dump_json(by_alias=True, exclude_unset=True, exclude={"name", "extends", "tables"})

    @property
    def hash(self) -> str:
        return hashlib.sha256(self.json.encode()).hexdigest()
