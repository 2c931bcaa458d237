"""Every asset of a case in one list, in the order of the sections."""

from functools import cached_property
from typing import Any

import numpy as np

from eqrun.case.model.top_level import ASSET_SECTIONS, Spec, singular
from eqrun.table import Coded

KINDS = [singular(section) for section in ASSET_SECTIONS]
LINKS = ("arc", "line")


class Roster:
    def __init__(self, spec: Spec) -> None:
        self._spec, sections = spec, [getattr(spec, section) for section in ASSET_SECTIONS]
        self.parts: list[Any] = [part for section in sections for part in section.values()]
        self.names = [name for section in sections for name in section]
        self.kind = np.repeat(np.arange(len(KINDS)), [len(section) for section in sections])
        self.first = {kind: int(np.searchsorted(self.kind, number)) for number, kind in enumerate(KINDS)}

    def __len__(self) -> int:
        return len(self.parts)

    def are(self, *kinds: str) -> np.ndarray:
        return np.array([kind in kinds for kind in KINDS])[self.kind]

    @cached_property
    def labels(self) -> dict[str, Coded]:
        """A link stands at its `from` node, and a converter has its first product as its commodity."""
        fields = [vars(part) for part in self.parts]
        commodities = [
            part.get("commodity") or next(iter(part.get("output", self._spec.commodities))) for part in fields
        ]
        return {
            "asset": Coded.of(self.names),
            "kind": Coded(self.kind, KINDS),
            "technology": Coded.of([part["technology"] or "" for part in fields]),
            "firm": Coded.of([part.get("firm") or "" for part in fields]),
            "node": _among([part.get("node") or part["origin"] for part in fields], list(self._spec.nodes)),
            "commodity": _among(commodities, self._spec.commodities),
        }

    def numbers(self, keys: dict[str, Coded]) -> np.ndarray | None:
        """The assets that a market's items belong to, if they belong to any."""
        kind = next((kind for kind in KINDS if kind in keys), None)
        return None if kind is None else self.first[kind] + keys[kind].codes


def _among(chosen: list[str], names: list[str]) -> Coded:
    position = {name: number for number, name in enumerate(names)}
    return Coded(np.array([position[name] for name in chosen], dtype=np.int32), names)
