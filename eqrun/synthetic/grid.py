"""Cournot generators on a meshed DC grid, with time-of-use prices or with independent hours."""

import math
from typing import Any

from eqrun.synthetic.draws import Draws, tidy

_BLOCKS = {
    "night": {"hours": 9, "shape": [1.06, 0.98, 0.92, 0.88, 0.87, 0.89, 0.98, 1.2, 1.14]},
    "day": {"hours": 8, "shape": [0.94, 0.98, 1.01, 1.02, 1.03, 1.02, 1.01, 0.97]},
    "peak": {"hours": 7, "shape": [0.98, 1.0, 1.01, 1.03, 1.02, 0.99, 0.97]},
}
_SUBSTITUTION = {"night": {"day": 0.03, "peak": 0.05}, "day": {"night": 0.01, "peak": 0.05}, "peak": {"day": 0.02}}


def grid(nodes: int = 66, firms: int = 2, periods: int = 1, hourly: bool = False, seed: int = 0) -> dict[str, Any]:
    """A period is a typical day with cross-price effects and habits; with `hourly`, one hour with neither."""
    draws = Draws(seed)
    names = [f"t{period + 1}" for period in range(periods)]
    loads = {node: draws.between(60, 450) for node in sorted(draws.rng.permutation(nodes)[: max(1, nodes * 5 // 6)])}
    count = max(firms, nodes // 6)
    size = 1.6 * sum(loads.values()) / count
    plants = {
        f"unit{number}": {
            "firm": f"f{number % firms}",
            "node": f"b{draws.rng.integers(nodes)}",
            "capacity": draws.between(0.6 * size, 1.4 * size),
            "cost": draws.between(3, 40),
        }
        for number in range(count)
    }
    lines = {
        f"l{one}_{other}": {
            "from": f"b{one}",
            "to": f"b{other}",
            "reactance": tidy(0.05 + 0.25 * length),
            "capacity": draws.between(350, 900),
        }
        for (one, other), length in draws.network(nodes, int((1.58 if hourly else 2.6) * nodes)).items()
    }
    demands = {
        f"load{node}": {"node": f"b{node}"} | (_hourly(draws, load, names) if hourly else _time_of_use(load, names))
        for node, load in loads.items()
    }
    return {
        "description": f"Synthetic: {firms} Cournot firms on {nodes} buses and {len(lines)} lines.",
        "units": {"price": "$/MWh", "quantity": "MW"},
        "nodes": [f"b{node}" for node in range(nodes)],
        "periods": names,
        **({} if hourly else {"blocks": _BLOCKS}),
        "firms": [f"f{firm}" for firm in range(firms)],
        "plants": plants,
        "demands": demands,
        "lines": lines,
    }


def _time_of_use(load: float, periods: list[str]) -> dict[str, Any]:
    return {
        "price": {"night": 25, "day": 35, "peak": 42},
        "quantity": {"night": tidy(0.8 * load), "day": load, "peak": tidy(1.1 * load)},
        "elasticity": {"night": -0.3, "day": -0.33, "peak": -0.36},
        "block_elasticities": _SUBSTITUTION,
        **({"lag": 0.4} if len(periods) > 1 else {}),
    }


def _hourly(draws: Draws, load: float, hours: list[str]) -> dict[str, Any]:
    phase = draws.between(0, 1.5)
    quantity = {
        name: round(
            load * (1 + 0.2 * math.sin(hour * math.tau / 24 + phase) + 0.1 * math.cos(hour * math.tau / 8760)), 2
        )
        for hour, name in enumerate(hours)
    }
    return {"price": 35, "elasticity": -0.3, "quantity": quantity}
