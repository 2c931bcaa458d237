"""Seeded synthetic markets that are realistic but awkward: tiny beside huge, rare scenarios, ties and zeros.

Most cases have an equilibrium by construction; a few (must-run plants, hard loads, inelastic cartels) do not.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np


def market(seed: int) -> dict[str, Any]:
    r = np.random.default_rng(seed)

    def yes(chance: float) -> bool:
        return bool(r.random() < chance)

    def pick(*options: Any) -> Any:
        return options[int(r.integers(len(options)))]

    def sig(number: float) -> float:
        return float(f"{number:.3g}")

    def uni(low: float, high: float) -> float:
        return sig(r.uniform(low, high))

    def log(low: float, high: float) -> float:
        return sig(np.exp(r.uniform(np.log(low), np.log(high))))

    case: dict[str, Any] = {"name": f"awkward-{seed}"}

    # ---- time: rare branches, peak hours, deep discounts, long chains
    chain = yes(0.12)
    T = int(pick(12, 24, 52)) if chain else int(pick(1, 1, 1, 2, 3, 4))
    periods = [f"t{k}" for k in range(T)]
    if T > 1:
        last = pick(1, 0.9, 0.5, 0.05)
        case["periods"] = {p: {"discount": sig(last ** (k / (T - 1)))} for k, p in enumerate(periods)}
    hours = pick([1], [8760], [1, 5000], [1, 760, 5000], [10, 3750, 5000], [4380, 4380])
    if chain:
        hours = pick([168], [1, 167], [730], [24])
    blocks = [f"b{k}" for k in range(len(hours))]
    case["blocks"] = {b: {"hours": h} for b, h in zip(blocks, hours, strict=False)}
    if not chain and yes(0.15):
        case["blocks"][blocks[-1]]["shape"] = [uni(0.6, 1.3) for _ in range(int(pick(2, 3)))]
    leaves = []
    if yes(0.2 if chain else 0.45):
        rare = pick(1e-4, 1e-4, 1e-3, 0.02, 0.4)
        odds = pick([1 - rare, rare], [0.5, 0.5 - rare, rare])
        leaves = [f"s{k}" for k in range(len(odds))]
        up = {"parent": "root", "start": periods[int(r.integers(1, T))]} if T > 1 else {}
        case["scenarios"] = ({"root": {}} if up else {}) | {
            s: {**up, "probability": p} for s, p in zip(leaves, odds, strict=True)
        }
    span = sum(hours)

    def vary(v: float, lo: float, hi: float, p: float = 0.4, by: Sequence[list[str]] = ()) -> Any:
        keys = [k for k in (by or (blocks, periods, leaves)) if len(k) > 1]
        if not keys or not yes(p):
            return sig(v)
        keys = pick(*keys)
        out = {k: sig(v * r.uniform(lo, hi)) for k in keys}
        return out | {"default": sig(v)} if keys is leaves else out

    def load(v: float) -> Any:
        if len(blocks) > 1 and yes(0.8):
            return {
                b: vary(v * f, 0.8, 1.25, 0.3, (periods, leaves)) for b, f in zip(blocks, (1.5, 1.0, 0.7), strict=False)
            }
        return vary(v, 0.6, 1.5, 0.7)

    # ---- places: a huge and a tiny market side by side
    N = int(pick(1, 1, 2, 2, 3, 4, 5)) if not chain else int(pick(1, 1, 2))
    nodes = [f"n{k}" for k in range(N)]
    big, level = pick(1, 100, 1e3, 5e4, 1e5), pick(5, 40, 40, 100)
    size = {n: big * r.uniform(0.3, 1) for n in nodes}
    if N > 1 and yes(0.45):
        for n in nodes[1:]:
            if yes(0.6):
                size[n] = big * pick(1e-2, 1e-3, 1e-5, 1e-5)
    case["nodes"] = {n: {"region": f"r{k % 2}"} for k, n in enumerate(nodes)}
    gas = not chain and yes(0.15)
    kind = {"commodity": "power"} if gas else {}
    if gas:
        case["commodities"] = ["power", "gas"]

    # ---- firms
    style = pick("takers", "takers", "cournot", "cournot", "mixed", "cartel", "response")
    names = [f"f{k}" for k in range(int(pick(1, 2, 3, 3, 4)))]
    firms = case["firms"] = {}
    for k, f in enumerate(names):
        firms[f] = {"market_power": {"takers": 0, "cournot": 1}.get(style, pick(0, 0.1, 0.5, 1))}
        if style == "cartel" and k < 2:
            firms[f] = {"market_power": pick(1, 1, 1, 0.5), "cartel": "club"}
        if style == "response":
            firms[f] = {"price_response": sig(level / big * log(0.01, 1))}
    lp = style == "takers" and yes(0.5)
    curved = not lp and yes(0.3)

    # ---- demands
    demands = case["demands"] = {}
    voll = pick(3000, 1e4, 2e4, 1e5)
    hard = set()
    for k, n in enumerate(nodes + [pick(*nodes)] * yes(0.3)):
        q = size[n] * (pick(1, 0.3, 1e-3, 1e-5) if k >= N and size[n] > big / 10 else 1)
        form = "fixed" if lp else pick("line", "point", "point", "iso", *["fixed"] * (k > 0 or style == "response"))
        d = demands[f"d{k}"] = {"node": n, **kind}
        if form == "fixed":
            d["quantity"] = load(q)
            if yes(0.8):
                d["price_cap"] = voll
            else:
                hard.add(n)
        elif form == "line":
            top = pick(2 * level, 4 * level, 10 * level, voll)
            d.update(intercept=vary(top, 0.7, 1.4), slope=sig(max(top - level, level) / q))
        else:
            e = pick(-0.01, -0.05, -0.1, -0.3, -0.7, -1.5, -5, -20)
            if form == "iso":
                power = [v.get("market_power", 0) for v in firms.values()]
                e = (
                    pick(-0.01, -0.1, -0.3, -1, -2)
                    if not any(power)
                    else pick(-0.6, -1.1, -1.5, -3)
                    if len(names) > 2
                    else pick(-1.1, -1.5, -3)
                )
                d["curve"] = "isoelastic"
            d.update(price=vary(level, 0.7, 1.5), quantity=load(q), elasticity=e)
            if yes(0.12) and len(blocks) > 1:
                d["same_price_across"] = ["block"]
            elif yes(0.15) and len(blocks) > 1 and min(hours) > 100:
                d["block_elasticities"] = {
                    blocks[0]: {blocks[1]: sig(-e * 0.15)},
                    blocks[1]: {blocks[0]: sig(-e * 0.1)},
                }
            elif yes(0.12) and T > 1 and not leaves:
                d["lag"] = uni(0.1, 0.5)
        if form != "fixed" and style != "takers" and yes(0.2):
            d["forward_sales"] = {pick(*names): sig(q * r.uniform(0.05, 0.4))}
        if form != "fixed" and len(names) > 1 and yes(0.08):
            d["maximum_sales"] = {pick(*names): sig(q * pick(0, 0.1, 0.3))}

    # ---- plants: ties, zeros, negative costs, steep curves
    plants = case["plants"] = {}
    ties = [sig(level * v) for v in pick((0.05, 0.1, 0.25), (0.25, 0.5, 1), (0.5, 1, 2))]
    carbon = yes(0.25)
    for n in nodes:
        for _ in range(int(pick(1, 2, 3, 4))):
            p = plants[f"p{len(plants)}"] = {"firm": pick(*names), "node": n, **kind}
            tech, cap = (
                pick("wind", "wind", "thermal", "thermal", "thermal", "subsidised", "closed"),
                size[n] * pick(0.25, 0.5, 0.5, 1, 1.5),
            )
            if tech == "wind":
                p.update(cost=0, capacity=vary(cap, 0, 2, 0.7))
                if len(blocks) > 1 and yes(0.3):
                    p["capacity"] = {blocks[0]: 0, "default": sig(2 * cap)}
            elif tech == "subsidised":
                p.update(cost=-sig(level * pick(0.01, 0.25, 1)), capacity=vary(cap, 0, 2))
            elif tech == "closed":
                p.update(cost=pick(*ties), capacity=0)
            else:
                p.update(cost=vary(pick(*ties), 0.6, 1.8, 0.2), capacity=sig(cap))
                if leaves and yes(0.3):
                    p["capacity"] = {leaves[-1]: 0, "default": sig(cap)}
                elif yes(0.1):
                    p["minimum"] = sig(cap * 0.15)
                if curved and yes(0.6):
                    if yes(0.7):
                        p["golombek_cost"] = sig(level * log(0.02, 0.5))
                    else:
                        x = pick(1.2, 1.5, 3, 5)
                        p["power_cost"] = {
                            "coefficient": sig(level * r.uniform(0.1, 1) / x / cap ** (x - 1)),
                            "exponent": x,
                        }
                elif not lp and yes(0.3):
                    p["quadratic_cost"] = sig(level / cap * log(1e-3, 0.5))
                if carbon:
                    p["uses"] = {"co2": pick(0.35, 0.9)}
                if yes(0.1):
                    p["fixed_cost"] = sig(cap * level * 0.05)
            if not chain and tech != "subsidised" and yes(0.2):
                p["expansion"] = {"cost": sig(level * span * log(0.1, 1.5)), "lead": int(pick(0, 1)) if T > 1 else 0}
                if yes(0.5):
                    p["expansion"]["limit"] = sig(cap)
        if (n in hard and yes(0.9)) or any(d["node"] == n and "curve" in d for d in demands.values()) or yes(0.15):
            for f in names if yes(0.5) else names[-1:]:
                plants[f"p{len(plants)}"] = {
                    "firm": f,
                    "node": n,
                    **kind,
                    "cost": voll if n in hard else sig(level * pick(2, 5)),
                }
    if carbon:
        res = {"price": pick(0, sig(level / 2))}
        if yes(0.8):
            horizon = yes(0.4)
            res.update(
                limit=sig(sum(size.values()) * span * log(0.04, 0.5) * (T if horizon else 1)),
                per="horizon" if horizon else "period",
            )
        case["resources"] = {"co2": res}
    thermal = [k for k, p in plants.items() if isinstance(p.get("capacity"), float) and p["capacity"] > 0]
    if thermal and yes(0.12):
        k = pick(*thermal)
        case["contracts"] = {
            "top": {
                "plants": [k],
                "volume": sig(plants[k]["capacity"] * span * T * r.uniform(0.3, 1.1)),
                "penalty": sig(level * log(0.2, 2)),
            }
        }

    # ---- networks
    grid = N > 1 and yes(0.45)
    pairs = [(nodes[int(r.integers(k))], nodes[k]) for k in range(1, N) if yes(0.9)]
    if N > 2 and yes(0.6):
        pairs.append((nodes[1], nodes[-1]))
    for k, (a, b) in enumerate(pairs):
        cap = min(size[a], size[b]) * pick(0, 0.1, 0.3, 0.3, 1, 3)
        if grid:
            case.setdefault("lines", {})[f"l{k}"] = {"from": a, "to": b, **kind, "reactance": log(0.001, 1)} | (
                {"capacity": sig(cap or size[b])} if yes(0.8) else {}
            )
            continue
        for j, (u, v) in enumerate([(a, b), (b, a)][: int(pick(1, 2))]):
            arc = case.setdefault("arcs", {})[f"a{k}{'fb'[j]}"] = {
                "from": u,
                "to": v,
                **kind,
                "cost": pick(0, 0, sig(level / 20)),
                "capacity": sig(cap),
            }
            if yes(0.3):
                arc["loss"] = pick(0.001, 0.03, 0.1)
            if curved and cap and yes(0.2):
                arc["golombek_cost"] = sig(level * log(0.02, 0.2))
            if not chain and yes(0.15):
                arc["expansion"] = {"cost": sig(level * span * log(0.02, 0.3)), "lead": 0}
    if grid and pairs and yes(0.5):
        case["market"] = {"arbitrage": True}
    if gas:
        n = nodes[0]
        for f in names[:2]:
            plants[f"well_{f}"] = {
                "firm": f,
                "node": n,
                "commodity": "gas",
                "cost": sig(level * pick(0.1, 0.3)),
                "capacity": sig(size[n] * pick(0.5, 2)),
            }
        case["converters"] = {
            "ccgt": {
                "node": n,
                "inputs": {"gas": 0.55},
                "output": "power",
                "cost": sig(level / 40),
                "capacity": sig(size[n] * pick(0, 0.3, 1)),
            }
        }
        demands["heat"] = {
            "node": n,
            "commodity": "gas",
            "price": sig(level / 2),
            "quantity": load(size[n]),
            "elasticity": pick(-0.05, -0.3, -1),
        }
        if "elasticity" in demands["d0"] and "curve" not in demands["d0"] and yes(0.6):
            demands["heat"]["cross_elasticities"] = {
                "d0": sig(0.1 * min(-demands["heat"]["elasticity"], -demands["d0"]["elasticity"]))
            }

    # ---- storage
    for k in range(int(pick(1, 2)) if chain else int(yes(0.25))):
        n = pick(*nodes)
        cap = size[n] * pick(0.01, 0.2, 0.6)
        s = case.setdefault("storages", {})[f"st{k}"] = {
            "node": n,
            **kind,
            "capacity": sig(cap),
            "volume": sig(cap * span * pick(0.01, 0.5, 3)),
        }
        if yes(0.5):
            s.update(
                firm=pick(*names),
                initial=sig(s["volume"] * pick(0, 0.5, 1)),
                inflow=vary(cap * span * 0.5, 0, 2.5, 0.9, (periods, leaves)),
            )
        else:
            s.update(charge_capacity=sig(cap), efficiency=pick(1, 0.99, 0.85, 0.75), cost=pick(0, 0, sig(level / 50)))
            if yes(0.5):
                s["firm"] = pick(*names)
    return case
