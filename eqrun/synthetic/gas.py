"""Cournot suppliers on a network of pipelines."""

from typing import Any

from eqrun.synthetic.draws import Draws, tidy


def gas(nodes: int = 13, firms: int | None = None, congested: bool = True, seed: int = 0) -> dict[str, Any]:
    draws = Draws(seed)
    firms = firms or min(max(nodes - 1, 1), 30)
    homes = draws.rng.permutation(nodes)
    arcs = {}
    for (one, other), length in draws.network(nodes, 2 * nodes - 3).items():
        for origin, end in ((one, other), (other, one)):
            capacity = draws.between(3e3, 3e4)
            arcs[f"a{origin}_{end}"] = {
                "from": f"n{origin}",
                "to": f"n{end}",
                "capacity": capacity if congested else 1e6,
                "cost": tidy(5 + 20 * length),
                "quadratic_cost": tidy(draws.between(3, 8) / capacity),
            }
    plants = {}
    for firm in range(firms):
        capacity = draws.between(3e4, 1.4e5)
        plants[f"field{firm}"] = {
            "firm": f"f{firm}",
            "node": f"n{homes[firm % nodes]}",
            "capacity": capacity,
            "cost": draws.between(15, 80),
            "quadratic_cost": tidy(draws.between(20, 60) / capacity),
        }
    return {
        "description": f"Synthetic: {firms} Cournot suppliers on {nodes} nodes and {len(arcs)} pipelines.",
        "nodes": [f"n{node}" for node in range(nodes)],
        "firms": [f"f{firm}" for firm in range(firms)],
        "plants": plants,
        "demands": {
            f"d{node}": {"node": f"n{node}", "intercept": draws.between(450, 800), "slope": draws.between(0.005, 0.03)}
            for node in range(nodes)
        },
        "arcs": arcs,
    }
