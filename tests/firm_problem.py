"""A firm's own profit problem in cvxpy, written from the case data with loops. It shares no code with eqrun."""

import itertools
from collections import defaultdict

import cvxpy as cp
import numpy as np

MOST = 1e3  # far above any rate in the random markets; keeps a price taker's problem bounded


class World:
    """The timeline, the demand system and the prices that a result reports."""

    def __init__(self, case, result):
        self.case, self.result = case, result
        self.parent, self.chance = {}, {}
        periods, scenarios = list(case["periods"]), case["scenarios"]
        level = [(next(iter(scenarios)), None, 1.0)]
        for period in periods:
            following = []
            for scenario, parent, chance in level:
                state = scenario, period
                self.parent[state], self.chance[state] = parent, chance
                children = [(n, s["probability"]) for n, s in scenarios.items() if s.get("parent") == scenario]
                following += [(name, state, chance * p) for name, p in children or [(scenario, 1.0)]]
            level = following
        self.states = list(self.parent)
        self.leaves = [state for state in self.states if state[1] == periods[-1]]
        self.slots = [(b, k + 1) for b, block in case["blocks"].items() for k in range(len(block["shape"]))]
        self.markets = list(itertools.product(case["demands"], self.states, case["blocks"]))

    def at(self, value, state, block=None):
        return next(value[key] for key in (*state, block) if key in value) if isinstance(value, dict) else value

    def path(self, state):
        return [] if state is None else [*self.path(self.parent[state]), state]

    def worth(self, state):
        return self.chance[state] * self.case["periods"][state[1]]["discount"]

    def hours(self, block):
        return self.case["blocks"][block]["hours"] / len(self.case["blocks"][block]["shape"])

    def reported(self, table, column, *keys):
        """By the given keys, then state, then block and slot where the table has them."""
        found = defaultdict(float)
        for row in self.result.table(table).to_pylist():
            time = [(row["scenario"], row["period"]), *(row[key] for key in ("block", "slot") if key in row)]
            found[(*(row[key] for key in keys), *time)] = row[column]
        return found

    def slopes(self):
        """dp_i/dq_j."""
        index = {market: i for i, market in enumerate(self.markets)}
        by_price, by_quantity = np.eye(len(index)), np.zeros((len(index), len(index)))
        for (name, state, block), i in index.items():
            demand = self.case["demands"][name]
            if "slope" in demand:
                by_quantity[i, i] = -self.at(demand["slope"], state, block)
            elif "elasticity" in demand:
                effects = {(name, block): demand["elasticity"]}
                effects |= {(other, block): e for other, e in demand.get("cross_elasticities", {}).items()}
                effects |= {(name, b): e for b, e in demand.get("block_elasticities", {}).get(block, {}).items()}
                for (other, b), e in effects.items():
                    by_price[i, index[other, state, b]] = e / self.at(self.case["demands"][other]["price"], state, b)
                by_quantity[i, i] = 1 / self.at(demand["quantity"], state, block)
                if before := self.parent[state]:
                    by_quantity[i, index[name, before, block]] = -demand["lag"] / self.at(
                        demand["quantity"], before, block
                    )
        return np.linalg.solve(by_price, by_quantity)

    def zone(self, node, commodity):
        zone = {node}
        for _ in self.case["nodes"]:
            for line in self.case["lines"].values():
                if line["commodity"] == commodity and zone & {line["from"], line["to"]}:
                    zone |= {line["from"], line["to"]}
        return min(zone), commodity


class FirmProblem:
    def __init__(self, world, firm):
        self.world, self.case, self.firm = world, world.case, firm
        self.gains, self.limits, self.net = [], [], defaultdict(list)
        self.fee = world.reported("wheeling_fees", "fee", "node", "commodity")
        self.tariff = world.reported("tariffs", "tariff", "asset", "service", "commodity")
        self.times = [(state, block, slot) for state in world.states for block, slot in world.slots]
        self.weight = np.array([world.worth(state) * world.hours(block) for state, block, _ in self.times])
        self.produce()
        self.ship_and_convert()
        self.store()
        self.sell()

    def best_profit(self):
        balances = [sum(flows) == 0 for flows in self.net.values()]
        problem = cp.Problem(cp.Maximize(sum(self.gains) / self.weight.sum()), self.limits + balances)
        return problem.solve(solver=cp.CLARABEL) * self.weight.sum()

    def each(self, value):
        return np.array([self.world.at(value, state, block) for state, block, _ in self.times])

    def energy(self, rate):
        """Per state."""
        hours = [[self.world.hours(b) * (s == state) for s, b, _ in self.times] for state in self.world.states]
        return np.array(hours) @ rate

    def inject(self, rate, node, commodity):
        self.gains.append(self.weight * [self.fee[node, commodity, *time] for time in self.times] @ rate)
        blocks = itertools.product(self.world.states, self.case["blocks"])
        within = np.array([[time[:2] == block for time in self.times] for block in blocks], dtype=float)
        self.net[self.world.zone(node, commodity)].append(within / within.sum(axis=1, keepdims=True) @ rate)

    def rented(self, name, service, commodity):
        """The use of a service at its tariff. One that has no tariff is not on offer."""
        tariffs = [self.tariff.get((name, service, commodity, *time)) for time in self.times]
        rate = cp.Variable(len(self.times), bounds=[0, np.array([MOST * (t is not None) for t in tariffs])])
        self.gains.append(-self.weight * [tariff or 0 for tariff in tariffs] @ rate)
        return rate

    def owned(self, asset):
        world, rate = self.world, cp.Variable(len(self.times), bounds=[0, MOST])
        self.gains.append(
            -self.weight * self.each(asset["cost"]) @ rate - self.weight * asset["quadratic_cost"] @ rate**2
        )
        capacity = self.each(asset.get("capacity", MOST))
        if plan := asset.get("expansion"):
            added = cp.Variable(len(world.states), bounds=[0, plan["limit"]])
            self.gains.append(-plan["cost"] * np.array([world.worth(state) for state in world.states]) @ added)
            decided = [world.path(state)[::-1][plan["lead"] :] for state, _, _ in self.times]
            capacity = capacity + np.array([[s in earlier for s in world.states] for earlier in decided], float) @ added
        self.limits.append(rate <= capacity)
        return rate

    def produce(self):
        world, charge = self.world, self.world.reported("resource_prices", "price", "resource")
        for name, plant in self.case["plants"].items():
            if plant["firm"] != self.firm:
                continue
            rate = self.owned(plant)
            self.inject(rate, plant["node"], plant["commodity"])
            for resource, amount in plant.get("uses", {}).items():
                self.gains.append(-amount * self.weight * [charge[resource, time[0]] for time in self.times] @ rate)
            for contract in (deal for deal in self.case["contracts"].values() if deal["plants"] == [name]):
                for leaf in world.leaves:
                    taken = np.array([state in world.path(leaf) for state in world.states], float) @ self.energy(rate)
                    self.gains.append(-world.worth(leaf) * contract["penalty"] * cp.pos(contract["volume"] - taken))

    def ship_and_convert(self):
        for name, arc in self.case["arcs"].items():
            rate = self.rented(name, "transport", arc["commodity"])
            self.inject(-rate, arc["from"], arc["commodity"])
            self.inject((1 - arc["loss"]) * rate, arc["to"], arc["commodity"])
        for name, converter in self.case["converters"].items():
            rate = self.rented(name, "conversion", "gas")
            self.inject(-rate, converter["node"], "gas")
            self.inject(converter["inputs"]["gas"] * rate, converter["node"], "power")

    def store(self):
        world = self.world
        rent = {(key[0], key[2]): v for key, v in world.reported("storage", "stock_tariff", "storage", "firm").items()}
        before = np.array([[world.parent[state] == other for other in world.states] for state in world.states], float)
        for name, storage in self.case["storages"].items():
            stock, arriving = cp.Variable(len(world.states), nonneg=True), 0
            if "firm" not in storage:
                charge, discharge = (self.rented(name, way, storage["commodity"]) for way in ("charge", "discharge"))
                self.gains.append(-np.array([world.worth(s) * rent.get((name, s), 0) for s in world.states]) @ stock)
            elif storage["firm"] == self.firm:
                charge, discharge = (
                    cp.Variable(len(self.times), bounds=[0, storage["charge_capacity"]]),
                    self.owned(storage),
                )
                inflow = np.array([world.at(storage["inflow"], state) for state in world.states])
                arriving = cp.Variable(len(inflow), bounds=[0, inflow]) + storage["initial"] * (1 - before.sum(axis=1))
                least = [storage["initial"] * (state in world.leaves) for state in world.states]
                self.limits += [stock <= storage["volume"], stock >= least]
                self.limits += [self.energy(discharge) <= storage["throughput"]] if "throughput" in storage else []
            else:
                continue
            self.limits.append(
                stock == before @ stock + arriving + self.energy(storage["efficiency"] * charge - discharge)
            )
            self.inject(discharge - charge, storage["node"], storage["commodity"])

    def sell(self):
        world, firms, demands = self.world, self.case["firms"], self.case["demands"]
        me, sold = firms[self.firm], world.reported("sales", "quantity", "firm", "demand")
        quota = [demands[name].get("maximum_sales", {}).get(self.firm, MOST) for name, _, _ in world.markets]
        sales = cp.Variable(len(world.markets), bounds=[0, np.array(quota)])
        for name, demand in demands.items():
            shapes = {b: np.array(block["shape"]) / np.mean(block["shape"]) for b, block in self.case["blocks"].items()}
            load = [[shapes[b][k - 1] * (m == (name, s, b)) for m in world.markets] for s, b, k in self.times]
            self.inject(-np.array(load) @ sales, demand["node"], demand["commodity"])

        def position(firm):
            return np.array(
                [sold[firm, *m] - demands[m[0]].get("forward_sales", {}).get(firm, 0) for m in world.markets]
            )

        weight = np.array([world.worth(state) * self.case["blocks"][b]["hours"] for _, state, b in world.markets])
        price, value, bought = (world.reported("prices", c, "demand") for c in ("price", "marginal_value", "quantity"))
        pooled = self.case["market"]["arbitrage"]
        self.gains.append(
            weight * [value[m] if pooled and bought[m] < 1e-7 else price[m] for m in world.markets] @ sales
        )

        # What the firm expects its change in sales to do to prices, times all that it and its cartel have at stake.
        local = [demands[name].get("market_power", {}).get(self.firm) for name, _, _ in world.markets]
        power = np.array([me.get("market_power", 0) if own is None else own for own in local])
        response = np.array([me.get("price_response", 0) if own is None else 0 for own in local])
        partners = [name for name, firm in firms.items() if firm.get("cartel", name) == me.get("cartel", self.firm)]
        change = sales - np.array([sold[self.firm, *market] for market in world.markets])
        moves = weight[:, None] * world.slopes() * power
        self.gains.append((sum(map(position, partners)) @ moves - weight * response * position(self.firm)) @ change)
        curvature = np.diag(weight * response) - (moves + moves.T) / 2
        self.gains.append(-cp.quad_form(change, cp.psd_wrap(curvature)))
