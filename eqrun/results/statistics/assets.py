"""Each asset's totals over the horizon. Energy is expected; money is expected and discounted.

    profit = revenue - purchases - running_cost - resource_cost - investment

A firm's plant or storage sells and buys at the prices of `node_prices`. A line earns the difference between the prices
at its ends, and any other asset its operator's tariffs.
"""

import numpy as np

from eqrun.case.model.assets import Plant
from eqrun.case.model.fields import Grain
from eqrun.market.building.items import Family
from eqrun.market.building.reading import Reading
from eqrun.market.market import Market
from eqrun.results.accounts import Accounts
from eqrun.results.cells import states_of
from eqrun.results.statistics.node_prices import NodePrices
from eqrun.results.statistics.resource_use import ResourceUse
from eqrun.results.statistics.roster import Roster
from eqrun.table import Coded, Table, length, match, names, numbers

_RATES = ("output", "discharge", "flow")
_COSTS = ("purchases", "running_cost", "resource_cost", "investment")
_AMOUNTS = ("installed", "added", "volume", "energy", "consumed", "curtailment", "emissions")
# Only the first two lines are columns. The last holds the parts of ratios, so that groups can add them up.
_SUMS = (
    *_AMOUNTS,
    *("revenue", *_COSTS, "profit"),
    *("full_energy", "value", "valued_energy"),
)


def statistics(totals: dict[str, np.ndarray]) -> Table:
    """The columns of one asset's totals, or of a group's."""
    full, valued = totals["full_energy"], totals["valued_energy"]
    sold = valued > 1e-7 * valued.max(initial=0.0)
    ratios = {
        "capacity_factor": totals["energy"] / np.where(np.isfinite(full) & (full > 0), full, np.nan),
        "market_value": totals["value"] / np.where(sold, valued, np.nan),
    }
    order = (*_AMOUNTS[:-1], *ratios, "emissions", "revenue", *_COSTS, "profit")
    figures = totals | ratios
    return {name: figures[name] + 0.0 for name in order}


class AssetTotals:
    def __init__(self, market: Market, reading: Reading, roster: Roster, prices: NodePrices) -> None:
        self._market, self._reading, self._roster, self._prices = market, reading, roster, prices
        builder = market.builder
        self._hours = (builder.timeline.probability[:, None] * builder.slot_hours).ravel()
        self._weight = builder.weight[Grain.SLOT].ravel()
        self._totals = {name: np.zeros(len(roster)) for name in _SUMS}
        self._operator = np.full(len(roster), -1)

    def compute(self, accounts: Accounts, use: ResourceUse, tables: dict[str, Table]) -> dict[str, np.ndarray]:
        totals, spent = self._totals, np.append(accounts.spent, 0.0)
        for family in self._market.builder.families[0]:
            # A family with a `firm` holds firms' shares of a total, which has the costs. Spill has no total.
            is_share = "firm" in family.items.keys and family.what != "spill"
            asset = None if is_share else self._roster.numbers(family.items.keys)
            if asset is not None and len(asset):
                is_plan = family.what.endswith("expansion")
                self._add("investment" if is_plan else "running_cost", asset, spent[family.index].sum(axis=(1, 2)))
                self._measure(family, asset)
        self._add_capacities(tables["capacities"])
        self._add_curtailment(tables["storage"])
        taxes, rents = use.paid()
        totals["running_cost"][: len(self._market.plants.items)] += self._market.plants.fixed_costs
        totals["running_cost"] -= taxes
        totals["resource_cost"], totals["emissions"] = taxes + rents, use.emissions()
        costs, problem = sum(totals[name] for name in _COSTS), self._market.problem
        earned = np.bincount(problem.variables.owner, accounts.earnings, len(problem.agents))[self._operator]
        totals["revenue"] = np.where(self._operator >= 0, earned + costs, totals["revenue"])
        totals["profit"] = totals["revenue"] - costs
        return totals

    def _add(self, name: str, asset: np.ndarray, values: np.ndarray) -> None:
        self._totals[name] += np.bincount(asset, values, len(self._roster))

    def _measure(self, family: Family, asset: np.ndarray) -> None:
        if family.what not in (*_RATES, "input", "expansion"):
            return
        level, items = self._reading.level(family.index).reshape(len(asset), -1), family.items
        if family.what == "expansion":
            self._add("added", asset, level @ self._market.case.timeline.probability)
        elif "line" in items.keys:
            ends = self._market.builder.places.located("lines", "to")[items.keys["line"].codes]
            rise = (self._prices.fee_at(ends) - self._prices.fee_at(items.place)).reshape(level.shape)
            self._add("energy", asset, np.abs(level) @ self._hours)
            self._add("revenue", asset, (level * rise) @ self._weight)
        elif "arc" in items.keys:
            self._trade(family, asset, np.abs(level))
        elif "storage" in items.keys:  # without losses, any equal charge and discharge in one slot is an equilibrium
            families = self._market.builder.families[0]
            charge = next(other for other in families if other.what == "charge" and "firm" not in other.items.keys)
            self._trade(family, asset, level - self._reading.level(charge.index).reshape(level.shape))
        else:
            self._trade(family, asset, level if family.what in _RATES else -level)

    def _trade(self, family: Family, asset: np.ndarray, level: np.ndarray) -> None:
        """`level` is positive for what an asset gives, and negative for what it takes."""
        items, given, taken = family.items, np.maximum(level, 0.0), np.maximum(-level, 0.0)
        owned = items.owner < len(self._market.builder.places.firms)
        self._operator[asset[~owned]] = items.owner[~owned]
        self._add("energy", asset, given @ self._hours)
        self._add("consumed", asset, taken @ self._hours)
        if "arc" in items.keys or family.what == "input":
            return
        price = np.empty(family.index.shape)
        price[owned] = self._prices.for_owner(items.owner[owned], items.place[owned])
        price[~owned] = self._prices.at(items.place[~owned])
        if "converter" in items.keys:
            self._blend_products(asset, price)
        value = (given * price.reshape(level.shape)) @ self._weight
        self._add("value", asset, value)
        self._add("valued_energy", asset, given @ self._weight)
        self._add("revenue", asset, value * owned)
        self._add("purchases", asset, (taken * price.reshape(level.shape)) @ self._weight * owned)

    def _blend_products(self, asset: np.ndarray, price: np.ndarray) -> None:
        case, places = self._market.case, self._market.builder.places
        for row, part in enumerate(self._roster.parts[number] for number in asset):
            if list(part.output.values()) != [1]:
                outlets = np.array([places.at(part.node, commodity) for commodity in part.output])
                price[row] = (case.stack(list(part.output.values()), Grain.SLOT) * self._prices.at(outlets)).sum(axis=0)

    def _add_capacities(self, capacities: Table) -> None:
        """An asset that has no row in a state is unlimited there."""
        roster, timeline, totals = self._roster, self._market.case.timeline, self._totals
        state, count = states_of(capacities, timeline), len(roster)
        hours = timeline.probability * self._market.builder.period_hours[:, 0]
        at_end = timeline.probability * timeline.is_leaf

        def by_state(asset: np.ndarray, column: str) -> np.ndarray:
            levels = np.full((count + 1, timeline.states), np.inf)
            levels[asset, state] = numbers(capacities, column)
            return levels[:count]

        own = match(capacities, dict(roster.labels), ["asset", "kind"])
        installed = by_state(own, "installed")
        totals["full_energy"] = installed @ hours
        totals["installed"] = installed[:, timeline.is_leaf] @ at_end[timeline.is_leaf]
        self._available = by_state(own, "available") @ hours
        if (stores := roster.are("storage")).any():
            labels = [f"{name}.volume" if store else "" for name, store in zip(roster.names, stores, strict=True)]
            keys: Table = {"asset": Coded.of(labels), "kind": Coded.of(["volume"] * count)}
            volumes = by_state(match(capacities, keys, ["asset", "kind"]), "installed")
            totals["volume"] = np.where(stores, volumes[:, timeline.is_leaf] @ at_end[timeline.is_leaf], 0.0)

    def _add_curtailment(self, storage: Table) -> None:
        case, totals = self._market.case, self._totals
        plants = np.flatnonzero([self._follows_the_weather(plant) for plant in case.spec.plants.values()])
        unused = self._available[plants] - totals["energy"][plants]
        totals["curtailment"][plants] = np.where(np.isfinite(unused), np.maximum(unused, 0.0), 0.0)
        if not length(storage):
            return
        spilt = numbers(storage, "spill") * case.timeline.probability[states_of(storage, case.timeline)]
        self._add("curtailment", self._roster.first["storage"] + names(storage, "storage").codes, spilt)

    def _follows_the_weather(self, plant: Plant) -> bool:
        """What it could give changes from slot to slot, or it costs nothing to run."""
        if plant.cost == 0 and not (plant.quadratic_cost or plant.power_cost or plant.golombek_cost or plant.uses):
            return not plant.depletion_cost
        for field, axes in (("availability", (0, 1)), ("capacity", 1)):
            if not isinstance(value := getattr(plant, field), float | int):
                limits = self._market.case.stack([value], Grain.SLOT)[0]
                if np.any(limits.min(axis=axes) < limits.max(axis=axes)):
                    return True
        return False
