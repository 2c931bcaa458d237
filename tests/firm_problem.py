"""A firm's own profit problem in cvxpy, written from the case data with loops. It shares no code with eqrun."""

import itertools
from collections import defaultdict

import cvxpy as cp
import numpy as np

from tests.random_systems import is_ordered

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
        self.worths = np.array([self.worth(state) for state in self.states])
        self.so_far = np.array([[other in self.path(state) for other in self.states] for state in self.states], float)
        # Each cycle's slots, pass after pass, and the hours that each step spends in each slot.
        self.cycles = []
        for _, slots in itertools.groupby(self.slots, lambda slot: case["blocks"][slot[0]].get("cycle")):
            slots = list(slots)
            self.cycles.append(slots * self.repeats(slots[0][0]))
        self.steps = [{(b, k): self.hours(b) / self.repeats(b)} for cycle in self.cycles for b, k in cycle]
        if not is_ordered(case):
            self.steps = [{slot: self.hours(slot[0]) for slot in self.slots}]

    def repeats(self, block):
        return self.case["blocks"][block].get("repeats", 1)

    def stock_tariffs(self, storage):
        """States x steps, discounted. The passes between a cycle's first and last are free."""
        if not is_ordered(self.case):
            tariff = self.reported("storage", "stock_tariff", "storage")
            return np.array([[self.worth(state) * tariff[storage, state]] for state in self.states])
        first, last = (self.reported("stocks", column, "storage") for column in ("first_pass_tariff", "stock_tariff"))
        rates = []
        for state, cycle in itertools.product(self.states, self.cycles):
            for step, slot in enumerate(cycle):
                key, is_first, is_last = (
                    (storage, state, *slot),
                    slot not in cycle[:step],
                    slot not in cycle[step + 1 :],
                )
                rates.append(self.worth(state) * (first[key] * is_first + last[key] * is_last))
        return np.reshape(rates, (len(self.states), -1))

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
        self.in_state = np.array([[time[0] == state for state in world.states] for time in self.times], float)
        self.levy = world.reported("resource_prices", "price", "resource")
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

    def rented(self, name, service, commodity, reverses=False):
        """The use of a service at its tariff. One that has no tariff is not on offer."""
        tariffs = [self.tariff.get((name, service, commodity, *time)) for time in self.times]
        most = np.array([MOST * (tariff is not None) for tariff in tariffs])
        rate = cp.Variable(len(self.times), bounds=[-most * reverses, most])
        self.gains.append(-self.weight * [tariff or 0 for tariff in tariffs] @ rate)
        return rate

    def added(self, plan):
        """Per state, what a plan adds."""
        world = self.world
        if not plan:
            return np.zeros(len(world.states))
        added = cp.Variable(len(world.states), bounds=[plan.get("minimum", 0), plan["limit"]])
        self.gains.append(-plan["cost"] * world.worths @ added)
        if "total_limit" in plan:
            self.limits.append(world.so_far @ added <= plan["total_limit"])
        return added

    def serving(self, plan, added):
        """Per state, what is left of the additions."""
        world, shares = self.world, plan.get("lifetime", len(self.world.states))
        shares = shares if isinstance(shares, list) else [1] * shares
        vintages = [dict(zip(world.path(s)[::-1][plan.get("lead", 0) :], shares, strict=False)) for s in world.states]
        return np.array([[left.get(state, 0) for state in world.states] for left in vintages], float) @ added

    def owned(self, asset):
        """The rate, and what each state adds to its capacity."""
        world, rate, plan = self.world, cp.Variable(len(self.times), bounds=[0, MOST]), asset.get("expansion", {})
        self.gains.append(
            -self.weight * self.each(asset["cost"]) @ rate - self.weight * asset["quadratic_cost"] @ rate**2
        )
        serving = self.serving(plan, added := self.added(plan))
        installed = self.each(asset.get("capacity", MOST)) + self.in_state @ serving
        self.limits.append(rate <= cp.multiply(self.each(asset.get("availability", 1)), installed))
        self.limits.append(rate >= asset.get("minimum_share", 0) * installed)
        for field, sign in (("ramp_up", 1), ("ramp_down", -1)):
            if ramp := asset.get(field, asset.get("ramp")):
                for state, cycle in itertools.product(world.states, world.cycles):
                    steps = [self.times.index((state, *slot)) for slot in dict.fromkeys(cycle)]
                    for before, after in itertools.pairwise(steps):
                        self.limits.append(sign * (rate[after] - rate[before]) <= ramp * installed[after])
        for resource, amount in asset.get("capacity_earns", {}).items():
            paid = amount * world.worths * [self.levy[resource, state] for state in world.states]
            self.gains.append(paid @ (asset["capacity"] + serving))
        return rate, added

    def produce(self):
        world = self.world
        for name, plant in self.case["plants"].items():
            if plant["firm"] != self.firm:
                continue
            rate, _ = self.owned(plant)
            self.inject(rate, plant["node"], plant["commodity"])
            for field, sign in (("uses", -1), ("earns", 1)):
                for resource, amount in plant.get(field, {}).items():
                    self.gains.append(
                        sign * amount * self.weight * [self.levy[resource, t[0]] for t in self.times] @ rate
                    )
            if k := plant.get("depletion_cost"):
                # Each state pays k/2 (total after^2 - total before^2): one quadratic form in the states' energies.
                after, before = world.so_far, world.so_far - np.eye(len(world.states))
                form = k / 2 * (after.T * world.worths @ after - before.T * world.worths @ before)
                self.gains.append(
                    -cp.quad_form(
                        rate, cp.psd_wrap(self.energy(np.eye(rate.size)).T @ form @ self.energy(np.eye(rate.size)))
                    )
                )
            for contract in (deal for deal in self.case["contracts"].values() if deal["plants"] == [name]):
                for leaf in world.leaves:
                    taken = world.so_far[world.states.index(leaf)] @ self.energy(rate)
                    self.gains.append(-world.worth(leaf) * contract["penalty"] * cp.pos(contract["volume"] - taken))

    def may_use(self, asset):
        return self.firm in asset.get("users", [self.firm])

    def ship_and_convert(self):
        for name, arc in self.case["arcs"].items():
            ways = [("transport", "from", "to"), *[("backward transport", "to", "from")] * arc.get("two_way", False)]
            for service, start, end in ways if self.may_use(arc) else ():
                rate = self.rented(name, service, arc["commodity"], arc.get("minimum_share", 0) < 0)
                self.inject(-rate, arc[start], arc["commodity"])
                self.inject(arc.get("efficiency", 1) * (1 - arc["loss"]) * rate, arc[end], arc["commodity"])
                for node, amount in arc.get("byproducts", {}).items():
                    self.inject(amount * rate, node, arc["commodity"])
        for name, converter in self.case["converters"].items():
            if self.may_use(converter):
                rate = self.rented(name, "conversion", "gas")
                self.inject(-rate, converter["node"], "gas")
                self.inject(converter["inputs"]["gas"] * rate, converter["node"], "power")

    def store(self):
        for name, storage in self.case["storages"].items():
            if "firm" not in storage and self.may_use(storage):
                charge, discharge = (self.rented(name, way, storage["commodity"]) for way in ("charge", "discharge"))
                stocks = self.follow(storage, storage.get("initial", {}).get(self.firm, 0), charge, discharge)
                self.gains.append(-self.world.stock_tariffs(name).ravel() @ stocks)
            elif storage.get("firm") == self.firm:
                charge, (discharge, added) = cp.Variable(len(self.times), nonneg=True), self.owned(storage)
                stocks = self.follow(storage, storage.get("initial", 0), charge, discharge)
                self.limits.append(charge <= self.in_state @ self.enlarged(storage, "charge_capacity", added))
                steps = np.repeat(np.eye(len(self.world.states)), stocks.size // len(self.world.states), axis=0)
                volume = steps @ self.enlarged(storage, "volume", added)
                self.limits += [stocks <= storage.get("maximum_fill", 1) * volume]
                self.limits += [stocks >= storage.get("minimum_fill", 0) * volume]
                self.limits += [stocks >= storage.get("minimum_stock", 0)]
                self.limits += [stocks <= storage["maximum_stock"]] if "maximum_stock" in storage else []
                self.limits += [self.energy(discharge) <= storage["throughput"]] if "throughput" in storage else []
            else:
                continue
            self.inject(discharge - charge, storage["node"], storage["commodity"])

    def enlarged(self, storage, field, discharge_added):
        """Per state, the installed volume or charge capacity."""
        plan, own = storage.get("expansion", {}), storage.get(field.split("_")[0] + "_expansion", {})
        brought = np.diag([self.world.at(plan.get(field, 0), state) for state in self.world.states]) @ discharge_added
        return storage[field] + self.serving(plan, brought) + self.serving(own, self.added(own))

    def follow(self, storage, initial, charge, discharge):
        """The stock after each step of each state, with every pass of a cycle written out."""
        world, whole = self.world, sum(block["hours"] for block in self.case["blocks"].values())
        stocks = cp.Variable(len(world.states) * len(world.steps), nonneg=True)
        afresh = storage.get("per_period", False)
        opening = cp.Variable(len(world.states)) if storage.get("cyclic") else np.full(len(world.states), initial)
        inflow = self.each(storage.get("inflow", 0)) / whole + self.each(storage.get("inflow_rate", 0))
        net = storage["efficiency"] * charge - discharge / storage.get("discharge_efficiency", 1)
        lasts, carries = np.zeros((stocks.size, len(self.times))), np.zeros((stocks.size, stocks.size))
        for row, (state, step) in enumerate(itertools.product(world.states, world.steps)):
            for slot, hours in step.items():
                lasts[row, self.times.index((state, *slot))] = hours
            if row % len(world.steps):
                carries[row, row - 1] = 1
            elif world.parent[state] and not afresh:
                carries[row, (world.states.index(world.parent[state]) + 1) * len(world.steps) - 1] = 1
        before = carries @ stocks + cp.multiply(
            1 - carries.sum(axis=1), opening[np.arange(stocks.size) // len(world.steps)]
        )
        kept = (1 - storage.get("standing_loss", 0)) ** lasts.sum(axis=1)
        spill = cp.Variable(len(inflow), bounds=[0, inflow])
        self.gains.append(-storage.get("spill_cost", 0) * self.weight @ spill)
        self.limits.append(stocks == cp.multiply(kept, before) + lasts @ (net + inflow - spill))
        closing = np.array([world.states.index(state) for state in (world.states if afresh else world.leaves)])
        ends, starts = stocks[(closing + 1) * len(world.steps) - 1], opening[closing * afresh]
        self.limits.append(ends == starts if storage.get("cyclic") else ends >= storage.get("final", initial))
        return stocks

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
        for resource in self.case["resources"]:
            owed = [demands[m[0]].get("uses", {}).get(resource, 0) * self.levy[resource, m[1]] for m in world.markets]
            self.gains.append(-weight * owed @ sales)

        # What the firm expects its change in sales to do to prices, times all that it and its cartel have at stake.
        local = [demands[name].get("market_power", {}).get(self.firm) for name, _, _ in world.markets]
        power = np.array([me.get("market_power", 0) if own is None else own for own in local])
        response = np.array([me.get("price_response", 0) if own is None else 0 for own in local])
        partners = [name for name, firm in firms.items() if firm.get("cartel", name) == me.get("cartel", self.firm)]
        change = sales - np.array([sold[self.firm, *market] for market in world.markets])
        moves = weight[:, None] * world.slopes() * power
        loss = weight * response * position(self.firm) - sum(map(position, partners)) @ moves
        # At a cap, selling less lifts no price, and selling more lowers it only once nobody is rationed.
        free = np.array(
            [
                price[m] < demands[m[0]].get("price_cap", np.inf) - 1e-6 or "slope" not in demands[m[0]]
                for m in world.markets
            ]
        )
        rationed = world.reported("prices", "rationed", "demand")
        beyond = cp.pos(change - np.array([rationed[market] for market in world.markets]))
        self.gains += [-(loss * free) @ change, -np.maximum(loss * ~free, 0) @ beyond]
        curvature = (np.diag(weight * response) - (moves + moves.T) / 2) * free
        self.gains.append(-cp.quad_form(change, cp.psd_wrap(curvature)))
