"""Seeded markets in which many firms share a network, with all that can lie along a route. All have an equilibrium."""

import random


def random_network(seed):
    rng = random.Random(f"network {seed}")
    nodes, firms = [f"n{i}" for i in range(rng.randint(5, 9))], [f"f{i}" for i in range(rng.randint(3, 6))]
    case = {
        "nodes": nodes,
        "periods": ["now", "later"],
        "blocks": {"summer": {"hours": 2}, "winter": {"hours": 1}},
        "chronological": rng.random() < 0.3,
        "firms": {firm: {"market_power": rng.choice([0, 0, 0.3, 1])} for firm in firms},
        "resources": {"co2": {"price": 1, "limit": rng.uniform(100, 900)}},
        **{section: {} for section in ("plants", "arcs", "demands", "storages", "contracts")},
    }
    if rng.random() < 0.3:
        case["scenarios"] = {"all": {}, **{name: {"parent": "all", "probability": 0.5} for name in ("wet", "dry")}}

    def sometimes(part, **fields):
        return part | {name: value for name, value in fields.items() if rng.random() < 0.15}

    def size():
        return rng.choice([0, 1e-5, 1e5, *(rng.uniform(5, 40) for _ in range(7))])

    growth = {"cost": rng.uniform(2, 20), "limit": 20}
    for firm in firms:
        plant = {"firm": firm, "node": rng.choice(nodes), "cost": rng.uniform(-2, 30), "capacity": 20 + size()}
        more = {"depletion_cost": 0.02, "uses": {"co2": 1}, "expansion": growth}
        more |= {"ramp": 0.5} if case["chronological"] else {}
        case["plants"][firm] = sometimes(plant | {"quadratic_cost": 0.1}, **more)
    case["contracts"]["deal"] = {"plants": ["f0"], "volume": 60, "penalty": rng.uniform(0, 9)}
    for number in range(3 * len(nodes)):
        start, end, third = rng.sample(nodes, 3)
        arc = {"from": start, "to": end, "cost": rng.choice([0, -1, *range(1, 9)]), "capacity": min(size(), 1e3)}
        shape = rng.choice([{}, {}, {}, {"two_way": True}, {"two_way": True}, {"byproducts": {third: 0.05}}])
        more = {"users": rng.sample(firms, 2), "quadratic_cost": 0.05, "expansion": growth, "uses": {"co2": 0.1}}
        case["arcs"][f"a{number}"] = sometimes(arc | shape | {"loss": rng.choice([0, 0.02, 0.1])}, **more)
    for node in nodes:
        volume = rng.choice([1e-3, 30, 30, 30, 60])
        demand = {"node": node, "price": {"summer": 30, "winter": 60}, "quantity": volume, "elasticity": -1.4}
        more = {"sellers": rng.sample(firms, 2), "maximum_sales": {"f1": 3}, "forward_sales": {"f2": volume / 9}}
        case["demands"][node] = sometimes(demand, **more, uses={"co2": 0.2})
        if rng.random() < 0.4:
            store = {"node": node, "capacity": size(), "volume": rng.choice([0, 40]), "efficiency": 0.9, "cost": 1}
            more = {"users": firms[1:], "standing_loss": 0.01, "cyclic": True, "throughput": 9, "expansion": growth}
            owned = {"node": node, "firm": rng.choice(firms), "capacity": 9, "volume": 20, "efficiency": 0.9}
            case["storages"][f"store_{node}"] = owned if rng.random() < 0.2 else sometimes(store, **more)
    _add_special_demand(rng, case)
    return case


def _add_special_demand(rng, case):
    """It lies where a plant can serve it."""
    curve = {"price": 50, "quantity": 10, "elasticity": -1.5}
    kinds = [
        curve | {"curve": "isoelastic"},
        curve | {"price_cap": 45},
        curve | {"minimum_sales": {"f0": 4}},
        curve | {"same_price_across": ["block"]},
        curve | {"lag": 0.1},
        {"quantity": 8, "price_cap": 300},
    ]
    case["demands"]["special"] = {"node": case["plants"]["f0"]["node"], **rng.choice(kinds)}
