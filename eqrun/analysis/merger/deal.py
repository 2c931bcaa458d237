"""The case after a merger, and after the sale of some of the merged firm's assets."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from typing import Any

from eqrun.analysis.structures.restructuring import FIRM_LISTS, restructured
from eqrun.analysis.study import cartels, editable, refuse
from eqrun.case.case import Case
from eqrun.case.suggest import unknown
from eqrun.loading import load


class Deal:
    def __init__(self, case: Case, firms: Sequence[str]) -> None:
        self.case, self.firms = case, list(dict.fromkeys(firms))
        for firm in self.firms:
            if firm not in case.spec.firms:
                refuse("firms", unknown("firm", firm, case.spec.firms))
        if len(self.firms) < 2:
            refuse("firms", f"a merger takes two or more different firms; found {', '.join(self.firms) or 'none'}")
        self.name = "+".join(self.firms)
        self._owned = case.spec.plants | case.spec.storages
        self.assets = {name: asset for name, asset in self._owned.items() if asset.firm in self.firms}

    def lots(self) -> list[tuple[str, ...]]:
        """What can be sold by itself: an asset, or the plants that contracts tie together."""
        lot = {name: {name} for name in self.assets}
        for contract in self.case.spec.contracts.values():
            tied = set().union(*(lot.get(plant, set()) for plant in contract.plants))
            lot |= dict.fromkeys(tied, tied)
        return list(dict.fromkeys(tuple(name for name in self.assets if name in tied) for tied in lot.values()))

    def check_buyer(self, buyer: str, argument: str) -> None:
        if not isinstance(buyer, str) or not buyer.strip():
            refuse(argument, f"expected the name of a firm, which may be new; found {buyer!r}")
        if buyer in (*self.firms, self.name):
            refuse(argument, f"{buyer!r} is a party to the merger, so it cannot be the buyer")
        if buyer not in self.case.spec.firms and buyer in {firm.cartel for firm in self.case.spec.firms.values()}:
            refuse(argument, f"{buyer!r} is the name of a cartel; give the new firm another")

    def check(self, divest: Mapping[str, str]) -> None:
        if not isinstance(divest, Mapping):
            refuse("divest", f"expected a mapping from assets to their buyers; found {divest!r}")
        for asset, buyer in divest.items():
            if asset not in self.assets:
                refuse("divest", self._not_for_sale(asset))
            self.check_buyer(buyer, "divest")
        for name, contract in self.case.spec.contracts.items():
            if len({divest.get(plant) for plant in contract.plants}) > 1:
                plants = ", ".join(contract.plants)
                refuse("divest", f"contract {name!r} ties {plants} together; sell them all to one buyer, or none")

    def _not_for_sale(self, asset: str) -> str:
        spec = self.case.spec
        if owner := getattr(self._owned.get(asset), "firm", None):
            return f"{asset!r} belongs to {owner!r}, which is no party to the merger"
        if any(asset in section for section in (spec.arcs, spec.lines, spec.converters, spec.storages)):
            return f"{asset!r} belongs to no firm; only plants and firms' own storages can be sold"
        return unknown("asset", asset, self.assets)

    def done(self, divest: Mapping[str, str]) -> Case:
        """Sells first and merges then, so that a buyer takes after the asset's first owner."""
        data = editable(self.case)
        for asset, buyer in divest.items():
            entry = data["plants" if asset in self.case.spec.plants else "storages"][asset]
            _admit(data, buyer, entry["firm"])
            entry["firm"] = buyer
        return restructured(load(data) if divest else self.case, {}, [self.firms])

    def warnings(self) -> list[str]:
        firms, found = [self.case.spec.firms[name] for name in self.firms], []
        if len({cartels(self.case)[name] for name in self.firms}) == 1:
            found.append(f"{' and '.join(self.firms)} already act as one, so their merger has little or no effect")
        conducts = [(firm.market_power, firm.price_response, firm.risk and firm.risk.written()) for firm in firms]
        rule, local = self.case.spec.market.competition, [d.market_power for d in self.case.spec.demands.values()]
        if not rule and any(conduct != conducts[0] for conduct in conducts):
            found.append(
                f"the firms differ in conduct or risk; {self.name} takes after {self.firms[0]}, which is named first"
            )
        takes_prices = firms[0].market_power == 0 if firms[0].price_response is None else firms[0].price_response == 0
        if rule == "perfect" or (not rule and takes_prices and not any(f in one for f in self.firms for one in local)):
            found.append(f"{self.name} takes prices, so it withholds nothing; the screens show whether it could")
        return found


def _admit(data: dict[str, Any], buyer: str, seller: str) -> None:
    """Lets the buyer go wherever the seller may. A new firm also has the seller's conduct, but joins no cartel."""
    firms, demands = data["firms"], data.get("demands", {}).values()
    if buyer not in firms:
        firms[buyer] = {key: deepcopy(value) for key, value in firms[seller].items() if key != "cartel"}
        for demand in demands:
            if seller in demand.get("market_power", {}):
                demand["market_power"][buyer] = demand["market_power"][seller]
    own, gained = firms[buyer].pop("nodes", None), firms[seller].get("nodes")
    if own is not None and gained is not None:
        firms[buyer]["nodes"] = list(dict.fromkeys([*own, *gained]))
    for section, field in FIRM_LISTS:
        for entry in data.get(section, {}).values():
            if seller in (entry.get(field) or ()) and buyer not in entry[field]:
                entry[field] = [*entry[field], buyer]
