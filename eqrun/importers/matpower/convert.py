"""A MATPOWER file as the data of a case."""

import math
from collections import defaultdict
from pathlib import Path
from typing import Any

from eqrun.errors import CaseError, Fault
from eqrun.importers.matpower import owners as ownership
from eqrun.importers.matpower.costs import Fields, from_zero, offers
from eqrun.importers.matpower.network import Network
from eqrun.importers.matpower.source import Row, Source

_SOLE_FIRM, _FRINGE = "system", "fringe"
_STEPS = 50  # per plant, in the merit order
_ZERO_BY_DEFAULT = {"minimum", "cost", "quadratic_cost", "fixed_cost", "phase_shift", "loss"}


def convert(
    source: Source,
    susceptance: str = "matpower",
    owners: str | int | None = None,
    elasticity: float | None = None,
    price: float | None = None,
) -> dict[str, Any]:
    """`owners` is a table or a number of firms. Warnings are added to `source.notes`."""
    network = Network(source, susceptance)
    generators = [row for row in source.rows("gen") if row["GEN_STATUS"] > 0 and network.node(row, "GEN_BUS")]
    owner = _owners(source, generators, owners)
    others = _SOLE_FIRM if owners is None else _FRINGE
    while others in owner.values():
        others += "_"
    plants: dict[str, Fields] = {}
    demands: dict[str, Fields] = {
        name: {"node": node, "quantity": loss} for name, (node, loss) in network.losses.items()
    }
    for row, pieces in _offers(source, generators):
        name, node = f"gen{row.number}", network.node(row, "GEN_BUS")
        if owners is not None and row["PMIN"] < 0:
            # A firm cannot buy from another, so what the unit can draw is a load, and drawing less is its output.
            demands[f"{name}_intake"] = {"node": node, "quantity": -row["PMIN"]}
            pieces[0] = from_zero(pieces[0])
        for number, piece in enumerate(pieces, 1):
            place = {"firm": owner.get(row.number, others), "node": node}
            plants[name if len(pieces) == 1 else f"{name}_{number}"] = place | piece
    source.check()
    loads: dict[str, Fields] = {
        f"load{node}": {"node": node, "quantity": load} for node, load in network.loads.items() if load > 0
    }
    for node, load in network.loads.items():
        if load < 0:
            plants[f"injection{node}"] = {"firm": others, "node": node, "minimum": -load, "capacity": -load}
    if elasticity is not None:
        total = sum(demand["quantity"] for demand in (loads | demands).values())
        reference = {"price": price or _merit_order_price(source, plants, total), "elasticity": elasticity}
        loads = {name: load | reference for name, load in loads.items()}
    firms = {firm: {"market_power": int(elasticity is not None)} for firm in sorted(set(owner.values()), key=_natural)}
    if not firms or any(plant["firm"] == others for plant in plants.values()):
        firms[others] = {"market_power": 0}
    areas = {name: f"area{row['BUS_AREA']:.15g}" for name, row in network.buses.items()}
    sections = {"plants": plants, "demands": loads | demands, "lines": network.lines, "arcs": network.arcs}
    return {
        "version": 1,
        "name": Path(source.file).stem,
        "units": {"price": "$/MWh", "quantity": "MW"},
        "nodes": {name: {"region": area} for name, area in areas.items()} if len({*areas.values()}) > 1 else [*areas],
        "firms": firms,
    } | {section: {name: _brief(part) for name, part in parts.items()} for section, parts in sections.items() if parts}


def _natural(name: str) -> tuple[int, str]:
    return len(name), name


def _brief(fields: Fields) -> Fields:
    """Without the fields that are at their defaults."""
    return {
        key: value
        for key, value in fields.items()
        if not (key in _ZERO_BY_DEFAULT and value == 0) and not (key == "capacity" and value == math.inf)
    }


def _owners(source: Source, generators: list[Row], owners: str | int | None) -> dict[int, str]:
    if owners is None:
        return {}
    if isinstance(owners, int):
        return ownership.dealt(generators, owners)
    listed = ownership.from_table(owners, source)
    if unowned := [f"gen{row.number}" for row in generators if row.number not in listed and row["PMAX"] > 0]:
        shown = ", ".join(unowned[:8]) + (f" and {len(unowned) - 8} more" if len(unowned) > 8 else "")
        source.notes.append(Fault((), f"names no owner for {shown}; these take prices, as the fringe", owners))
    return {row.number: listed[row.number] for row in generators if row.number in listed}


def _offers(source: Source, generators: list[Row]) -> list[tuple[Row, list[Fields]]]:
    costs, count = source.rows("gencost"), len(source.rows("gen"))
    if len(costs) not in (count, 2 * count):  # a second half prices reactive power
        source.faults.append(Fault((), f"mpc.gencost has {len(costs)} rows for {count} generators", source.file))
        return []
    found = []
    for row in generators:
        if not -1e30 < row["PMIN"] < 1e30 or row["PMIN"] > row["PMAX"]:
            source.refuse(row, f"PMIN must be finite and at most PMAX; found {row['PMIN']:g} and {row['PMAX']:g}")
            continue
        try:
            found.append((row, offers(costs[row.number - 1], row["PMIN"], row["PMAX"])))
        except ValueError as error:
            source.refuse(costs[row.number - 1], str(error))
    return found


def _merit_order_price(source: Source, plants: dict[str, Fields], load: float) -> float:
    """The marginal cost of serving the load if no line were congested."""
    steps: defaultdict[float, float] = defaultdict(float)
    for plant in plants.values():
        least = plant.get("minimum", 0.0)
        width, load = min(plant["capacity"] - least, 1e7), load - least
        for step in range(_STEPS) if width > 0 else ():
            steps[_marginal_cost(plant, least + width * (step + 0.5) / _STEPS)] += width / _STEPS
    price = 0.0
    for price in sorted(steps):
        if (load := load - steps[price]) <= 0:
            break
    if price <= 0:
        message = f"the marginal cost at the given load is {price:g}, which is no reference price; give --price"
        raise CaseError([Fault((), message, source.file)])
    return float(f"{price:.4g}")


def _marginal_cost(plant: Fields, rate: float) -> float:
    cost = plant.get("cost", 0.0) + 2 * plant.get("quadratic_cost", 0.0) * rate
    if power := plant.get("power_cost"):
        cost += power["coefficient"] * power["exponent"] * rate ** min(power["exponent"] - 1, 20)
    return cost
