"""Gas and power, with pipelines, lines and converters built before demand is known."""

from typing import Any

from eqrun.synthetic.draws import Draws, tidy

_FUELS = {"gas": (2.0, 25.0), "power": (12.0, 90.0)}  # a typical cost and choke price


def investment(scenarios: int = 512, nodes: int = 2, seed: int = 0) -> dict[str, Any]:
    draws = Draws(seed)
    growth = {f"s{number}": 0.5 + 1.5 * (number + 0.5) / scenarios for number in range(scenarios)}
    case: dict[str, Any] = {
        "description": f"Synthetic: two fuels at {nodes} nodes, with investment before {scenarios} demand scenarios.",
        "commodities": list(_FUELS),
        "nodes": [f"n{node}" for node in range(nodes)],
        "periods": {"now": {"discount": 1}, "later": {"discount": 0.98}},
        "scenarios": {"base": {}} | {name: {"parent": "base", "probability": tidy(1 / scenarios)} for name in growth},
        "firms": [f"f{node}" for node in range(nodes)],
        **{section: {} for section in ("plants", "demands", "arcs", "converters")},
    }

    def expandable(curvature: float) -> dict[str, Any]:
        return {"capacity": 0.1, "quadratic_cost": curvature, "expansion": {"cost": draws.between(2, 8), "limit": 50}}

    for node in range(nodes):
        for fuel, (cost, choke) in _FUELS.items():
            place = {"node": f"n{node}", "commodity": fuel}
            case["plants"][f"{fuel}{node}"] = {"firm": f"f{node}", **place, "capacity": draws.between(20, 30)} | {
                "cost": draws.between(cost / 2, 1.5 * cost),
                "quadratic_cost": draws.between(cost / 8, cost / 3),
            }
            for sector, size in (("home", 1.0), ("industry", 2.0)):
                level = size * draws.between(0.7 * choke, 1.3 * choke)
                intercept = {"base": tidy(level)} | {name: tidy(level * factor) for name, factor in growth.items()}
                case["demands"][f"n{node}_{fuel}_{sector}"] = place | {
                    "slope": draws.between(0.7, 1.4),
                    "intercept": intercept,
                }
        if node % 2:
            works = {"node": f"n{node}", "inputs": {"gas": 0.55}, "output": "power"}
            case["converters"][f"ccgt{node}"] = works | expandable(0.2)
    for one, other in draws.network(nodes, nodes):
        for fuel in _FUELS:
            for origin, end in ((one, other), (other, one)):
                link = {"from": f"n{origin}", "to": f"n{end}", "commodity": fuel}
                case["arcs"][f"{fuel}_{origin}_{end}"] = link | expandable(0.3)
    return case
