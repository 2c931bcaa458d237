"""Seeded, synthetic markets of risk-averse firms."""

import random

from tests.random_systems import random_system

_TREES = ([2], [8], [30], [100], [3, 3], [5, 4], [10, 10], [2, 2, 2], [3, 3, 3], [5, 4, 3])  # children per stage
_BLOCKS = {"low": (0.6, 1.0), "mid": (0.3, 1.5), "peak": (0.1, 2.5)}  # hours, and demand


def _attitude(draws):
    return {"weight": draws.uniform(0.05, 0.95), "tail": draws.choice([0.05, 0.2, 0.5, 0.8])}


def risky_system(seed, traded=False, **options):
    """A small market that may use any part of the format."""
    draws, case = random.Random(seed), random_system(seed, periods=2 + seed % 2, **options)
    case["market"] |= {"risk": _attitude(draws), "risk_trading": traded}
    for firm in [] if traded else case["firms"].values():
        firm["risk"] = _attitude(draws)
    return case


def risky_market(seed, branching=None):
    """Firms invest, store and contract on a tree of up to 100 scenarios and 4 stages. A fifth trade their risk."""
    draws = random.Random(seed)
    branching = branching or draws.choice(_TREES)
    scenarios = {"s": {}}
    stage = ["s"]
    for count in branching:
        for parent in stage:
            chances = [draws.uniform(0.05, 1) for _ in range(count)]
            for child, chance in enumerate(chances):
                scenarios[f"{parent}_{child}"] = {"parent": parent, "probability": chance / sum(chances)}
        stage = [f"{parent}_{child}" for parent in stage for child in range(count)]

    def each(low, high):
        return {name: draws.uniform(low, high) for name in scenarios}

    traded, periods = draws.random() < 0.2, len(branching) + 1
    intercept = {
        name: {block: size * level for block, (_, size) in _BLOCKS.items()} for name, level in each(60, 140).items()
    }
    case = {
        "description": f"Synthetic: risk-averse firms before {len(stage)} scenarios.",
        "nodes": ["town", "coast"],
        "periods": {f"t{period}": {"discount": 0.95**period} for period in range(periods)},
        "blocks": {block: {"hours": hours} for block, (hours, _) in _BLOCKS.items()},
        "scenarios": scenarios,
        "market": {"risk": _attitude(draws), "risk_trading": traded},
        "firms": {},
        "demands": {"homes": {"node": "town", "slope": 1, "intercept": intercept}},
        "plants": {},
    }
    for firm in (f"f{number}" for number in range(draws.randint(2, 4))):
        case["firms"][firm] = {"market_power": draws.choice([0, 0, 0.5, 1])} | (
            {} if traded else {"risk": _attitude(draws)}
        )
        for kind, cost, outlay in (("base", draws.uniform(5, 15), (40, 100)), ("peaker", each(20, 70), (10, 40))):
            plant = {"firm": firm, "node": "town", "capacity": draws.uniform(0, 5), "cost": cost}
            case["plants"][f"{kind}_{firm}"] = plant | {"expansion": {"cost": draws.uniform(*outlay)}}
    if draws.random() < 0.5:
        dam = {"firm": "f0", "node": "town", "capacity": 50, "volume": 40, "initial": 20, "final": 0}
        case["storages"] = {"dam": dam | {"inflow": each(0, 30)}}
    if draws.random() < 0.3:
        case["plants"]["base_f1"]["node"] = "coast"
        case["arcs"] = {"pipe": {"from": "coast", "to": "town", "capacity": 2, "expansion": {"cost": 5}}}
    if draws.random() < 0.3:
        case["contracts"] = {"gas": {"plants": ["peaker_f0"], "volume": 5 * periods, "penalty": 20}}
    if draws.random() < 0.3:
        case["resources"] = {"co2": {"limit": draws.uniform(5, 30) * periods, "per": "horizon"}}
        for name, plant in case["plants"].items():
            plant["uses"] = {"co2": 1 if name.startswith("base") else 0.5}
    return case


def investor(weight=0.5):
    """A monopolist builds at a cost of 30, and then sells at 60 - quantity or at 100 - quantity."""
    future = {"parent": "now", "probability": 0.5}
    return {
        "nodes": ["town"],
        "periods": ["today", "tomorrow"],
        "scenarios": {"now": {}, "low": future, "high": future},
        "firms": {"investor": {"risk": {"weight": weight, "tail": 0.5}}},
        "plants": {"works": {"firm": "investor", "node": "town", "capacity": 0, "expansion": {"cost": 30}}},
        "demands": {"buyers": {"node": "town", "intercept": {"now": 10, "low": 60, "high": 100}, "slope": 1}},
    }
