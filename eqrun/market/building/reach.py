"""Where each firm can ever have something to sell. Elsewhere it needs no sales, shipments or balance."""

from itertools import compress

import numpy as np

from eqrun.case.case import Case
from eqrun.case.model.assets import Arc, Asset, Converter, MeteredAsset, Storage
from eqrun.case.model.fields import Grain, Varying
from eqrun.market.building.places import Places


def reach(case: Case, places: Places) -> np.ndarray:
    """Firms x places: whether the firm can hold the commodity in that place's zone."""
    spec = case.spec
    holds = np.zeros((len(places.firms), places.count), dtype=bool)
    plants = list(spec.plants.values())
    holds[places.firm([plant.firm for plant in plants]), places.zone[places.located("plants")]] = True
    exports = case.field("demands", "quantity", Grain.BLOCK).min(axis=(1, 2)) < 0
    for demand in compress(spec.demands.values(), exports):
        # A negative load is an export, which firms buy.
        if demand.form == "fixed":
            place = places.at(demand.node, demand.commodity)
            buyers = places.firm(places.firms if demand.sellers is None else demand.sellers)
            holds[buyers, places.zone[place]] |= places.access[buyers, places.node[place]]
    origin, end, parts, self_starting = passages(case, places)
    allowed = places.access[:, places.node[origin]] & places.access[:, places.node[end]] & places.admitted(parts).T
    origin, end = places.zone[origin], places.zone[end]
    firm, way = np.nonzero(allowed & self_starting)
    holds[firm, origin[way]] = True
    for storage in spec.storages.values():
        place = places.at(storage.node, storage.commodity)
        holds[places.firm(list(storage.opening_stocks)), places.zone[place]] = True
        # Charging and discharging within one block takes no energy of one's own.
        if storage.firm is None and (_has_slots(case) or _ever_negative(case, storage) or _is_odd(case, storage)):
            holds[:, places.zone[place]] |= places.access[:, places.node[place]] & places.admitted([storage])[0]
    spread_along(holds, origin, end, allowed)
    return holds[:, places.zone]


def spread_along(holds: np.ndarray, origin: np.ndarray, end: np.ndarray, allowed: np.ndarray) -> None:
    """Also marks in `holds`, firms x zones, wherever a firm can get to along the passages that it is `allowed`."""
    # Each round goes one passage further from the zones that have just been reached.
    arrived = holds
    while len(ways := np.flatnonzero(arrived[:, origin].any(axis=0))):
        firm, way = np.nonzero(arrived[:, origin[ways]] & allowed[:, ways] & ~holds[:, end[ways]])
        arrived = np.zeros_like(holds)
        arrived[firm, end[ways[way]]] = True
        holds |= arrived


def _has_slots(case: Case) -> bool:
    return len(case.timeline.block) > len(case.timeline.blocks)


def _least(case: Case, *amounts: Varying) -> float:
    resolved = (case.values.resolve(amount, Grain.SLOT) for amount in amounts)
    return min(amount.min() if isinstance(amount, np.ndarray) else amount for amount in resolved)


def _is_odd(case: Case, storage: Storage) -> bool:
    """Whether it may be overdrawn, or must be used."""
    is_forced = bool(storage.minimum or storage.minimum_charge)
    return is_forced or _least(case, storage.minimum_stock, storage.minimum_fill) < 0


def _arcs_below(case: Case, field: str) -> np.ndarray:
    """Per arc, whether the field is ever below 0."""
    return case.field("arcs", field, Grain.SLOT).min(axis=(1, 2)) < 0


def _odd_arcs(case: Case) -> np.ndarray:
    """Per arc, whether a flow may be paid for, compulsory or gainful."""
    odd = _arcs_below(case, "cost") | (case.field("arcs", "efficiency", Grain.SLOT) > 1).any(axis=(1, 2))
    if case.given["arcs"] & {"uses", "earns", "minimum", "minimum_share", "byproducts"}:
        arcs = case.spec.arcs.values()
        odd |= [bool(arc.minimum or arc.minimum_share or arc.byproducts) or _ever_negative(case, arc) for arc in arcs]
    return odd


def _ever_negative(case: Case, asset: Asset) -> bool:
    """Whether running it might be paid for, by a cost below 0 or through a resource."""
    amounts = [asset.cost, getattr(asset, "charge_cost", 0.0)]
    if isinstance(asset, MeteredAsset):
        if asset.earns:
            return True
        amounts += [*asset.uses.values(), *(case.spec.resources[name].price for name in asset.uses)]
    return _least(case, *amounts) < 0


def passages(case: Case, places: Places) -> tuple[np.ndarray, np.ndarray, list[Arc | Converter], np.ndarray]:
    """Arcs and conversions: their ends, their parts, and which of them a firm with nothing might still use.

    It would go round in a circle. That can pay where a cost is negative, where a flow is compulsory, where wheeling
    fees differ along it, or where arcs or converters give back more than they took.
    """
    arcs = list(case.spec.arcs.values())
    returns = np.array([arc.two_way for arc in arcs], dtype=bool)
    returns |= _arcs_below(case, "minimum") | _arcs_below(case, "minimum_share")
    start, stop, is_odd = places.located("arcs", "origin"), places.located("arcs", "to"), _odd_arcs(case)
    origin, end = start.tolist() + stop[returns].tolist(), stop.tolist() + start[returns].tolist()
    parts: list[Arc | Converter] = [*arcs, *compress(arcs, returns)]
    odd = is_odd.tolist() + is_odd[returns].tolist()
    for arc in arcs:
        for node in arc.byproducts:
            origin.append(places.at(arc.origin, arc.commodity))
            end.append(places.at(node, arc.commodity))
            parts.append(arc)
            odd.append(True)
    converters = list(case.spec.converters.values())
    chained = {name for part in converters for name in part.inputs} & {n for part in converters for n in part.output}
    for converter in converters:
        for taken in converter.inputs:
            for given in converter.output:
                origin.append(places.at(converter.node, taken))
                end.append(places.at(converter.node, given))
                parts.append(converter)
                odd.append(taken in chained)
    has_fee = places.on_grid | _has_slots(case)
    self_starting = np.array(odd, dtype=bool) | has_fee[origin]
    return np.array(origin, dtype=int), np.array(end, dtype=int), parts, self_starting
