"""Lines and transformers. Reactances are per unit on a base of 100 MVA, so an angle is 100 x radians."""

from collections import defaultdict
from collections.abc import Iterable
from math import inf, isfinite, radians, sqrt
from typing import NamedTuple

import numpy as np

from eqrun.case.suggest import unknown
from eqrun.errors import Fault
from eqrun.importers.owners import some_of
from eqrun.importers.pypsa.components import standard_types
from eqrun.importers.pypsa.components.capacity import Capacity, capacity_of, ever, when_active
from eqrun.importers.pypsa.draft import Draft, Fields
from eqrun.importers.pypsa.network import Network, Part
from eqrun.importers.pypsa.times import Values

_BASE = 100.0
_PER_DEGREE = radians(_BASE)
_SLIGHT = 1e-7  # of a grid's usual reactance: it stands for 0
Types = dict[str, dict[str, float]]


class _Branch(NamedTuple):
    part: Part
    resistance: float
    reactance: float
    shift: Values = 0.0  # degrees
    rating: float | None = None  # where a type sets it


def add_grid(draft: Draft) -> None:
    network = draft.network
    line_types = _types(network, "line_types", standard_types.LINES, standard_types.LINE_FIGURES)
    types = _types(network, "transformer_types", standard_types.TRANSFORMERS, standard_types.TRANSFORMER_FIGURES)
    branches = [_line(part, line_types) for part in network.in_use("lines")]
    branches += [_transformer(part, types) for part in network.in_use("transformers")]
    ends = [(branch.part.bus("bus0"), branch.part.bus("bus1")) for branch in branches]
    first = _first_buses(network.buses, ends)

    # In a grid whose first bus is not AC, PyPSA splits flows by resistance.
    grids = [first[origin] for origin, _ in ends]
    weights = [
        branch.reactance if network.buses[grid].text("carrier") == "AC" else branch.resistance
        for branch, grid in zip(branches, grids, strict=True)
    ]
    sizes = defaultdict[str, list[float]](list)
    for grid, weight in zip(grids, weights, strict=True):
        sizes[grid] += [abs(weight)] if 0 < abs(weight) < inf else []
    usual = {grid: float(np.median(own)) if own else 0.0 for grid, own in sizes.items()}
    for branch, grid, weight, (origin, end) in zip(branches, grids, weights, ends, strict=True):
        if origin == end:
            branch.part.refuse("bus1", "a branch cannot end where it starts", "it is left out")
        else:
            _add(draft, branch, float(f"{_BASE * (weight or _SLIGHT * usual[grid]):.13g}"))
    slight = [
        one.part.name for one, grid, weight in zip(branches, grids, weights, strict=True) if usual[grid] and not weight
    ]
    if slight:
        message = f"branches without an impedance get {_SLIGHT:g} of their grid's usual one: {some_of(slight)}"
        network.notes.append(Fault((), message, network.stored.path))


def _first_buses(names: Iterable[str], pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Per bus, the first one of its grid."""
    neighbours = defaultdict(list)
    for one, other in pairs:
        neighbours[one].append(other)
        neighbours[other].append(one)
    first: dict[str, str] = {}
    for start in names:
        pending = [start]
        while pending:
            if (name := pending.pop()) not in first:
                first[name] = start
                pending += neighbours[name]
    return first


def _types(network: Network, kind: str, standard: dict[str, tuple], figures: tuple[str, ...]) -> Types:
    """As in PyPSA, a network cannot redefine a standard type."""
    own = {part.name: {figure: part.number(figure) for figure in figures} for part in network.all(kind)}
    return own | {name: dict(zip(figures, numbers, strict=True)) for name, numbers in standard.items()}


def _type(part: Part, types: Types) -> dict[str, float] | None:
    if (name := part.text("type")) and name not in types:
        part.fault("type", unknown("type", name, types))
    return types.get(name)


def _per(amount: float, base: float) -> float:
    return amount / base if base else inf


def _line(part: Part, types: Types) -> _Branch:
    ohms = [part.number("r"), part.number("x")]
    if figures := _type(part, types):
        length, parallel = part.number("length"), part.number("num_parallel")
        ohms = [_per(figures[figure] * length, parallel) for figure in standard_types.LINE_FIGURES]
    bus = part.network.buses[part.bus("bus0")]
    if not 0 < (voltage := bus.number("v_nom")) < inf:
        bus.fault("v_nom", f"must be positive; found {voltage:g}")
    return _Branch(part, _per(ohms[0], voltage**2), _per(ohms[1], voltage**2))


def _transformer(part: Part, types: Types) -> _Branch:
    if ever(part["phase_shift_min"] < part["phase_shift_max"]):
        part.refuse("phase_shift_min", "a phase shift that is optimised cannot be carried", "it stays at phase_shift")
    shift, rating = part.within("phase_shift", np.isfinite, "finite"), None
    if figures := _type(part, types):
        resistive, whole, parallel = figures["vscr"] / 100, figures["vsc"] / 100, part.number("num_parallel")
        r, x = _per(resistive, parallel), _per(sqrt(max(whole**2 - resistive**2, 0.0)), parallel)
        tap = 1 + (part.number("tap_position") - figures["tap_neutral"]) * figures["tap_step"] / 100
        base = rating = figures["s_nom"]
        shift = shift if np.ndim(shift) and shift.shape[1] > 1 else figures["phase_shift"]
    else:
        r, x, tap, base = (part.number(attribute) for attribute in ("r", "x", "tap_ratio", "s_nom"))
    if not 0 < base < inf:
        part.fault("s_nom", "must be positive and finite, also if it is extendable: the impedance is per unit of it")
    return _Branch(part, _per(r * tap, base), _per(x * tap, base), shift, rating)


def _add(draft: Draft, branch: _Branch, reactance: float) -> None:
    part = branch.part
    share = part.within("s_max_pu", lambda share: (share >= 0) & (share < inf), "0 or more")
    is_typed = branch.rating is not None and not part.is_extendable
    capacity = Capacity(when_active(part, branch.rating)) if is_typed else capacity_of(part)
    fields: Fields = {"from": draft.node(part, "bus0"), "to": draft.node(part, "bus1")}
    if not reactance:
        # In a grid without impedances, flows take any path.
        fields |= {"capacity": capacity.existing, "availability": capacity.share(share), "two_way": True}
        draft.add_asset(part, "arcs", fields | {"expansion": capacity.expansion})
        return
    # A case opens a line that is not available, whereas PyPSA still ties its angles.
    is_shut = share == 0
    share = np.where(is_shut, 1.0, share) if ever(is_shut) else share
    fields |= {"reactance": reactance, "capacity": capacity.existing}
    fields |= {"availability": when_active(part, capacity.share(share)), "phase_shift": _PER_DEGREE * branch.shift}
    has_angle_limit = ever(part["v_ang_max"] < inf) and (part.kind == "transformers" or part.carrier == "AC")
    if (has_angle_limit := has_angle_limit and branch.reactance != 0 and isfinite(branch.reactance)) or ever(is_shut):
        least, most = np.where(is_shut, 0.0, -inf), np.where(is_shut, 0.0, inf)
        if has_angle_limit:
            least = np.maximum(least, (-radians(1) * (part["v_ang_max"] + branch.shift)) / branch.reactance)
            most = np.minimum(most, radians(1) * (part["v_ang_max"] - branch.shift) / branch.reactance)
        fields |= {"minimum_flow": least, "maximum_flow": most}
    draft.add_asset(part, "lines", fields | {"expansion": capacity.expansion})
