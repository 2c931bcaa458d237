"""From a method's solution to the summary and the tables."""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from eqrun._version import __version__
from eqrun.case.model.fields import Grain
from eqrun.market.market import Market
from eqrun.problem.labels import MARKET
from eqrun.problem.problem import Solution
from eqrun.results.accounts import settle
from eqrun.results.result import FORMAT_VERSION, Result
from eqrun.results.statistics.tables import STATISTICS, Statistics
from eqrun.table import Coded, Table, concatenate

_SMALL = 50_000  # variables
_LIBRARIES = ("numpy", "scipy", "piqp", "qdldl", "highspy", "cvxpy")


def outline(market: Market, method: str, tolerance: float, seconds: dict[str, float]) -> dict[str, Any]:
    """The part of the summary that is known whatever the ending."""
    case, scales = market.case, market.builder.scales
    loaded = {name: sys.modules[name] for name in _LIBRARIES if name in sys.modules}
    versions = {name: module.__version__ for name, module in loaded.items() if hasattr(module, "__version__")}
    return {
        "format_version": FORMAT_VERSION,
        "name": case.name,
        "status": None,
        "method": method,
        "variant": None,
        "solver": None,
        "iterations": 0,
        "residual": None,
        "tolerance": tolerance,
        "variables": market.problem.program.size,
        "constraints": len(market.problem.program.rhs),
        "total_cost": None,
        "units": case.spec.units.model_dump(),
        "scales": {
            name: {"price": float(price), "quantity": float(quantity)}
            for name, price, quantity in zip(case.spec.commodities, scales.price, scales.quantity, strict=True)
        },
        "warnings": [str(warning) for warning in market.warnings],
        "seconds": seconds,
        "case_hash": case.hash,
        "versions": {"eqrun": __version__, "python": sys.version.split()[0], **versions},
    }


def assemble(market: Market, solution: Solution, residual: float, summary: dict[str, Any]) -> Result:
    with np.errstate(all="ignore"):  # an unconverged point may lie outside a curve's domain
        reading = market.read(solution.point)
        accounts = settle(market, reading)
        plain = market.tables(reading) | {"firms": accounts.firms, "operators": accounts.operators}
        doubts = market.storages.warnings(reading) if market.storages else []
    statistics = Statistics(market, reading, accounts, plain, summary)
    # The statistics are seldom asked for in a study's many small solves. To wait for that would keep the problem in
    # memory, which only a small one is worth.
    waits = market.problem.program.size < _SMALL
    tables: dict[str, Table | Callable[[], Table]] = {**plain}
    tables |= {name: partial(statistics.table, name) if waits else statistics.table(name) for name in STATISTICS}
    certified = residual <= summary["tolerance"]
    if certified and market.conduct.kinked.any():
        from eqrun.market.demand.short_positions import short_positions

        market.case.refuse(short_positions(market.kinks, reading, summary["tolerance"]))
    if certified and market.risk:
        from eqrun.results.risk_tables import risk_results

        more, entries = risk_results(market, solution)
        tables, summary = tables | more, summary | entries
    tables["iterations"] = _iterations(solution.history)
    if solution.price_path is not None:
        tables["price_path"] = _price_path(market, solution.price_path)
    summary = summary | {
        "status": "equilibrium" if certified else "not_converged",
        "variant": solution.variant,
        "solver": solution.solver,
        "iterations": solution.iterations,
        "residual": residual,
        "total_cost": accounts.total_cost,
        "accounts": accounts.totals,
        "warnings": [*summary["warnings"], *solution.warnings, *map(str, map(market.case.locate, doubts))],
        **solution.details,
    }
    return Result(summary, tables, market.case.json)


def _iterations(history: list[dict[str, float]]) -> Table:
    names = dict.fromkeys(["seconds", "residual", *(name for record in history for name in record)])
    table: Table = {"iteration": np.array([record["iteration"] for record in history], dtype=int)}
    names.pop("iteration", None)
    return table | {name: np.array([record.get(name, np.nan) for record in history], dtype=float) for name in names}


def _price_path(market: Market, path: np.ndarray) -> Table:
    """The plain price of every market row in every round."""
    timeline, labels = market.case.timeline, market.problem.rows
    position = np.cumsum(labels.owner == MARKET) - 1
    tables = []
    for family in market.builder.families[1]:
        if (family.items.owner != MARKET).any():
            continue
        item, state, cell = np.nonzero(family.index >= 0)
        rows = family.index[item, state, cell]
        prices = path[:, position[rows]] / market.builder.weight[family.grain][state, cell]
        keys = [key.tolist() for key in family.items.keys.values()]
        one_round: Table = {
            "market": Coded(np.zeros(len(rows), dtype=int), [family.what]),
            "name": Coded.of([" ".join(names) for names in zip(*keys, strict=True)])[item],
            "scenario": Coded(timeline.scenario[state], timeline.scenarios),
            "period": Coded(timeline.period[state], timeline.periods),
            "block": Coded(labels.block[rows] + 1, ["", *timeline.blocks]),
            "slot": timeline.slot[cell] + 1 if family.grain is Grain.SLOT else np.zeros(len(rows), dtype=int),
        }
        again = np.tile(np.arange(len(rows)), len(path))
        rounds: Table = {"round": np.repeat(np.arange(1, len(path) + 1), len(rows))}
        tables.append(rounds | {name: column[again] for name, column in one_round.items()} | {"price": prices.ravel()})
    return concatenate(tables)
