"""The random markets with availability, lifetimes, time order and policies laid over them. All have an equilibrium."""

import random

from tests.random_markets import random_market


def random_system(seed, **options):
    case, rng = random_market(seed, **options), random.Random(f"system {seed}")
    hours = sum(block["hours"] for block in case["blocks"].values())

    def number(low, high, axes=("scenarios", "periods", "blocks")):
        if rng.random() < 0.5:
            return rng.uniform(low, high)
        return {name: rng.uniform(low, high) for name in case[rng.choice(axes)]}

    _add_time_order(rng, case)
    _change_network(rng, case, hours)
    _change_storages(rng, case, number, hours)
    _change_plants(rng, case, hours)
    for section in ("plants", "arcs", "lines", "converters", "storages"):
        for asset in case[section].values():
            if "capacity" in asset and "availability" not in asset and rng.random() < 0.4:
                asset["availability"] = number(0.3, 1)
            for field in ("expansion", "volume_expansion", "charge_expansion"):
                _change_expansion(rng, case, asset.get(field, {}))
    _add_policies(rng, case, hours)
    later = random.Random(f"sectors {seed}")
    _join_sectors(later, case)
    _change_spans(later, case)
    return case


def _join_sectors(rng, case):
    """Only on arcs with a capacity, which bounds what a trip round a loop can gain."""
    for arc in case["arcs"].values():
        if "capacity" not in arc or arc.get("two_way") or rng.random() < 0.5:
            continue
        arc["efficiency"] = rng.choice([0.5, 0.9, 1.3])
        if (others := [node for node in case["nodes"] if node not in (arc["from"], arc["to"])]) and rng.random() < 0.5:
            arc["byproducts"] = {rng.choice(others): rng.choice([0.3, -0.2])}
        if rng.random() < 0.4 and not arc.keys() & {"power_cost", "golombek_cost"}:
            arc["minimum_share"] = -0.3


def _change_spans(rng, case):
    for storage in case["storages"].values():
        if "firm" in storage and rng.random() < 0.5:
            storage["spill_cost"] = rng.uniform(0.5, 5)
        if rng.random() < 0.3:
            storage["per_period"] = True


def _add_time_order(rng, case):
    kind = rng.choice(["none", "once", "one cycle", "a cycle each"])
    if kind == "once":
        case["chronological"] = True
    elif kind != "none":
        repeats = rng.choice([2, 3, 4])
        for name, block in case["blocks"].items():
            block |= (
                {"cycle": "day", "repeats": repeats} if kind == "one cycle" else {"cycle": name, "repeats": repeats}
            )
            repeats = repeats if kind == "one cycle" else rng.choice([1, 3])


def is_ordered(case):
    return "chronological" in case or any("cycle" in block for block in case["blocks"].values())


def _plan(rng, cost):
    return {"cost": cost * rng.uniform(0.2, 2), "limit": rng.uniform(5, 40), "lead": rng.choice([0, 0, 1])}


def _change_expansion(rng, case, plan):
    if plan and rng.random() < 0.5:
        plan["lifetime"] = rng.choice([1, 2, [1, 0.6], [0.8, 0.5, 0.1]])
    if plan and rng.random() < 0.3:
        plan["total_limit"] = rng.uniform(4, 20)
    if plan and rng.random() < 0.2:
        plan["minimum"] = 1


def _change_plants(rng, case, hours):
    for plant, demand in zip(case["plants"].values(), [*case["demands"].values(), {}, {}, {}], strict=False):
        if rng.random() < 0.3:
            plant["depletion_cost"] = rng.uniform(0.05, 0.3) / hours
        if "capacity" in plant and is_ordered(case) and rng.random() < 0.5:
            plant[rng.choice(["ramp", "ramp", "ramp_up", "ramp_down"])] = rng.uniform(0.15, 0.3)
        # A straight demand curve beside the plant takes whatever it must produce.
        if "capacity" in plant and "slope" in demand and "maximum_sales" not in demand and rng.random() < 0.4:
            plant |= {"minimum_share": 0.1, "capacity": 30}


def _change_network(rng, case, hours):
    for asset in (*case["arcs"].values(), *case["converters"].values()):
        if rng.random() < 0.3:
            asset["users"] = rng.sample(list(case["firms"]), 2)[: rng.randint(1, 2)]
        if "to" in asset and rng.random() < 0.4:
            asset["two_way"] = True
    for line in case["lines"].values():
        if rng.random() < 0.4:
            line["expansion"] = _plan(rng, hours)
        if rng.random() < 0.3:
            line["availability"] = {name: rng.choice([0, 0.8, 1]) for name in case[rng.choice(["scenarios", "blocks"])]}


def _change_storages(rng, case, number, hours):
    for storage in case["storages"].values():
        storage["discharge_efficiency"] = rng.choice([1, 0.9])
        if rng.random() < 0.4:
            storage["volume_expansion"] = {"cost": rng.uniform(0.1, 2), "limit": 10 * hours, "lead": 0}
        if rng.random() < 0.3:
            storage["charge_expansion"] = _plan(rng, hours / 2)
        if "expansion" in storage and rng.random() < 0.7:
            storage["expansion"] |= {"volume": number(0, hours / 4, ["periods"]), "charge_capacity": 0.5}
        if "firm" in storage:
            storage["inflow_rate"] = number(0, 4)
        elif rng.random() < 0.5:
            storage["initial"] = dict.fromkeys(list(case["firms"])[:2], 2.5 * hours)
        elif rng.random() < 0.5:
            storage["users"] = ["f0", "f1"]
        kind = rng.choice(["cyclic", "leaky", "bounded"])
        if kind == "cyclic":
            storage.pop("initial", None)
            storage["cyclic"] = True
        if kind == "leaky" or (kind == "cyclic" and rng.random() < 0.5):
            storage |= {"standing_loss": 0.1 / hours} | ({"final": 0} if kind == "leaky" else {})
        elif "initial" in storage:
            storage |= {"minimum_stock": 3 * hours, "maximum_stock": 7 * hours}
        elif "firm" in storage:
            storage |= {"minimum_fill": 0.2, "maximum_fill": 0.9}


def _add_policies(rng, case, hours):
    plants, demands = list(case["plants"].values()), list(case["demands"].values())
    if rng.random() < 0.4:
        case["resources"]["green"] = {"required": 0, "price_cap": rng.uniform(5, 30), "price": rng.choice([0, 2])}
        rng.choice(plants)["earns"] = {"green": 1}
        rng.choice(demands)["uses"] = {"green": 0.3}
    if case["arcs"] and rng.random() < 0.3:
        case["resources"]["licence"] = {"limit": 5 * hours, "price": 1}
        rng.choice(list(case["arcs"].values()))["uses"] = {"licence": 1}
    if rng.random() < 0.4:
        case["resources"]["credit"] = {"required": 60, "price_cap": 4 * hours}
        for asset in (*plants, *case["storages"].values()):
            if isinstance(asset.get("capacity"), float):
                asset["capacity_earns"] = {"credit": 0.8}
    for demand in demands:
        if "slope" in demand and "forward_sales" not in demand and rng.random() < 0.3:
            demand["price_cap"] = rng.uniform(35, 70)
