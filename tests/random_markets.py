"""Small seeded markets that use the whole format. All of them have an equilibrium."""

import random


def random_market(seed, asymmetric=None, nonlinear=False, periods=None):
    rng = random.Random(seed)
    asymmetric = rng.random() < 0.4 if asymmetric is None else asymmetric
    case = _frame(rng, periods or rng.choice([1, 2, 2, 3]))

    def number(low, high, axes=("scenarios", "periods", "blocks")):
        if rng.random() < 0.6:
            return rng.uniform(low, high)
        return {name: rng.uniform(low, high) for name in case[rng.choice(axes)]}

    _add_demands(rng, case, number, asymmetric, nonlinear)
    _add_plants(rng, case, number, nonlinear)
    _add_network(rng, case, number, nonlinear)
    _add_storages(rng, case, number)
    return case


def _frame(rng, periods):
    scenarios, level = {"s": {}}, ["s"]
    for _ in range(periods - 1):
        if rng.random() < 0.3:
            break
        for parent in level:
            chance = rng.choice([0.5, 0.3, 0.02])
            scenarios[parent + "u"] = {"parent": parent, "probability": chance}
            scenarios[parent + "d"] = {"parent": parent, "probability": 1 - chance}
        level = [parent + turn for parent in level for turn in "ud"]
    blocks = {}
    for name in ["day", "night"][: rng.randint(1, 2)]:
        shape = [rng.uniform(0.8, 1.2) for _ in range(rng.choice([1, 1, 1, 2]))]
        blocks[name] = {"hours": rng.choice([1, 8, 200]), "shape": shape}
    power = rng.choice([1, 0.5])
    conducts = [{"market_power": 1}, {"market_power": 0}, {"market_power": 0.4}, {"price_response": 0.2}]
    conducts += [{"market_power": power, "cartel": "club"}] * 2
    return {
        "commodities": ["gas", "power"][: rng.randint(1, 2)],
        "nodes": {f"n{i}": {"region": f"r{i % 2}"} for i in range(rng.randint(1, 4))},
        "periods": {f"t{i}": {"discount": 0.9**i} for i in range(periods)},
        "scenarios": scenarios,
        "blocks": blocks,
        "market": {"arbitrage": rng.random() < 0.3},
        "firms": {f"f{i}": dict(rng.choice(conducts)) for i in range(rng.randint(2, 3))},
        **{section: {} for section in ("plants", "demands", "arcs", "lines", "converters", "storages")},
        **{section: {} for section in ("contracts", "resources")},
    }


def _somewhere(rng, case):
    return {"node": rng.choice(list(case["nodes"])), "commodity": rng.choice(case["commodities"])}


def _add_demands(rng, case, number, asymmetric, nonlinear):
    for i in range(rng.randint(2, 4)):
        demand = case["demands"][f"d{i}"] = _somewhere(rng, case)
        if i < 2 and (asymmetric or nonlinear):
            demand |= {"price": number(40, 60), "quantity": number(50, 70), "elasticity": rng.uniform(-1.8, -1.3)}
            if nonlinear:
                demand["curve"] = "isoelastic"
            if asymmetric:
                demand |= {"cross_elasticities": {f"d{1 - i}": rng.uniform(0, 0.2)}, "lag": rng.choice([0, 0.05])}
            if asymmetric and len(case["blocks"]) > 1 and len({b["hours"] for b in case["blocks"].values()}) == 1:
                demand["block_elasticities"] = {"day": {"night": 0.1}}
        elif i > 0 and rng.random() < 0.2:
            demand |= {"quantity": number(10, 30), "price_cap": 200}
        else:
            demand |= {"intercept": number(80, 120), "slope": number(0.5, 1.5)}
            if rng.random() < 0.3:
                demand["market_power"] = dict.fromkeys(case["firms"], 0.7)
            if rng.random() < 0.2:
                demand["maximum_sales"] = {"f1": 12}
        if rng.random() < 0.2:
            demand["forward_sales"] = {"f0": 5}


def _running(rng, case, number, asset, highest_cost):
    asset |= {"cost": number(0.1 * highest_cost, highest_cost), "quadratic_cost": rng.choice([0, 0.05, 0.2])}
    if rng.random() < 0.8:
        asset["capacity"] = number(10, 50)
        if rng.random() < 0.4:
            hours = sum(block["hours"] for block in case["blocks"].values())
            lead = rng.choice([0, 1, 1, 2])
            asset["expansion"] = {"cost": hours * rng.uniform(1, 10), "limit": rng.uniform(5, 40), "lead": lead}
    return asset


def _curve(rng, asset):
    if "capacity" in asset and rng.random() < 0.4:
        asset["golombek_cost"] = rng.uniform(1, 10)
    elif rng.random() < 0.5:
        asset["power_cost"] = {"coefficient": rng.uniform(0.01, 0.1), "exponent": rng.choice([1.5, 2.5, 3])}


def _add_plants(rng, case, number, nonlinear):
    hours = sum(block["hours"] for block in case["blocks"].values())
    if rng.random() < 0.4:
        per = rng.choice(["period", "horizon"])
        limit = hours * rng.uniform(10, 30) * (len(case["periods"]) if per == "horizon" else 1)
        case["resources"]["co2"] = {"price": rng.choice([0, 3]), "limit": limit, "per": per}
    # Every demand has a plant beside it, since an isoelastic one cannot go without.
    places = [{key: demand[key] for key in ("node", "commodity")} for demand in case["demands"].values()]
    for i, place in enumerate(places + [_somewhere(rng, case) for _ in range(rng.randint(1, 3))]):
        firm = list(case["firms"])[i % len(case["firms"])]
        plant = case["plants"][f"p{i}"] = _running(rng, case, number, {"firm": firm, **place}, 40)
        if case["resources"] and rng.random() < 0.6:
            plant["uses"] = {"co2": rng.uniform(0.2, 1)}
        if nonlinear:
            _curve(rng, plant)
    if rng.random() < 0.3:
        volume = hours * len(case["periods"]) * rng.uniform(10, 30)
        case["contracts"]["deal"] = {"plants": ["p0"], "volume": volume, "penalty": rng.uniform(1, 3)}


def _add_network(rng, case, number, nonlinear):
    nodes, grid = list(case["nodes"]), case["commodities"][-1] if rng.random() < 0.5 else None
    for commodity in case["commodities"]:
        for one, other in [(a, b) for a in nodes for b in nodes if a != b]:
            link = {"from": one, "to": other, "commodity": commodity}
            if commodity == grid and one < other and rng.random() < 0.8:
                case["lines"][f"l{one}{other}"] = link | {"reactance": rng.uniform(0.1, 1), "capacity": number(3, 30)}
            elif rng.random() < (0.1 if commodity == grid else 0.6):
                arc = _running(rng, case, number, link | {"loss": rng.choice([0, 0.04])}, 8)
                case["arcs"][f"a{commodity}{one}{other}"] = arc
                if nonlinear:
                    _curve(rng, arc)
    if len(case["commodities"]) > 1 and rng.random() < 0.7:
        converter = {"node": rng.choice(nodes), "inputs": {"gas": rng.uniform(0.4, 0.9)}, "output": {"power": 1}}
        case["converters"]["works"] = _running(rng, case, number, converter, 4)


def _add_storages(rng, case, number):
    hours = sum(block["hours"] for block in case["blocks"].values())
    for i in range(rng.choice([0, 1, 1, 2])):
        storage = _running(rng, case, number, _somewhere(rng, case), 2)
        storage |= {"charge_capacity": rng.choice([0, 10, 20]), "efficiency": 0.9, "volume": hours * rng.uniform(8, 20)}
        if rng.random() < 0.6:
            inflow = number(0, 10 * hours, ("scenarios", "periods"))
            storage |= {"firm": rng.choice(list(case["firms"])), "initial": 5 * hours, "inflow": inflow}
        if rng.random() < 0.3:
            storage["throughput"] = 6 * hours
        case["storages"][f"store{i}"] = storage
