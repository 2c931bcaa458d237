"""Data that remembers which line each of its parts came from."""

from dataclasses import dataclass
from typing import Any

from eqrun.errors import Fault, FieldPath


@dataclass(eq=False, repr=False)
class Document:
    """Parsed YAML, with the line of each key and list entry."""

    data: Any
    lines: dict[int, dict[str | int, int]]
    faults: list[Fault]

    def find(self, path: FieldPath) -> tuple[int, int | None]:
        """How much of `path` the text has, and the line of the deepest part."""
        here, depth = self.data, 0
        found: int | None = None
        for key in path:
            if isinstance(here, list) and isinstance(key, str) and key in here:
                key = here.index(key)
            if key == "default" and not (isinstance(here, dict) and key in here):
                # A variant or an override has put this value under `default`.
                depth += not isinstance(here, dict)
                continue
            if key not in (here if isinstance(here, dict) else range(len(here)) if isinstance(here, list) else ()):
                break
            here, depth, found = here[key], depth + 1, self.lines.get(id(here), {}).get(key) or found
        return depth, found

    def __reduce__(self) -> tuple[Any, ...]:
        """Lines are kept by the identity of their mapping or list, which a pickle does not keep."""
        pending, places = [self.data], {}
        while pending:
            if isinstance(here := pending.pop(), dict | list) and id(here) in self.lines and id(here) not in places:
                places[id(here)] = here, self.lines[id(here)]
                pending.extend(here.values() if isinstance(here, dict) else here)
        return _unpickled, (self.data, list(places.values()), self.faults)


def _unpickled(data: Any, places: list[tuple[Any, dict[str | int, int]]], faults: list[Fault]) -> Document:
    return Document(data, {id(here): lines for here, lines in places}, faults)
