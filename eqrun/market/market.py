"""A case compiled to one problem, and the way back from a point to tables."""

from collections import defaultdict

from eqrun.case.case import Case
from eqrun.market.assets.arcs import Arcs
from eqrun.market.assets.converters import Converters
from eqrun.market.assets.lines import Lines
from eqrun.market.assets.plants import Plants
from eqrun.market.assets.storages import Storages
from eqrun.market.balances import Balances
from eqrun.market.building.builder import Builder
from eqrun.market.building.reading import Reading
from eqrun.market.demand.conduct import Conduct
from eqrun.market.demand.demands import Demands
from eqrun.market.demand.flat_tariffs import add_flat_tariffs
from eqrun.market.demand.isoelastic import add_isoelastic_demand
from eqrun.market.demand.kinks import Kinks
from eqrun.market.demand.sales import Sales
from eqrun.market.policies.contracts import Contracts
from eqrun.market.policies.resources import Resources
from eqrun.market.risk.exposure import check_risk, risk_of
from eqrun.problem.program import Point
from eqrun.table import Table, concatenate


class Market:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.builder = builder = Builder(case)
        balances = Balances(builder)
        self.demands = Demands(builder, balances)
        self.sales = Sales(builder, balances, self.demands)
        self.conduct = Conduct(builder, self.sales)
        add_isoelastic_demand(builder, self.conduct)
        self.kinks = Kinks(builder, self.conduct)
        add_flat_tariffs(builder, self.demands)
        self.plants = Plants(builder, balances)
        self.contracts = Contracts(builder, self.plants)
        self.arcs, self.lines = Arcs(builder, balances), Lines(builder, balances)
        self.converters, self.storages = Converters(builder, balances), Storages(builder, balances)
        metered = [part.metered for part in (self.plants, self.arcs, self.lines, self.converters, self.storages)]
        self.resources = Resources(builder, metered, self.demands)
        assets = (self.plants, self.arcs, self.lines, self.converters, self.storages)
        self._components = (self.sales, *assets, balances, self.contracts, self.resources)
        check_risk(builder, self.conduct)
        case.refuse(builder.faults)
        self.warnings = [*case.notes, *map(case.locate, builder.warnings)]
        self.problem = builder.finish()
        self.risk = risk_of(builder, self.problem, self.demands)

    def read(self, point: Point) -> Reading:
        return Reading(self.builder, self.problem, point)

    def tables(self, reading: Reading) -> dict[str, Table]:
        parts = defaultdict(list)
        for component in self._components:
            for name, table in component.tables(reading).items():
                parts[name].append(table)
        return {name: concatenate(tables) for name, tables in parts.items()}
