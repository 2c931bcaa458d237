"""Who owns a network's assets. Without `--owners`, one firm owns all."""

import re
from collections import defaultdict
from copy import copy
from math import inf

import numpy as np

from eqrun.case.suggest import unknown
from eqrun.errors import Fault
from eqrun.importers import owners as shared
from eqrun.importers.pypsa.components.capacity import ever
from eqrun.importers.pypsa.draft import Asset, Draft, Fields

_SHEDDING = re.compile(r"load|.*(shed|lost.load|voll|unserved).*", re.IGNORECASE)


def add_owners(draft: Draft, owners: str | int | None) -> tuple[set[str], str]:
    """Returns the owners, and the name of the firm that has the rest."""
    owner: dict[str, str] = {}
    if isinstance(owners, int):
        owner = _dealt(draft, owners)
    elif owners is not None:
        owner = _listed(draft, owners)
    others = shared.others(owners, owner.values())
    for name, plant in draft.sections["plants"].items():
        plant["firm"] = owner.get(name, others)
    for name, arc in draft.sections["arcs"].items():
        arc |= {"users": [owner[name]]} if name in owner else {}
    for name, storage in draft.sections["storages"].items():
        # Firms cannot buy from each other, so a storage is open to all unless it has energy of its own.
        if not owner or name in owner or _has_inflow(storage):
            storage["firm"] = owner.get(name, others)
        elif "initial" in storage:
            storage["initial"] = {others: storage["initial"]}
    if owner:
        _let_owners_buy(draft)
    return set(owner.values()), others


def _has_inflow(storage: Fields) -> bool:
    return ever(storage.get("inflow_rate", 0.0) != 0)


def _producers(draft: Draft) -> list[Asset]:
    """Load shedding is no firm's plant."""
    return [
        asset
        for asset in draft.assets
        if (asset.section == "plants" and ever(asset.fields["availability"] > 0)) or _has_inflow(asset.fields)
        if not _SHEDDING.fullmatch(asset.part.carrier)
    ]


def _dealt(draft: Draft, count: int) -> dict[str, str]:
    """Every firm may build its share of what is extendable."""
    producers = _producers(draft)
    new = [asset for asset in producers if asset.section == "plants" and asset.part.is_extendable]
    sizes = {
        asset.name: _size(asset.fields)
        for asset in producers
        if asset.section != "plants" or not asset.part.is_extendable
    }
    owner = shared.dealt({name: size for name, size in sizes.items() if size > 0}, count, has_more=bool(new))
    for asset in new:
        del draft.sections["plants"][asset.name]
        for firm in shared.numbered(count):
            owner[draft.add("plants", f"{asset.name} {firm}", _share(asset.fields, count))] = firm
    return owner


def _size(fields: Fields) -> float:
    return float(np.max(fields["capacity"])) or float(np.mean(np.abs(fields.get("inflow_rate", 0.0))))


def _share(plant: Fields, count: int) -> Fields:
    share: Fields = {field: copy(value) if isinstance(value, dict) else value for field, value in plant.items()}
    for fields, sizes in ((share, ("minimum", "maximum")), (share.get("expansion") or {}, ("minimum", "limit"))):
        fields |= {field: fields[field] / count for field in sizes if field in fields}
    return share | {"quadratic_cost": plant.get("quadratic_cost", 0.0) * count}


def _listed(draft: Draft, path: str) -> dict[str, str]:
    producers = _producers(draft)
    named, by_bus, by_carrier = (defaultdict[str, list[str]](list) for _ in range(3))
    for asset in (asset for asset in draft.assets if asset.section != "lines"):
        named.setdefault(asset.name, [asset.name])
        named.setdefault(asset.part.name, [asset.name])
        by_carrier[asset.part.carrier].append(asset.name)
    for asset in producers:
        by_bus[asset.part.bus()].append(asset.name)
    columns = [
        shared.Column(shared.UNIT, named.get, lambda cell: unknown("generator, storage or link", cell, named)),
        shared.Column(shared.BUS, by_bus.get, lambda cell: f"there is no generator at bus {cell!r}"),
        shared.Column(("carrier", "technology"), by_carrier.get, lambda cell: unknown("carrier", cell, by_carrier)),
    ]
    owner = shared.from_table(path, columns, "`name` (or `bus` or `carrier`)", draft.network.notes)
    shared.note_unowned([asset.name for asset in producers if asset.name not in owner], path, draft.network.notes)
    return owner


def _let_owners_buy(draft: Draft) -> None:
    """A firm can feed a pump or a consuming plant only with its own energy. So it gets, for nothing, as much as the
    asset can draw, and a fixed load takes as much away again. What it does not sell back, it has bought."""
    unlimited = []
    for section in ("plants", "storages"):
        for name, fields in list(draft.sections[section].items()):
            is_plant = section == "plants"
            share = -fields["minimum_share"] if is_plant else fields.get("charge_availability", 1.0)
            if not fields["firm"] or not ever(share > 0) or not (is_plant or "charge_capacity" in fields):
                continue
            size = fields["expansion"]["limit"] if fields.get("expansion") else fields["capacity"]
            if (most := float(np.max(share)) * float(np.max(size))) == inf:
                unlimited.append(name)
            elif most > 0:
                place = {"firm": fields["firm"], "node": fields["node"]}
                draft.add("demands", f"{name} intake", {"node": fields["node"], "quantity": most})
                draft.add(
                    "plants", f"{name} intake", place | {"capacity": most, "minimum": most, "technology": "intake"}
                )
    if unlimited:
        message = f"these can draw only on their owner's own energy, which may raise costs: {shared.some_of(unlimited)}"
        draft.network.notes.append(Fault((), message, "--owners"))
