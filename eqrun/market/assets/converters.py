"""Converters: firms bring an input, pay the operator's tariff and keep the output.

    the operator's intake of an input = the sum of what the firms bring      (the multiplier is the tariff)
    total output = the sum over inputs of efficiency x intake
    a firm gets share x efficiency x what it brings, of each product

Each intake has the costs of `rates`, and the total output has its limits.
"""

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.errors import Fault
from eqrun.market.assets.metering import Metered
from eqrun.market.assets.rates import Rates, add_running_costs
from eqrun.market.assets.services import Service
from eqrun.market.balances import Balances
from eqrun.market.building.builder import Builder
from eqrun.market.building.items import Items
from eqrun.market.building.reading import Reading
from eqrun.problem.labels import Agent, Role
from eqrun.table import Coded, Table


class Converters:
    def __init__(self, builder: Builder, balances: Balances) -> None:
        case, places = builder.case, builder.places
        names, converters = list(case.spec.converters), list(case.spec.converters.values())
        main = np.array([places.at(part.node, next(iter(part.output))) for part in converters], dtype=int)
        items = Items({"converter": Coded.of(names)}, builder.owners(Agent.CONVERTER, names), main)
        converter, place, efficiency = _commodities(builder, "inputs")
        keys = {"converter": items.keys["converter"][converter], "input": places.commodity_names(place)}
        self._inputs = Items(keys, items.owner[converter], place)
        users = balances.may_take(place) & places.admitted(converters)[converter]
        used = users.sum(axis=1) > 0
        self._intake = builder.variables("input", self._inputs, Grain.SLOT, Role.SERVICE, where=used[:, None, None])
        add_running_costs(builder, self._intake, "converters", builder.measure(self._inputs, Grain.SLOT), converter)
        self._conversion = Service(builder, "conversion", self._inputs, self._intake)

        running = np.bincount(converter, used, len(names))[:, None, None] > 0
        self._output = Rates(builder, "converters", items, Role.SERVICE, running)
        self.metered = Metered("converters", converters, items, self._output.installed, self._intake, converter)
        rows = builder.rows("output", items, Grain.SLOT, Role.LIMIT, where=self._output.index >= 0)
        builder.matrix.add(rows, self._output.index, 1.0)
        builder.matrix.add(rows[converter], self._intake, -efficiency)

        feed, firm = np.nonzero(users)
        self._users = self._inputs[feed].used_by(firm, places.firms)
        self._use = builder.variables("input", self._users, Grain.SLOT, Role.USE)
        self._conversion.sell(feed, self._use)
        balances.take(self._use, firm, place[feed])
        maker, outlet, share = _commodities(builder, "output")
        user, product = np.nonzero(converter[feed][:, None] == maker)
        balances.give(self._use[user], firm[user], outlet[product], efficiency[feed[user]] * share[product])
        total = np.zeros((len(names), *share.shape[1:]))
        np.add.at(total, maker, share)
        for item in np.flatnonzero((abs(total - 1) > 1e-3).any(axis=(1, 2))):
            message = "the shares do not sum to 1; capacity counts input x efficiency, before the shares"
            builder.warnings.append(Fault(("converters", names[item], "output"), message))

    def tables(self, reading: Reading) -> dict[str, Table]:
        return self._output.tables(reading) | {
            "conversions": reading.table(self._inputs.keys, Grain.SLOT, quantity=reading.level(self._intake)),
            "firm_conversions": reading.table(self._users.keys, Grain.SLOT, quantity=reading.level(self._use)),
            "tariffs": self._conversion.tariffs(reading),
        }


def _commodities(builder: Builder, field: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each input, or each output: its converter, its place and its factor."""
    entries = [
        (item, builder.places.at(converter.node, commodity), factor)
        for item, converter in enumerate(builder.case.spec.converters.values())
        for commodity, factor in getattr(converter, field).items()
    ]
    converter, place = (np.array([entry[part] for entry in entries], dtype=int) for part in (0, 1))
    return converter, place, builder.case.stack([entry[2] for entry in entries], Grain.SLOT)
