"""Faults that no single field shows: names that clash, and fields that do not go together."""

from collections import Counter
from collections.abc import Iterator

from eqrun.case.model.demands import Demand
from eqrun.case.model.top_level import ASSET_SECTIONS, FORMAT_VERSION, TIME_SECTIONS, Spec
from eqrun.case.validation.asset_rules import asset_faults, is_barred
from eqrun.case.validation.time_rules import time_faults
from eqrun.errors import Fault

_FORMS = {
    "line": (("intercept", "slope"), ()),
    "reference": (
        ("price", "quantity", "elasticity"),
        ("block_elasticities", "cross_elasticities", "lag", "curve"),
    ),
    "fixed": (("quantity",), ()),
}
_FORM_FIELDS = {field for needed, optional in _FORMS.values() for field in needed + optional}
_FORMS_HINT = "a demand is a line (intercept, slope), a reference point (price, quantity, elasticity) or a quantity"


def structure_faults(spec: Spec) -> Iterator[Fault]:
    if spec.version != FORMAT_VERSION:
        yield Fault(("version",), f"this eqrun reads version {FORMAT_VERSION}; found {spec.version}")
    yield from _clashes(spec, ASSET_SECTIONS)
    yield from _clashes(spec, TIME_SECTIONS)
    yield from time_faults(spec)
    yield from _commodities(spec)
    yield from _firms(spec)
    yield from asset_faults(spec)
    for name, demand in spec.demands.items():
        for fault in (*_demand_form(demand), *_demand_links(spec, name, demand), *_demand_sellers(spec, demand)):
            yield Fault(("demands", name, *fault.path), fault.message)


def _clashes(spec: Spec, sections: tuple[str, ...]) -> Iterator[Fault]:
    taken: dict[str, str] = {}
    for section in sections:
        for name in getattr(spec, section) if section in spec.model_fields_set else ():
            if taken.setdefault(name, section) != section:
                yield Fault((section, name), f"the name is taken in {taken[name]}; these sections share their names")


def _commodities(spec: Spec) -> Iterator[Fault]:
    for name, count in Counter(spec.commodities).items():
        if count > 1:
            yield Fault(("commodities",), f"{name!r} is repeated")
    if len(spec.commodities) > 1:
        for section in ("plants", "demands", "arcs", "lines", "storages"):
            for name, part in getattr(spec, section).items():
                if part.commodity is None:
                    yield Fault((section, name, "commodity"), f"is needed; choose from {', '.join(spec.commodities)}")


def _firms(spec: Spec) -> Iterator[Fault]:
    for name, firm in spec.firms.items():
        if {"market_power", "price_response"} <= firm.model_fields_set:
            yield Fault(("firms", name, "price_response"), "give market_power or price_response, not both")
    is_confined = any(firm.nodes is not None for firm in spec.firms.values())
    for section in ("plants", "storages") if is_confined else ():
        for name, part in getattr(spec, section).items():
            if is_barred(spec, part.firm, part.node):
                yield Fault((section, name, "node"), f"{part.node!r} is not among the nodes of firm {part.firm!r}")
    for name, contract in spec.contracts.items():
        owners = {spec.plants[plant].firm for plant in contract.plants if plant in spec.plants}
        if len(owners) > 1:
            yield Fault(("contracts", name, "plants"), f"must belong to one firm; found {', '.join(sorted(owners))}")
        if len(set(contract.plants)) < len(contract.plants):
            yield Fault(("contracts", name, "plants"), "names a plant twice")


def _demand_form(demand: Demand) -> Iterator[Fault]:
    needed, optional = _FORMS[demand.form]
    for field in needed:
        if getattr(demand, field) is None:
            yield Fault((field,), f"is missing; {_FORMS_HINT}")
    for field in sorted(demand.model_fields_set & _FORM_FIELDS - {*needed, *optional}):
        if field != "curve" or demand.curve != "linear":
            yield Fault((field,), f"does not go with {' and '.join(needed)}; {_FORMS_HINT}")
    if demand.form == "fixed" and demand.same_price_across:
        yield Fault(("same_price_across",), "needs an elastic demand: a fixed load does not respond to its tariff")


def _demand_links(spec: Spec, name: str, demand: Demand) -> Iterator[Fault]:
    for block, others in demand.block_elasticities.items():
        if block in others:
            yield Fault(("block_elasticities", block, block), "a block's own effect goes in `elasticity`")
    for other in (other for other in demand.cross_elasticities if other in spec.demands):
        if other == name:
            yield Fault(("cross_elasticities", other), "a demand's own effect goes in `elasticity`")
        elif spec.demands[other].form != "reference":
            yield Fault(("cross_elasticities", other), "must name a demand with a price, quantity and elasticity")
        elif spec.demands[other].curve != demand.curve:
            yield Fault(("cross_elasticities", other), f"must name a demand whose curve is {demand.curve} too")


def _demand_sellers(spec: Spec, demand: Demand) -> Iterator[Fault]:
    for firm in demand.minimum_sales:
        if is_barred(spec, firm, demand.node) or (demand.sellers is not None and firm not in demand.sellers):
            yield Fault(("minimum_sales", firm), "this firm may not sell here; see `sellers` and the firm's `nodes`")
