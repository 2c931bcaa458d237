"""What could be supplied and carried in a result: installed capacity times availability.

Arrays are items x cells, where the cells are all slots of all states.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from eqrun.case.case import Case
from eqrun.case.model.fields import Grain
from eqrun.market.building.items import long_table, spread
from eqrun.market.building.places import Places
from eqrun.results.result import Result, columns
from eqrun.table import Coded, match, numbers


class Sources(NamedTuple):
    """Plants, storages' discharge and each output of a converter."""

    place: np.ndarray
    owner: np.ndarray  # a firm, or -1
    users: np.ndarray  # sources x firms
    limit: np.ndarray


class Links(NamedTuple):
    """Each direction of an arc or a line, with the most that can arrive."""

    origin: np.ndarray
    end: np.ndarray
    users: np.ndarray  # links x firms
    limit: np.ndarray


class Capacities:
    def __init__(self, case: Case, result: Result) -> None:
        self.case, self.places, self._expansions = case, Places(case.spec), columns(result, "expansions")

    def available(self, assets: Mapping[str, Any]) -> np.ndarray:
        timeline, parts = self.case.timeline, list(assets.values())
        wanted = long_table(timeline, {"asset": Coded.of(list(assets))}, Grain.STATE, {})
        added = np.append(numbers(self._expansions, "added"), 0.0)[match(wanted, self._expansions, list(wanted))]
        added = added.reshape(len(assets), timeline.states)
        lead = np.array([part.expansion.lead if getattr(part, "expansion", None) else np.inf for part in parts])
        built = np.zeros(added.shape)
        for steps in range(len(timeline.periods) if added.any() else 0):
            decided = timeline.ancestor(steps)
            built += added[:, decided] * (decided >= 0) * (lead <= steps)[:, None]
        installed = self._cells(self.case.stack([part.capacity for part in parts], Grain.SLOT) + built[:, :, None])
        return _share(self._each([getattr(part, "availability", 1.0) for part in parts]), installed)

    def sources(self) -> Sources:
        spec, places = self.case.spec, self.places
        owned, converters = spec.plants | spec.storages, list(spec.converters.values())
        outputs = [(at, *output) for at, part in enumerate(converters) for output in part.output.items()]
        made = self.available(spec.converters)[[at for at, _, _ in outputs]]
        parts = [*owned.values(), *(converters[at] for at, _, _ in outputs)]
        commodities = [*(part.commodity for part in owned.values()), *(commodity for _, commodity, _ in outputs)]
        return Sources(
            place=np.array([places.at(part.node, c) for part, c in zip(parts, commodities, strict=True)], dtype=int),
            owner=places.firm([getattr(part, "firm", None) for part in parts]),
            users=self._users(parts),
            limit=np.concatenate([self.available(owned), _share(self._each([share for *_, share in outputs]), made)]),
        )

    def links(self) -> Links:
        spec = self.case.spec
        arcs, lines = list(spec.arcs.values()), list(spec.lines.values())
        shipped, thermal = (
            self.available(spec.arcs) * (1 - self._each([a.loss for a in arcs])),
            self.available(spec.lines),
        )
        forward = np.clip(self._each([line.maximum_flow for line in lines], np.inf), 0.0, thermal)
        backward = np.clip(-self._each([line.minimum_flow for line in lines], -np.inf), 0.0, thermal)
        origin, end = (self.places.of([*arcs, *lines], field) for field in ("origin", "to"))
        users, back = (
            self._users([*arcs, *lines]),
            np.array([getattr(a, "two_way", False) for a in arcs] + [True] * len(lines), bool),
        )
        return Links(
            origin=np.concatenate([origin, end[back]]),
            end=np.concatenate([end, origin[back]]),
            users=np.concatenate([users, users[back]]),
            limit=np.concatenate([shipped, forward, shipped[back[: len(arcs)]], backward]),
        )

    def _users(self, parts: list[Any]) -> np.ndarray:
        users = np.ones((len(parts), len(self.places.firms)), dtype=bool)
        for row, part in zip(users, parts, strict=True):
            firms = [part.firm] if getattr(part, "firm", None) else getattr(part, "users", None)
            if firms is not None:
                row[:] = False
                row[self.places.firm(firms)] = True
        return users

    def _each(self, values: list[Any], absent: float = 0.0) -> np.ndarray:
        return self._cells(self.case.stack(values, Grain.SLOT, absent))

    def _cells(self, array: np.ndarray) -> np.ndarray:
        states, slots = self.case.timeline.states, len(self.case.timeline.block)
        return spread(array, (len(array), states, slots)).reshape(len(array), states * slots)


def _share(share: np.ndarray, capacity: np.ndarray) -> np.ndarray:
    """None of an unlimited capacity is 0."""
    return np.where(share > 0, np.maximum(capacity, 0.0), 0.0) * share
