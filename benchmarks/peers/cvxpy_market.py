"""python cvxpy_market.py CASE SOLVER OUT.csv: a symmetric market without a grid, as one vectorised cvxpy QP.

It covers the gas, investment and hydro families, and is scaled as a careful modeller would. Every array is
items x times, where a time is a state and a block.
"""

import csv
import sys
from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse as sp
import yaml


def ones_at(rows: Any, height: int, values: Any = 1.0) -> sp.csr_array:
    count = len(rows)
    return sp.csr_array((np.ones(count) * values, (np.array(rows, dtype=int), np.arange(count))), (height, count))


class Model:
    def __init__(self, case: dict[str, Any]) -> None:
        self.case, self.costs, self.limits = case, [], []  # type: ignore[var-annotated]
        self.firms = list(case["firms"])
        goods = case.get("commodities", [None])
        self.place = {key: i for i, key in enumerate((node, good) for good in goods for node in case["nodes"])}
        self.net: Any = 0
        self.read_tree()
        self.sell()
        self.produce()
        self.ship()
        self.store()
        self.problem = cp.Problem(cp.Minimize(sum(self.costs)), [*self.limits, self.net == 0])

    def read_tree(self) -> None:
        periods, tree = self.case.get("periods", ["1"]), self.case.get("scenarios", {"base": {}})
        self.blocks = self.case.get("blocks", {"all": {}})
        children: dict[Any, list[str]] = {}
        for name, branch in tree.items():
            children.setdefault(branch.get("parent"), []).append(name)
        self.states: list[tuple[list[str], str]] = []
        parents, worth = [], []
        level = [([name], -1, 1.0) for name in children[None]]
        for period, later in zip(periods, [*list(periods)[1:], None], strict=True):
            following = []
            for line, parent, chance in level:
                self.states.append((line, period))
                parents.append(parent)
                worth.append(chance * (periods[period]["discount"] if isinstance(periods, dict) else 1))
                heirs = [name for name in children.get(line[0], []) if tree[name].get("start", later) == later]
                total = sum(tree[name]["probability"] for name in heirs)
                branches = [([name, *line], tree[name]["probability"] / total) for name in heirs] or [(line, 1.0)]
                following += [(branch, len(parents) - 1, chance * share) for branch, share in branches]
            level = following
        above, count = np.array(parents), len(parents)
        self.before = ones_at(np.maximum(above, 0), count, above >= 0)
        self.roots, self.leaves = above < 0, np.array([period == list(periods)[-1] for _, period in self.states])
        self.path = step = sp.eye_array(count, format="csr")
        for _ in range(len(periods) - 1):
            self.path = self.path + (step := self.before @ step)
        hours = np.array([block.get("hours", 1) for block in self.blocks.values()], dtype=float)
        self.hours = hours.sum()
        self.energy = sp.kron(sp.eye_array(count), hours[:, None] / self.hours, format="csr")
        self.worth = np.array(worth) / np.mean(worth)
        self.weight = self.energy @ self.worth

    def values(self, parts: Any, field: str, default: float = 0.0, blocks: Any = None) -> np.ndarray:
        def at(value: Any, line: list[str], period: str, block: str) -> float:
            while isinstance(value, dict):
                value = next(value[key] for key in (period, block, *line, "default") if key in value)
            return float(value)

        times = [(line, period, block) for line, period in self.states for block in blocks or self.blocks]
        table = np.empty((len(parts), len(times)))
        for row, value in zip(table, (part.get(field, default) for part in parts), strict=True):
            row[:] = [at(value, *time) for time in times] if isinstance(value, dict) else float(value)
        return table

    def enter(self, flow: Any, firms: Any, places: Any, share: Any = 1.0) -> None:
        rows = np.array(firms) * len(self.place) + np.array([self.place[place] for place in places])
        self.net = self.net + ones_at(rows, len(self.firms) * len(self.place), share) @ flow

    def charge(self, flow: Any, linear: Any, quadratic: Any) -> None:
        self.costs.append(cp.sum(cp.multiply(linear * self.weight / self.price, flow)))
        if np.any(quadratic):
            self.costs.append(
                cp.sum_squares(cp.multiply(np.sqrt(quadratic * self.weight * self.size / self.price), flow))
            )

    def per_firm(self, count: int) -> tuple[cp.Variable, np.ndarray, np.ndarray, Any]:
        firm, item = np.divmod(np.arange(len(self.firms) * count), count)
        flow = cp.Variable((len(item), len(self.weight)), nonneg=True)
        return flow, firm, item, ones_at(item, count) @ flow

    def sell(self) -> None:
        demands = list(self.case["demands"].values())
        if "slope" in demands[0]:
            self.intercept, self.slope = self.values(demands, "intercept"), self.values(demands, "slope")
        else:
            price, quantity, elasticity = (self.values(demands, field) for field in ("price", "quantity", "elasticity"))
            self.intercept, self.slope = price - price / elasticity, -price / elasticity / quantity
        self.price, self.size = np.median(self.intercept) / 4, np.median(self.intercept / self.slope) / 2
        sales, firm, item, self.bought = self.per_firm(len(demands))
        conduct = list(self.case["firms"].values()) if isinstance(self.case["firms"], dict) else [{}] * len(self.firms)
        power = np.array([0 if "price_response" in one else one.get("market_power", 1) for one in conduct])
        self.charge(self.bought, -self.intercept, self.slope / 2)
        self.charge(sales, 0, (power[firm, None] * self.slope[item] + self.values(conduct, "price_response")[firm]) / 2)
        self.enter(sales, firm, [(demands[i]["node"], demands[i].get("commodity")) for i in item], -1.0)

    def owned(self, parts: list[dict[str, Any]], field: str, share: float) -> cp.Variable:
        most = self.values(parts, field) / self.size
        flow = cp.Variable(most.shape, bounds=[0, most])
        owners = [self.firms.index(part["firm"]) for part in parts]
        self.enter(flow, owners, [(part["node"], part.get("commodity")) for part in parts], share)
        return flow

    def produce(self) -> None:
        plants = list(self.case["plants"].values())
        output = self.owned(plants, "capacity", 1.0)
        self.charge(output, self.values(plants, "cost"), self.values(plants, "quadratic_cost"))
        if deals := list(self.case.get("contracts", {}).values()):
            chosen = ones_at([list(self.case["plants"]).index(deal["plants"][0]) for deal in deals], len(plants)).T
            taken = chosen @ output @ self.energy @ self.path[:, self.leaves]
            short = cp.pos(np.array([[deal["volume"]] for deal in deals]) / self.size / self.hours - taken)
            self.costs.append(
                np.array([deal["penalty"] for deal in deals]) / self.price @ short @ self.worth[self.leaves]
            )

    def ship(self) -> None:
        links = [
            (arc, (arc["from"], arc.get("commodity")), (arc["to"], arc.get("commodity")), 1.0)
            for arc in self.case.get("arcs", {}).values()
        ]
        for works in self.case.get("converters", {}).values():
            ((fuel, efficiency),) = works["inputs"].items()
            links.append((works, (works["node"], fuel), (works["node"], works["output"]), efficiency))
        if not links:
            return
        parts, gain = [link[0] for link in links], np.array([link[3] for link in links])
        flow, firm, item, total = self.per_firm(len(links))
        self.enter(flow, firm, [links[i][1] for i in item], -1.0)
        self.enter(flow, firm, [links[i][2] for i in item], gain[item])
        self.charge(total, self.values(parts, "cost"), self.values(parts, "quadratic_cost"))
        capacity: Any = self.values(parts, "capacity") / self.size
        if "expansion" in parts[0]:
            plans, deciding = [part["expansion"] for part in parts], ~self.leaves
            limit = self.values(plans, "limit", blocks=[""])[:, deciding] / self.size
            added = cp.Variable(limit.shape, bounds=[0, limit])
            outlay = (self.values(plans, "cost", blocks=[""]) * self.worth)[:, deciding] / self.price / self.hours
            self.costs.append(cp.sum(cp.multiply(outlay, added)))
            capacity = capacity + added @ ((self.path @ self.before)[deciding] @ (self.energy > 0).T)
        self.limits.append(cp.multiply(gain[:, None], total) <= capacity)

    def store(self) -> None:
        if not (dams := list(self.case.get("storages", {}).values())):
            return
        release, pumped = self.owned(dams, "capacity", 1.0), self.owned(dams, "charge_capacity", -1.0)
        volume, initial, inflow = (
            self.values(dams, field, blocks=[""]) / self.size / self.hours for field in ("volume", "initial", "inflow")
        )
        stock, kept = (cp.Variable(volume.shape, bounds=b) for b in ([initial * self.leaves, volume], [0, inflow]))
        stored = (cp.multiply(self.values(dams, "efficiency", 1.0), pumped) - release) @ self.energy
        self.limits.append(stock == stock @ self.before + initial * self.roots + kept + stored)


def main(path: str, solver: str, output: str) -> None:
    with open(path) as file:
        model = Model(yaml.load(file, yaml.CSafeLoader))
    options = {"highs_options": {"solver": "hipo"}} if solver == "HIGHS" else {}
    model.problem.solve(solver=solver, **options)
    prices = model.intercept - model.slope * model.bought.value * model.size
    times = [(line[0], period, block) for line, period in model.states for block in model.blocks]
    with open(output, "w", newline="") as file:
        for demand, row in zip(model.case["demands"], prices.tolist(), strict=True):
            csv.writer(file).writerows((demand, *time, price) for time, price in zip(times, row, strict=True))


if __name__ == "__main__":
    main(*sys.argv[1:])
