"""Firms' sales, the pool's trader, and the prices at which they settle.

    minimum_sales <= a firm's sales <= maximum_sales    each draws on the firm's balance in the demand's zone
    sum of the trader's sales on a grid = 0             it buys and sells until prices differ by wheeling fees alone

Under a negative load, sales are negative: the firms buy. A seller gets the price and pays the wheeling fee and the
levies on what it delivers.
"""

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.errors import Fault
from eqrun.market.balances import Balances
from eqrun.market.building.builder import Builder, Measure
from eqrun.market.building.items import Items
from eqrun.market.building.reading import Reading
from eqrun.market.demand.demands import Demands
from eqrun.problem.labels import Agent, Role
from eqrun.table import Table


class Sales:
    def __init__(self, builder: Builder, balances: Balances, demands: Demands) -> None:
        self.builder, self.balances, self.demands = builder, balances, demands
        places = builder.places
        self._parts = list(builder.case.spec.demands.values())
        sells = balances.may_take(demands.items.place)
        for sellers, part in zip(sells, self._parts, strict=True):
            if part.sellers is not None:
                sellers &= np.isin(np.arange(len(sellers)), places.firm(part.sellers))
            sellers[places.firm(list(part.minimum_sales))] = True
        self.demand, self.firm = np.nonzero(sells)
        self.items = demands.items[self.demand].used_by(self.firm, places.firms)
        lower, upper = self.per_seller("minimum_sales", 0.0), self.per_seller("maximum_sales", np.inf)
        for item in np.flatnonzero((lower > upper).any(axis=(1, 2))):
            path = ("demands", self.items.keys["demand"].at(item), "minimum_sales", self.items.keys["firm"].at(item))
            builder.faults.append(Fault(path, "is above the same firm's maximum_sales"))
        self.conjectures = self._conjectures()
        lower, upper = self._at_odd_loads(lower, upper)
        measure = Measure(demands.measure.unit[self.demand], demands.measure.worth[self.demand])
        self.index = builder.variables("sales", self.items, Grain.BLOCK, Role.SALE, (lower, upper), True, measure)
        builder.matrix.add(demands.clearing[self.demand], self.index, -1.0)
        rows = balances.firm_rows(self.firm, self.items.place)
        # A duty where the firm can have nothing gets a balance of its own, which then shows the shortfall.
        stranded = builder.rows("balance", self.items, Grain.BLOCK, Role.BALANCE, where=rows < 0)
        builder.matrix.add(np.maximum(rows, stranded), self.index, 1.0)
        self._add_trader()

    def per_seller(self, field: str, absent: float) -> np.ndarray:
        """A demand's `{firm: value}` field for each seller."""
        if field not in self.builder.case.given["demands"]:
            return np.full((len(self.firm), 1, 1), absent)
        firms = self.builder.places.firms
        pairs = zip(self.demand.tolist(), self.firm.tolist(), strict=True)
        values = [getattr(self._parts[demand], field).get(firms[firm]) for demand, firm in pairs]
        return self.builder.case.stack(values, Grain.BLOCK, absent)

    def _conjectures(self) -> tuple[np.ndarray, np.ndarray]:
        """Each seller's market power and price response."""
        case, firms = self.builder.case, self.builder.case.spec.firms.values()
        if rule := case.spec.market.competition:
            power = np.full((len(self.firm), 1, 1), 0.0 if rule == "perfect" else 1.0)
            return power, np.zeros(power.shape)
        local = self.per_seller("market_power", np.nan)
        general = case.stack([firm.market_power if firm.price_response is None else 0.0 for firm in firms], Grain.BLOCK)
        response = case.stack([firm.price_response for firm in firms], Grain.BLOCK)
        return np.where(np.isnan(local), general[self.firm], local), np.where(np.isnan(local), response[self.firm], 0.0)

    def _at_odd_loads(self, lower: np.ndarray, upper: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The bounds on sales, given that some markets export or buy nothing."""
        demands = self.demands
        pooled = demands.pooled[self.demand, None, None]
        buys = (demands.load < 0)[self.demand] & (lower == 0)
        # An empty market's curve is vertical. It must not be a way to sell to the trader without a mark-up.
        barred = demands.empty[self.demand] & pooled & (self.conjectures[0] > 0)
        return np.where(buys, -np.inf, lower), np.where(barred | (buys & ~pooled), lower, upper)

    def _add_trader(self) -> None:
        builder, places = self.builder, self.builder.places
        self._pooled = np.flatnonzero(self.demands.pooled)
        if builder.case.spec.market.arbitrage and not len(self._pooled):
            builder.warnings.append(Fault(("market", "arbitrage"), "has no effect: no demand is on a grid of lines"))
        if not len(self._pooled):
            self._trades = self.index[:0]
            return
        markets = self.demands.items[self._pooled]
        zones = sorted(set(places.zone[markets.place].tolist()))
        zone, grid = np.array(zones, dtype=int), np.searchsorted(zones, places.zone[markets.place])
        owner = builder.owners(Agent.TRADER, [places.zone_name(zone) for zone in zones])
        self._traders = Items(markets.keys, owner[grid], markets.place)
        self._trades = builder.variables("trade", self._traders, Grain.BLOCK, Role.TRADE, (-np.inf, np.inf))
        rows = builder.rows("balance", Items({"pool": places.node_names(zone)}, owner, zone), Grain.BLOCK, Role.BALANCE)
        builder.matrix.add(rows[grid], self._trades, 1.0)
        builder.matrix.add(self.demands.clearing[self._pooled], self._trades, -1.0)

    def prices(self, reading: Reading) -> tuple[np.ndarray, np.ndarray]:
        """What consumers pay, and what one more unit delivered is worth to a seller who takes prices."""
        demands = self.demands
        value = reading.price(demands.clearing, Grain.BLOCK) + self._fees(reading)
        wanted = reading.level(demands.quantity) + demands.rationing.level(reading)
        on_curve = demands.system.prices(wanted.ravel()).reshape(demands.shape)
        # Under a load of 0 any low multiplier clears. The cost of serving it is the cheapest seller's offer.
        idle = (reading.level(demands.quantity) <= 0) & (demands.load >= 0)
        idle &= demands.fixed & ~demands.pooled[:, None, None]
        if idle.any():
            gap = np.full(demands.shape, np.inf)
            barred = reading.problem.program.upper[self.index] <= 0
            np.minimum.at(gap, self.demand, np.where(barred, np.inf, -reading.margin(self.index, Grain.BLOCK)))
            value = value + np.where(idle & np.isfinite(gap), gap, 0.0)
        return np.minimum(np.where(demands.fixed, value, on_curve), demands.price_cap), value

    def _fees(self, reading: Reading) -> np.ndarray:
        """Per market, what a seller pays on one unit delivered."""
        return self.balances.load_fee(reading, self.demands.items.place) + self.demands.levies(reading)

    def receipts(self, reading: Reading) -> tuple[np.ndarray, np.ndarray, float]:
        """Per variable, its revenue and the fees and levies on its deliveries; and what consumers pay in all."""
        demands, weight = self.demands, self.builder.weight[Grain.BLOCK]
        price, value = self.prices(reading)
        quantity = reading.level(demands.quantity)
        # Where only the trader buys, it pays its own price and not the consumers'.
        settled = np.where(demands.pooled[:, None, None] & (quantity <= 1e-9 * demands.measure.unit), value, price)
        demand, sales = np.concatenate([self.demand, self._pooled]), np.concatenate([self.index, self._trades])
        sold, (revenue, fees) = weight * reading.level(sales), np.zeros((2, reading.problem.program.size))
        revenue[sales], fees[sales] = sold * settled[demand], sold * self._fees(reading)[demand]
        return revenue, fees, float((weight * price * quantity).sum())

    def tables(self, reading: Reading) -> dict[str, Table]:
        demands, places = self.demands, self.builder.places
        place = demands.items.place
        keys = demands.items.keys | {"node": places.node_names(place), "commodity": places.commodity_names(place)}
        price, value = self.prices(reading)
        quantity, weight = reading.level(demands.quantity), self.builder.weight[Grain.BLOCK]
        figures = {"price": price, "quantity": quantity, "marginal_value": value, "weight": weight}
        tables = {
            "prices": reading.table(keys, Grain.BLOCK, True, **figures, rationed=demands.rationed(reading)),
            "sales": reading.table(self.items.keys, Grain.BLOCK, quantity=reading.level(self.index)),
        }
        if len(self._pooled):
            tables["trades"] = reading.table(self._traders.keys, Grain.BLOCK, quantity=reading.level(self._trades))
        return tables
