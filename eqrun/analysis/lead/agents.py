"""Who chooses first, and what."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from eqrun.analysis.study import cartels, refuse
from eqrun.case.case import Case
from eqrun.case.documents import overrides
from eqrun.case.model.base import Fields
from eqrun.case.suggest import unknown
from eqrun.errors import CaseError, FieldPath
from eqrun.loading import load
from eqrun.market.risk.attitudes import refuse_risk

REGULATOR = "regulator"
Choose = Mapping[str, Mapping[str, tuple[float, float]]] | Sequence[str] | str


@dataclass(frozen=True)
class Choice:
    """A number of the case."""

    path: str
    low: float
    high: float
    start: float

    def at(self, share: float) -> float:
        return self.high if share == 1 else self.low + share * (self.high - self.low)


@dataclass(frozen=True)
class Chooser:
    name: str
    choices: tuple[Choice, ...]
    commits: bool  # its sales


def choosers(case: Case, leaders: Sequence[str], choose: Choose, warnings: list[str]) -> list[Chooser]:
    """In the order in which they were named, leaders first."""
    for name in leaders:
        if name not in case.spec.firms:
            refuse("leader", unknown("firm", name, case.spec.firms))
    own: dict[str, list[Choice]] = {name: [] for name in leaders}
    taken: set[FieldPath] = set()
    for name, path, bounds in _listed(choose):
        if name not in (agents := [*case.spec.firms, REGULATOR]):
            refuse("choose", unknown("agent", name, agents))
        choice, places = _choice(case, path, bounds, warnings)
        if taken & set(places):
            refuse("choose", f"{path} is chosen twice")
        taken |= set(places)
        own.setdefault(name, []).append(choice)
    if not own:
        refuse("choose", "nobody chooses first; name a leader, or a number for some agent to choose")
    if REGULATOR in own and REGULATOR in case.spec.firms:
        refuse("choose", f"a firm is called {REGULATOR!r}, which is the name of the agent who seeks welfare; rename it")
    groups = cartels(case)
    for name in own:
        if list(groups.values()).count(groups.get(name, "")) > 1:
            warnings.append(f"{name} is in a cartel, but chooses first for its own profit alone")
    return [Chooser(name, tuple(choices), name in leaders) for name, choices in own.items()]


def _listed(choose: Choose) -> Iterator[tuple[str, str, Any]]:
    if isinstance(choose, Mapping):
        for name, paths in choose.items():
            if not isinstance(paths, Mapping):
                refuse("choose", f"expected {{agent: {{path: (low, high)}}}}; found {paths!r} for {name!r}")
            yield from ((name, path, bounds) for path, bounds in paths.items())
        return
    for text in [choose] if isinstance(choose, str) else choose:
        head, _, bounds = str(text).rpartition("=")
        name, _, path = head.partition(":")
        if not name.strip() or not path.strip():
            refuse("choose", f"expected AGENT:PATH=LOW:HIGH; found {text!r}")
        yield name.strip(), path.strip(), bounds.split(":")


def _choice(case: Case, path: str, bounds: Any, warnings: list[str]) -> tuple[Choice, list[FieldPath]]:
    try:
        low, high = map(float, bounds)
    except (TypeError, ValueError):
        refuse("choose", f"{path} needs a range of two numbers, low and high; found {bounds!r}")
    if not -math.inf < low < high < math.inf:
        refuse("choose", f"the range of {path} must be finite and rise; found {low:g} to {high:g}")
    try:
        # The point between the ends shows up a field that takes whole numbers only.
        for value in (low, high, low + (high - low) / math.pi):
            refuse_risk(load(case, {path: value}), "lead")
    except CaseError as error:
        raise CaseError(replace(fault, file="choose", line=None) for fault in error.faults) from None
    places = overrides.apply(case.data, [(path, low)])[1]
    written = [_written(case, place) for place in places]
    if any(isinstance(value, str) for value in written):
        refuse("choose", f"{path} is not a number")
    if any(isinstance(value, dict | list) or value != written[0] for value in written):
        warnings.append(f"{path} varies in the case; one number is chosen in its place")
    absent = math.inf if "maximum_sales" in places[0] else 0.0
    start = written[0] if isinstance(written[0], float | int) else absent
    return Choice(path, low, high, float(min(max(start, low), high))), places


def _written(case: Case, place: FieldPath) -> Any:
    """What the case has there, or by default."""
    here: Any = case.spec
    for key in place:
        if isinstance(here, Fields):
            here = getattr(here, str(key), None)
        elif isinstance(here, dict):
            here = here.get(key, here.get("default"))
    return here
