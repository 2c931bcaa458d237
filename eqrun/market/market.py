"""A case compiled to one problem, and the way back from a point to tables.

A kind of component that the case lacks is neither imported nor built, which is most of the time that a small case
would otherwise take.
"""

from collections import defaultdict
from typing import TYPE_CHECKING, Protocol

from eqrun.case.case import Case
from eqrun.market.assets.metering import Metered
from eqrun.market.assets.plants import Plants
from eqrun.market.balances import Balances
from eqrun.market.building.builder import Builder
from eqrun.market.building.reading import Reading
from eqrun.market.demand.conduct import Conduct
from eqrun.market.demand.demands import Demands
from eqrun.market.demand.sales import Sales
from eqrun.market.empty_tables import MARKET_TABLES, empty_table
from eqrun.market.risk.attitudes import mentions_risk
from eqrun.problem.program import Point
from eqrun.table import Table, concatenate

if TYPE_CHECKING:
    from eqrun.market.assets.storages import Storages
    from eqrun.market.demand.kinks import Kinks
    from eqrun.market.policies.contracts import Contracts
    from eqrun.market.policies.resources import Resources
    from eqrun.problem.risk.risk import Risk


class _Assets(Protocol):
    metered: Metered

    def tables(self, reading: Reading) -> dict[str, Table]: ...


class Market:
    contracts: "Contracts | None" = None
    storages: "Storages | None" = None
    resources: "Resources | None" = None
    risk: "Risk | None" = None
    _kinks: "Kinks | None" = None

    def __init__(self, case: Case) -> None:
        self.case = case
        self.builder = builder = Builder(case)
        self._balances = balances = Balances(builder)
        self.demands = Demands(builder, balances)
        self.sales = Sales(builder, balances, self.demands)
        self.conduct = Conduct(builder, self.sales)
        self._add_demand_rules()
        self.plants = Plants(builder, balances)
        if case.spec.contracts:
            from eqrun.market.policies.contracts import Contracts

            self.contracts = Contracts(builder, self.plants)
        self._assets: list[_Assets] = [self.plants]
        self._add_infrastructure()
        if case.spec.resources:
            from eqrun.market.policies.resources import Resources

            self.resources = Resources(builder, [part.metered for part in self._assets], self.demands)
        if has_risk := mentions_risk(case):
            from eqrun.market.risk.exposure import check_risk, risk_of

            check_risk(builder, self.conduct)
        case.refuse(builder.faults)
        self.warnings = [*case.notes, *map(case.locate, builder.warnings)]
        self.problem = builder.finish()
        if has_risk:
            self.risk = risk_of(builder, self.problem, self.demands)

    def _add_demand_rules(self) -> None:
        if self.demands.system.isoelastic.any():
            from eqrun.market.demand.isoelastic import add_isoelastic_demand

            add_isoelastic_demand(self.builder, self.conduct)
        if self.demands.rationing.capped.any():
            self._kinks = self.kinks
        if "same_price_across" in self.case.given["demands"]:
            from eqrun.market.demand.flat_tariffs import add_flat_tariffs

            add_flat_tariffs(self.builder, self.demands)

    def _add_infrastructure(self) -> None:
        spec, builder, balances = self.case.spec, self.builder, self._balances
        if spec.arcs:
            from eqrun.market.assets.arcs import Arcs

            self._assets.append(Arcs(builder, balances))
        if spec.lines:
            from eqrun.market.assets.lines import Lines

            self._assets.append(Lines(builder, balances))
        if spec.converters:
            from eqrun.market.assets.converters import Converters

            self._assets.append(Converters(builder, balances))
        if spec.storages:
            from eqrun.market.assets.storages import Storages

            self.storages = Storages(builder, balances)
            self._assets.append(self.storages)

    @property
    def kinks(self) -> "Kinks":
        """Without a price cap they add nothing to the problem, and can wait until they are asked for."""
        from eqrun.market.demand.kinks import Kinks

        return self._kinks or Kinks(self.builder, self.conduct)

    def read(self, point: Point) -> Reading:
        return Reading(self.builder, self.problem, point)

    def tables(self, reading: Reading) -> dict[str, Table]:
        parts = defaultdict(list)
        for component in (self.sales, *self._assets, self._balances, self.contracts, self.resources):
            for name, table in component.tables(reading).items() if component else ():
                parts[name].append(table)
        return {name: concatenate(parts[name]) if name in parts else empty_table(name) for name in MARKET_TABLES}
