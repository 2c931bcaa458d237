"""What would change the answer and cannot be carried. Each feature has a name, by which the user can do without it."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from eqrun.errors import CaseError, Fault
from eqrun.importers.owners import some_of

EVERYTHING = "all"


class Refusal(NamedTuple):
    feature: str
    cause: str
    otherwise: str  # what happens without the feature
    file: str


class Refusals:
    def __init__(self, waived: Collection[str]) -> None:
        self._waived = set(waived) - {"p_set"}
        self.frees_dispatch = "p_set" in waived  # it can be carried, but is often meant for a power flow only
        self._found: defaultdict[Refusal, list[tuple[str, int | None]]] = defaultdict(list)

    def add(self, refusal: Refusal, name: str = "", line: int | None = None) -> None:
        self._found[refusal].append((name, line))

    def settle(self, faults: list[Fault]) -> list[Fault]:
        """Raises these faults with all that is not waived. Returns the warnings."""
        faults, notes = list(dict.fromkeys(faults)), []
        for (feature, cause, otherwise, file), places in self._found.items():
            names = [name for name in dict.fromkeys(name for name, _ in places) if name]
            whose = f" ({some_of(names)})" if names else ""
            if {feature, EVERYTHING} & self._waived:
                notes.append(Fault((feature,), f"{cause}{whose}; {otherwise}", file, places[0][1]))
            else:
                message = f"{cause}{whose}. To go on, add --without {feature}; then {otherwise}"
                faults.append(Fault((feature,), message, file, places[0][1]))
        if faults:
            raise CaseError(faults)
        unused = sorted(self._waived - {EVERYTHING, *(refusal.feature for refusal in self._found)})
        return notes + [
            Fault((), f"has no effect on {name!r}: nothing is refused by that name", "--without") for name in unused
        ]
