"""A MATPOWER file as the data of a case."""

import math
import re
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

from eqrun.errors import CaseError, Fault
from eqrun.importers import owners as ownership
from eqrun.importers.matpower.costs import Fields, from_zero, offers
from eqrun.importers.matpower.network import ISOLATED, Network
from eqrun.importers.matpower.source import Row, Source

_OWN_NAME = re.compile(r"(line|dc|injection|gen)-?\d.*|.* gen\d+.*")
_STEPS = 50  # per plant, in the merit order
_ZERO_BY_DEFAULT = {"minimum", "cost", "quadratic_cost", "fixed_cost", "phase_shift", "loss"}


def convert(
    source: Source,
    susceptance: str = "matpower",
    owners: str | int | None = None,
    elasticity: float | None = None,
    price: float | None = None,
    gen_names: bool = False,
) -> dict[str, Any]:
    """`owners` is a table or a number of firms. Warnings are added to `source.notes`."""
    network = Network(source, susceptance)
    generators = [row for row in _in_service(source) if network.node(row, "GEN_BUS")]
    names = _names(source, gen_names)
    owner = _owners(source, generators, names, owners)
    others = ownership.others(owners, owner.values())
    plants: dict[str, Fields] = {}
    demands: dict[str, Fields] = {
        name: {"node": node, "quantity": loss} for name, (node, loss) in network.losses.items()
    }
    for row, pieces in _offers(source, generators):
        name, node = names[row.number], network.node(row, "GEN_BUS")
        if owners is not None and row["PMIN"] < 0:
            # A firm cannot buy from another, so what the unit can draw is a load, and drawing less is its output.
            demands[f"{name}_intake"] = {"node": node, "quantity": -row["PMIN"]}
            pieces[0] = from_zero(pieces[0])
        for number, piece in enumerate(pieces, 1):
            place = {"firm": owner.get(name, others), "node": node}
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
    has_others = not owner or any(plant["firm"] == others for plant in plants.values())
    firms = ownership.firms(owner.values(), others if has_others else None, elasticity)
    areas = {name: f"area{row['BUS_AREA']:.15g}" for name, row in network.buses.items()}
    sections = {"plants": plants, "demands": loads | demands, "lines": network.lines, "arcs": network.arcs}
    return {
        "version": 1,
        "name": Path(source.file).stem,
        "units": {"price": "$/MWh", "quantity": "MW"},
        "nodes": {name: {"region": area} for name, area in areas.items()} if len({*areas.values()}) > 1 else [*areas],
        "firms": firms,
    } | {section: {name: _brief(part) for name, part in parts.items()} for section, parts in sections.items() if parts}


def _brief(fields: Fields) -> Fields:
    """Without the fields that are at their defaults."""
    return {
        key: value
        for key, value in fields.items()
        if not (key in _ZERO_BY_DEFAULT and value == 0) and not (key == "capacity" and value == math.inf)
    }


def _in_service(source: Source) -> list[Row]:
    isolated = {row["BUS_I"] for row in source.rows("bus") if row["BUS_TYPE"] == ISOLATED}
    return [row for row in source.rows("gen") if row["GEN_STATUS"] > 0 and row["GEN_BUS"] not in isolated]


def out_of_service(source: Source) -> list[str]:
    """A sentence, if any units are."""
    count, running = len(source.rows("gen")), {row.number for row in _in_service(source)}
    idle = [row["PMAX"] for row in source.rows("gen") if row.number not in running]
    return [f"Left out {len(idle):,} of {count:,} units as out of service ({sum(idle):,.0f} MW)."] if idle else []


def _names(source: Source, by_name: bool) -> dict[int, str]:
    """Per row of mpc.gen. A name that is empty, repeated or like one of the import's own gets the row's added."""
    names = {row.number: f"gen{row.number}" for row in source.rows("gen")}
    if not by_name:
        return names
    if len(source.gen_names) != len(names):
        found = f"has {len(source.gen_names)} names for {len(names)} generators" if source.gen_names else "is missing"
        raise CaseError([Fault(("mpc.gen_name",), f"{found}, so leave out --gen-names", source.file)])
    counts = Counter(source.gen_names)
    for number, name in zip(list(names), source.gen_names, strict=True):
        is_piece = name.rpartition("_")[0] in counts and "_" in name
        is_own = counts[name] == 1 and name and not is_piece and not _OWN_NAME.fullmatch(name)
        names[number] = name if is_own else f"{name} gen{number}".strip()
    return names


def _owners(source: Source, generators: list[Row], names: dict[int, str], owners: str | int | None) -> dict[str, str]:
    """A table names a generator as the case does, or by its row as `3` or `gen3`, or all generators at a bus."""
    sizes = {names[row.number]: row["PMAX"] for row in generators if row["PMAX"] > 0}
    if not isinstance(owners, str):
        return {} if owners is None else ownership.dealt(sizes, owners)
    by_row, by_bus = {str(number): [name] for number, name in names.items()}, defaultdict(list)
    by_name = {name: [name] for name in names.values()}
    for row in source.rows("gen"):
        by_bus[f"{row['GEN_BUS']:.15g}"].append(names[row.number])

    def bare(cell: str) -> str:
        return re.sub(r"(?i)^(gen|bus|g)[ _]?", "", cell).removesuffix(".0")

    columns = [
        ownership.Column(
            ownership.UNIT,
            lambda cell: by_name.get(cell) or by_row.get(bare(cell)),
            lambda cell: f"mpc.gen has no generator {cell!r}; they count from 1 to {len(names)}",
        ),
        ownership.Column(
            ownership.BUS, lambda cell: by_bus.get(bare(cell)), lambda cell: f"mpc.gen has no generator at bus {cell!r}"
        ),
    ]
    listed = ownership.from_table(owners, columns, "`gen` (or `bus`)", source.notes)
    ownership.note_unowned([name for name in sizes if name not in listed], owners, source.notes)
    return {name: listed[name] for row in generators if (name := names[row.number]) in listed}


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
