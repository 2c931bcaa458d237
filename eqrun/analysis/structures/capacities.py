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
from eqrun.market.capacity.installed import share_of
from eqrun.results.result import Result, columns
from eqrun.table import Coded, match, numbers


class Sources(NamedTuple):
    """Plants, storages' discharge and each output of a converter."""

    place: np.ndarray
    owner: np.ndarray  # a firm, or -1
    users: np.ndarray  # sources x firms
    limit: np.ndarray


class Links(NamedTuple):
    """Each direction of an arc or a line, and each byproduct, with the most that can arrive."""

    origin: np.ndarray
    end: np.ndarray
    users: np.ndarray  # links x firms
    limit: np.ndarray


class Capacities:
    def __init__(self, case: Case, result: Result) -> None:
        self.case, self.places, self._table = case, Places(case.spec), columns(result, "capacities")

    def available(self, assets: Mapping[str, Any]) -> np.ndarray:
        share = self._each([part.availability for part in assets.values()])
        most = self._each([getattr(part, "maximum", None) for part in assets.values()], np.inf)
        return np.minimum(share_of(share, self.installed(assets)), np.maximum(most, 0.0))

    def installed(self, assets: Mapping[str, Any]) -> np.ndarray:
        wanted = long_table(self.case.timeline, {"asset": Coded.of(list(assets))}, Grain.STATE, {})
        expanded = np.append(numbers(self._table, "expanded"), 0.0)[match(wanted, self._table, list(wanted))]
        existing = self.case.stack([part.capacity for part in assets.values()], Grain.SLOT)
        installed = self._cells(existing + expanded.reshape(len(assets), self.case.timeline.states, 1))
        return np.maximum(installed, 0.0)

    def _reversed(self, arcs: Mapping[str, Any]) -> np.ndarray:
        """The most that arcs with a minimum below 0 can bring back to where they start."""
        share, least = (
            self._each(
                [getattr(arc, field) if field in arc.model_fields_set else None for arc in arcs.values()], np.nan
            )
            for field in ("minimum_share", "minimum")
        )
        return np.maximum(-np.nan_to_num(np.fmax(share_of(share, self.installed(arcs)), least), neginf=-np.inf), 0.0)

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
            limit=np.concatenate([self.available(owned), share_of(self._each([share for *_, share in outputs]), made)]),
        )

    def links(self) -> Links:
        spec = self.case.spec
        arcs, lines = list(spec.arcs.values()), list(spec.lines.values())
        kept = self._each([arc.efficiency for arc in arcs]) * (1 - self._each([arc.loss for arc in arcs]))
        entering = self.available(spec.arcs)
        shipped, is_two_way = share_of(kept, entering), np.array([arc.two_way for arc in arcs], bool)
        returned = np.where(is_two_way[:, None], shipped, self._reversed(spec.arcs))
        thermal = share_of(np.isfinite(self._each([line.reactance for line in lines])), self.available(spec.lines))
        forward = np.clip(self._each([line.maximum_flow for line in lines], np.inf), 0.0, thermal)
        backward = np.clip(-self._each([line.minimum_flow for line in lines], -np.inf), 0.0, thermal)
        origin, end = (self.places.of([*arcs, *lines], field) for field in ("origin", "to"))
        users = self._users([*arcs, *lines])
        back = np.concatenate([is_two_way | returned.any(axis=1), np.ones(len(lines), dtype=bool)])
        sides = [(at, node, amount) for at, arc in enumerate(arcs) for node, amount in arc.byproducts.items()]
        maker = np.array([at for at, _, _ in sides], dtype=int)
        outlet = np.array([self.places.at(node, arcs[at].commodity) for at, node, _ in sides], dtype=int)
        made = share_of(np.maximum(self._each([amount for *_, amount in sides]), 0.0), entering[maker])
        return Links(
            origin=np.concatenate([origin, end[back], origin[maker]]),
            end=np.concatenate([end, origin[back], outlet]),
            users=np.concatenate([users, users[back], users[maker]]),
            limit=np.concatenate([shipped, forward, returned[back[: len(arcs)]], backward, made]),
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
