"""Merge firms, or break one into equal parts."""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np

from eqrun.analysis.study import combined, editable, refuse, times
from eqrun.case.case import Case
from eqrun.case.suggest import unknown
from eqrun.loading import load

Data = dict[str, Any]
_SIZES = (
    *("capacity", "minimum", "maximum", "fixed_cost", "charge_capacity", "minimum_charge", "maximum_charge"),
    *("volume", "initial", "final", "inflow", "inflow_rate", "throughput", "minimum_stock", "maximum_stock"),
)
_VOLUMES = ("minimum_sales", "maximum_sales", "forward_sales")
FIRM_LISTS = (("demands", "sellers"), ("arcs", "users"), ("converters", "users"), ("storages", "users"))
_MOST_PARTS = 1000


def restructured(case: Case, split: Mapping[str, int], merge: Sequence[Sequence[str]]) -> Case:
    """Mergers come first, so that a merged firm, named `a+b`, can be split."""
    data = editable(case)
    for members in merge:
        _merge(data, list(dict.fromkeys([members] if isinstance(members, str) else members)))
    for firm, count in split.items():
        _split(data, firm, count)
    return load(data)


def _replace_firms(data: Data, old: list[str], new: list[str], fields: Data, argument: str) -> None:
    """The new firms stay in a cartel only if it has other members."""
    firms = data["firms"]
    others = {name: firm for name, firm in firms.items() if name not in old}
    outside = {firm.get("cartel") or name for name, firm in others.items()}
    if taken := [name for name in new if name in others or name in outside]:
        refuse(argument, f"the new firm would be called {taken[0]!r}, but that name is in use")
    shared = sorted({firms[name].get("cartel") or name for name in old} & outside)
    if len(shared) > 1:
        refuse(argument, f"the firms belong to different cartels ({', '.join(shared)})")
    fields = {key: value for key, value in fields.items() if key != "cartel"} | (
        {"cartel": shared[0]} if shared else {}
    )
    data["firms"] = others | {name: dict(fields) for name in new}
    for section, field in FIRM_LISTS:
        for part in data.get(section, {}).values():
            if set(old) & set(part.get(field) or ()):
                part[field] = [name for name in part[field] if name not in old] + new
    for storage in data.get("storages", {}).values():
        stocks = storage.get("initial") if storage.get("firm") is None else None
        if isinstance(stocks, dict) and (held := [stocks.pop(name) for name in old if name in stocks]):
            total = reduce(lambda one, other: combined(one, other, np.add), held)
            stocks |= dict.fromkeys(new, times(total, 1 / len(new)))


def _require_firms(data: Data, firms: list[str], argument: str) -> None:
    for name in firms:
        if name not in data["firms"]:
            refuse(argument, unknown("firm", name, data["firms"]))


def _merge(data: Data, members: list[str]) -> None:
    _require_firms(data, members, "merge")
    if len(members) < 2:
        refuse("merge", f"takes two or more different firms; found {', '.join(members) or 'none'}")
    name, fields = "+".join(members), dict(data["firms"][members[0]])
    reach = [data["firms"][member].get("nodes") for member in members]
    fields.pop("nodes", None)
    if None not in reach:
        fields["nodes"] = list(dict.fromkeys(node for nodes in reach for node in nodes))
    for demand in data.get("demands", {}).values():
        selling = [
            member
            for member, nodes in zip(members, reach, strict=True)
            if (demand.get("sellers") is None or member in demand["sellers"])
            and (nodes is None or demand["node"] in nodes)
        ]
        # The conduct here is that of the first member who may sell here, whether the demand names it or not.
        local = {
            member: demand["market_power"].pop(member) for member in members if member in demand.get("market_power", {})
        }
        if selling and selling[0] in local:
            demand["market_power"][name] = local[selling[0]]
        for field in _VOLUMES:
            given = {member: demand[field].pop(member) for member in members if member in demand.get(field, {})}
            # One member without a quota frees the merged firm.
            if given and (field != "maximum_sales" or set(selling) <= given.keys()):
                demand[field][name] = reduce(lambda one, other: combined(one, other, np.add), given.values())
    for section in ("plants", "storages"):
        for asset in data.get(section, {}).values():
            if asset.get("firm") in members:
                asset["firm"] = name
    _replace_firms(data, members, [name], fields, "merge")


def _split(data: Data, firm: str, count: int) -> None:
    _require_firms(data, [firm], "split")
    if not isinstance(count, int | np.integer) or not 2 <= count <= _MOST_PARTS:
        refuse("split", f"{firm} can be split into 2 to {_MOST_PARTS} parts; found {count!r}")
    suffixes = [f"/{part + 1}" for part in range(count)]
    parts = [firm + suffix for suffix in suffixes]
    plants = {name for name, plant in data.get("plants", {}).items() if plant["firm"] == firm}
    for section in ("plants", "storages", "contracts"):
        entries = data.get(section, {})
        for name, entry in list(entries.items()):
            if entry.get("firm") != firm and not plants & set(entry.get("plants", ())):
                continue
            del entries[name]
            for suffix in suffixes:
                if name + suffix in entries:
                    refuse("split", f"a part of {name} would be called {name + suffix!r}, but that name is in use")
                own = {"firm": firm + suffix} if "firm" in entry else {"plants": [p + suffix for p in entry["plants"]]}
                entries[name + suffix] = _share(entry, count) | own
    for demand in data.get("demands", {}).values():
        for field in ("market_power", *_VOLUMES):
            if firm in demand.get(field, {}):
                share = times(demand[field].pop(firm), 1 / count if field in _VOLUMES else 1.0)
                demand[field] |= dict.fromkeys(parts, share)
    _replace_firms(data, [firm], parts, data["firms"][firm], "split")


def _share(whole: Data, count: int) -> Data:
    """One of `count` equal parts that together have the limits and the cost curve of the whole."""
    part = whole | {field: times(whole[field], 1 / count) for field in _SIZES if whole.get(field) is not None}
    part |= {field: times(whole[field], count) for field in ("quadratic_cost", "depletion_cost") if field in whole}
    if power := whole.get("power_cost"):
        steeper = times(combined(float(count), power["exponent"], np.power), 1 / count)
        part["power_cost"] = power | {"coefficient": times(power["coefficient"], steeper)}
    for field in ("expansion", "volume_expansion", "charge_expansion"):
        if plan := whole.get(field):
            sizes = plan.keys() & {"limit", "minimum", "total_limit"}
            part[field] = plan | {size: times(plan[size], 1 / count) for size in sorted(sizes)}
    return part
