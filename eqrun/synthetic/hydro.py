"""A hydrothermal power market on a binary tree of fuel prices and inflows."""

import math
from typing import Any

from eqrun.synthetic.draws import Draws, tidy

_LOAD_LEVELS = {"peak": (80, 1.0), "day": (240, 0.84), "night": (176, 0.63)}
_LOAD_LEVELS |= {"weekend_peak": (36, 0.84), "weekend_day": (110, 0.72), "weekend_night": (88, 0.58)}


def hydro(scenarios: int = 4, periods: int = 12, plants: int = 78, firms: int = 6, seed: int = 0) -> dict[str, Any]:
    """The number of scenarios is rounded to a power of two, with at most one branching a period."""
    draws = Draws(seed)
    months = [f"m{month + 1}" for month in range(periods)]
    tree, fuel = _tree(min(round(math.log2(scenarios)), periods - 1), months)
    season = {name: math.cos(2 * math.pi * month / 12) for month, name in enumerate(months)}
    units: dict[str, Any] = {}
    contracts = {}
    for number in range(plants):
        cost, exposure = draws.between(10, 60), draws.between(0, 1.5)
        unit = {"firm": f"f{number % firms}", "node": "system", "capacity": draws.between(250, 550)}
        units[f"unit{number}"] = unit | {"cost": {name: tidy(cost * level**exposure) for name, level in fuel.items()}}
        if number % 11 == 2:
            volume = tidy(0.6 * 730 * periods * units[f"unit{number}"]["capacity"])
            contracts[f"gas{number}"] = {"plants": [f"unit{number}"], "volume": volume, "penalty": draws.between(8, 20)}
    dams = {f"dam{number}": _dam(draws, f"f{number % firms}", season, number) for number in range(plants // 5 + 1)}
    peak = 440.0 * plants
    load = {
        month: {block: tidy(peak * share * (1 + 0.08 * swing)) for block, (_, share) in _LOAD_LEVELS.items()}
        for month, swing in season.items()
    }
    return {
        "description": f"Synthetic: {firms} firms with {plants} thermal and {len(dams)} hydro units, {periods} months.",
        "units": {"price": "EUR/MWh", "quantity": "MW"},
        "nodes": ["system"],
        "periods": months,
        "blocks": {block: {"hours": hours} for block, (hours, _) in _LOAD_LEVELS.items()},
        "scenarios": tree,
        "firms": {f"f{firm}": {"price_response": tidy(draws.between(25, 45) / peak)} for firm in range(firms)},
        "plants": units,
        "storages": dams,
        "contracts": contracts,
        "demands": {"load": {"node": "system", "price": 50, "elasticity": -0.25, "quantity": load}},
    }


def _tree(depth: int, months: list[str]) -> tuple[dict[str, Any], dict[str, float]]:
    """The scenarios, and the level of fuel prices in each."""
    tree: dict[str, Any] = {"base": {}}
    fuel, level = {"base": 1.0}, ["base"]
    for stage in range(1, depth + 1):
        start = months[stage * len(months) // (depth + 1)]
        for parent in level:
            for turn, change in (("u", 1.13), ("d", 0.88)):
                tree[parent + turn] = {"parent": parent, "probability": 0.5, "start": start}
                fuel[parent + turn] = fuel[parent] * change
        level = [parent + turn for parent in level for turn in "ud"]
    return tree, fuel


def _dam(draws: Draws, firm: str, season: dict[str, float], number: int) -> dict[str, Any]:
    capacity, wetness = draws.between(200, 600), draws.between(150, 250)
    dam = {"firm": firm, "node": "system", "capacity": capacity, "volume": tidy(1500 * capacity)}
    inflow = {month: tidy(wetness * capacity * (1 + 0.7 * swing)) for month, swing in season.items()}
    pump = {"charge_capacity": tidy(0.6 * capacity), "efficiency": 0.7} if number % 4 == 3 else {}
    return dam | {"initial": tidy(700 * capacity), "inflow": inflow} | pump
