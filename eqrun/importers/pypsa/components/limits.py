"""Global constraints, and other limits on sums, become resources."""

import re
from collections import defaultdict
from collections.abc import Iterable
from math import inf, isnan
from typing import NamedTuple

import numpy as np

from eqrun.importers.pypsa.components.capacity import capital_cost, ever, first_state, is_set, when_active
from eqrun.importers.pypsa.components.storages import span_of
from eqrun.importers.pypsa.draft import Asset, Draft, Fields
from eqrun.importers.pypsa.network import Part
from eqrun.importers.pypsa.times import Values

_SIGNS = {"<=": (1,), ">=": (-1,), "==": (1, -1), "=": (1, -1)}


class _Term(NamedTuple):
    asset: Asset
    field: str
    amount: Values


def add_limits(draft: Draft) -> None:
    by_carrier = defaultdict(list)
    for asset in draft.assets:
        by_carrier[asset.part.carrier].append(asset)
    for rule in draft.network.all("global_constraints"):
        _add_global_constraint(draft, rule, by_carrier)
    for asset in draft.assets:
        for attribute, sense in (("e_sum_min", ">="), ("e_sum_max", "<=")) if asset.section == "plants" else ():
            if ever(abs(asset.part[attribute]) < inf):
                term = _Term(asset, "uses", draft.times.counted / asset.scale)
                _add(draft, f"{asset.name} {attribute}", [term], sense, asset.part[attribute])
    _add_bus_limits(draft, by_carrier)
    for carrier in draft.network.all("carriers") if draft.times.periods else ():
        if (most := float(np.min(carrier["max_growth"]))) < inf:
            _add_growth_limit(draft, carrier, by_carrier[carrier.name], most)


def _add(
    draft: Draft, name: str, terms: list[_Term], sense: str, constant: Values, states: np.ndarray | None = None
) -> None:
    """The limit holds in each of `states`, or else on the sum over all periods."""
    times = draft.times
    for sign in _SIGNS[sense] if terms else ():
        # Only `limit` can be left open in some states, so a floor there is a ceiling on the opposite.
        is_partial = states is not None or not np.all(np.isfinite(constant))
        turn = sign if is_partial else 1
        field = "limit" if sign == turn else "required"
        if states is not None:
            fields: Fields = {field: np.where(states, turn * constant, inf)}
        else:
            spans = len(times.periods) > 1 or times.has_root
            fields = {field: times.by_scenario(turn * constant)} | ({"per": "horizon"} if spans else {})
        resource = draft.add("resources", f"{name} floor" if sign < 0 and len(_SIGNS[sense]) > 1 else name, fields)
        for asset, use, amount in terms:
            amount = sign * amount
            if sign < 0 and use in ("uses", "capacity_uses"):
                use, amount = use.replace("uses", "earns"), -amount
            asset.fields.setdefault(use, {})[resource] = amount


def _add_global_constraint(draft: Draft, rule: Part, by_carrier: dict[str, list[Asset]]) -> None:
    kind, subject, sense, times = rule.text("type"), rule.text("carrier_attribute"), rule.text("sense"), draft.times
    year = rule.number("investment_period")
    states = None if isnan(year) else (times.year == year) & times.runs
    if sense not in _SIGNS:
        rule.fault("sense", f"must be <=, >= or ==; found {sense!r}")
        return
    if states is not None and not times.periods:
        rule.fault("investment_period", "is set, but the network has no investment periods")
    if states is not None and not states.any():
        return
    if kind == "primary_energy":
        terms = _on_energy(draft, rule, _contents(draft, rule, subject), by_carrier, states)
    elif kind == "operational_limit":
        terms = _on_energy(draft, rule, {subject: 1.0}, by_carrier, states)
    elif kind == "tech_capacity_expansion_limit":
        bus = rule.bus() if rule.text("bus") else None
        terms = [_on_capacity(asset, 1.0, states) for asset in _extendable(by_carrier[subject], bus)]
    elif kind in ("transmission_volume_expansion_limit", "transmission_expansion_cost_limit"):
        carriers = dict.fromkeys(name.strip() for name in re.sub(r"[\[\]()]", "", subject).split(","))
        assets = _extendable(asset for carrier in carriers for asset in by_carrier[carrier])
        branches = [asset for asset in assets if asset.part.kind in ("lines", "links")]
        if "volume" in kind:
            terms = [_on_capacity(asset, asset.part["length"], states) for asset in branches]
        elif states is not None or not times.periods:
            terms = [_on_capacity(asset, capital_cost(asset.part), states) for asset in branches]
        else:
            weights = times.discounts[times.period, None]
            terms = [_Term(asset, "capacity_uses", capital_cost(asset.part) * weights) for asset in branches]
    else:
        rule.warn("type", f"{kind!r} is left out, as PyPSA leaves it out unless its user's own code adds it")
        return
    _add(draft, rule.name, terms, sense, rule["constant"], states)


def _contents(draft: Draft, rule: Part, attribute: str) -> dict[str, Values]:
    carriers = draft.network.all("carriers")
    if attribute != "co2_emissions" and not (carriers and attribute in carriers[0].attributes):
        rule.fault("carrier_attribute", f"the carriers have no attribute {attribute!r}")
    return {carrier.name: carrier[attribute] for carrier in carriers if ever(carrier[attribute] != 0)}


def _on_energy(
    draft: Draft, rule: Part, contents: dict[str, Values], by_carrier: dict[str, list[Asset]], states: np.ndarray | None
) -> list[_Term]:
    """Generators count by what they make or burn, and storages that are not cyclic by what they are drawn down."""
    times, terms = draft.times, []
    for asset, content in ((asset, content) for name, content in contents.items() for asset in by_carrier[name]):
        part, content = asset.part, content * times.years
        if part.kind == "generators":
            if rule.text("type") == "primary_energy":
                content = content / part.within("efficiency", lambda e: (e != 0) & np.isfinite(e), "other than 0")
            terms.append(_Term(asset, "uses", content * times.counted / asset.scale))
        elif asset.section == "storages" and not (span := span_of(part)).is_said_cyclic:
            is_plain = span.is_per_period or (states is None and np.all(times.years == 1))
            if span.is_cyclic or not is_plain:
                cause = "a constraint cannot count a stock that is cyclic per period, or that outlasts its periods"
                part.refuse("global_constraints", cause, "the stock is not counted")
            else:
                terms.append(_Term(asset, "drawdown_uses", content))
    return terms


def _extendable(assets: Iterable[Asset], bus: str | None = None) -> list[Asset]:
    def is_there(part: Part) -> bool:
        return bus is None or bus == part.bus("bus0" if "bus0" in part.attributes else "bus")

    return [asset for asset in assets if asset.part.is_extendable and is_there(asset.part)]


def _on_capacity(asset: Asset, amount: Values, states: np.ndarray | None) -> _Term:
    """Over all periods, a capacity counts once."""
    amount = amount / abs(asset.scale) * (first_state(asset.part) if states is None else when_active(asset.part, 1.0))
    return _Term(asset, "volume_uses" if asset.part.kind == "stores" else "capacity_uses", amount)


def _add_bus_limits(draft: Draft, by_carrier: dict[str, list[Asset]]) -> None:
    """Columns of the buses such as `nom_max_wind` and `nom_min_wind_2030`."""
    network, times = draft.network, draft.times
    carriers = {carrier.name for carrier in network.all("carriers")}
    for column in network.stored.tables["buses"].attributes:
        carrier, states = column[len("nom_max_") :], None
        if carrier not in carriers and (period := carrier.rpartition("_")[2]) in times.periods:
            carrier, states = carrier.rpartition("_")[0], (times.year == float(period)) & times.runs
        if not column.startswith(("nom_min_", "nom_max_")) or carrier not in carriers:
            continue
        assets = [asset for asset in by_carrier[carrier] if asset.section in ("plants", "storages")]
        for bus in (bus for bus in network.buses.values() if is_set(bus[column])):
            terms = [_on_capacity(asset, 1.0, states) for asset in _extendable(assets, bus.name)]
            sense = "<=" if column.startswith("nom_max") else ">="
            _add(draft, f"{bus.name} {column}", terms, sense, bus[column], states)


def _add_growth_limit(draft: Draft, carrier: Part, assets: list[Asset], most: float) -> None:
    """What starts to serve in a period <= max_growth + max_relative_growth x what started in the one before."""
    times, relative, terms = draft.times, max(float(np.min(carrier["max_relative_growth"])), 0.0), []
    for asset in _extendable(assets):
        term = _on_capacity(asset, 1.0, None)
        follows = times.period[:, None] == times.period[first_state(asset.part)[:, 0]][0] + 1
        if relative and ever(follows & ~asset.part.active):
            cause = "cannot count an asset that serves for one period only"
            asset.part.refuse("max_relative_growth", cause, "that asset allows no further growth")
        terms.append(term._replace(amount=term.amount - relative * follows / abs(asset.scale)))
    _add(draft, f"{carrier.name} max_growth", terms, "<=", most, times.runs)
