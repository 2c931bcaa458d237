"""One case under several market structures, each measured against perfect competition."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from eqrun.analysis.comparison.changes import energy_sold, welfare_change
from eqrun.analysis.comparison.welfare import Consumers, surplus_changes
from eqrun.analysis.structures.concentration import Concentration
from eqrun.analysis.structures.restructuring import restructured
from eqrun.analysis.structures.screens import Screens, joined_sectors
from eqrun.analysis.study import ending, heading, labelled, ratio, refuse, tabulated
from eqrun.case.model.fields import Grain
from eqrun.errors import CaseError, NoEquilibrium, NotConverged
from eqrun.loading import CaseLike, load
from eqrun.market.building.items import long_table
from eqrun.market.risk.attitudes import is_averse
from eqrun.results.result import Result, columns, made_from
from eqrun.solving import solve
from eqrun.table import Coded, Table, concatenate, names, numbers

_LABELS = ("structure", "status", "surplus_method")
_FIGURES = (
    *("price", "energy", "margin", "hhi", "rsi", "consumer_surplus", "producer_surplus", "operator_surplus"),
    *("total_surplus", "deadweight_loss", "bill", "pivotal_share", "hhi_capacity"),
)


def structures(
    case: CaseLike, *, split: Mapping[str, int] | None = None, merge: Sequence[str] | Sequence[Sequence[str]] = ()
) -> Result:
    """Perfect competition, the case as written, Cournot and monopoly side by side.

    `merge` lists the firms to join, or several such lists, and `split` maps firms to numbers of equal parts; together
    they make one more structure, `restructured`. A structure that has no equilibrium is reported as such, unless it is
    perfect competition, against which the others are measured: then this raises what `solve` does.
    """
    case = load(case)
    cases = {"perfect": load(case, competition="perfect"), "as_written": case}
    if split or merge:
        cases["restructured"] = restructured(case, split or {}, _groups(merge))
    cases |= {rule: load(case, competition=rule) for rule in ("cournot", "monopoly")}
    benchmark = Consumers(solve(cases["perfect"]), cases["perfect"])
    records, parts, warnings = [], [], []
    for structure, variant in cases.items():
        try:
            side = benchmark if structure == "perfect" else Consumers(solve(variant), variant)
        except (CaseError, NoEquilibrium, NotConverged) as error:
            if isinstance(error, CaseError) and structure == "as_written":
                raise
            records.append({"structure": structure, "status": ending(error), "surplus_method": "undefined"})
            warnings.append(f"{structure}: {error.faults[0].message if isinstance(error, CaseError) else error}")
            continue
        record, tables = _measured(side, benchmark)
        records.append({"structure": structure, "status": side.result.status} | record)
        parts.append({name: labelled("structure", structure, table) for name, table in tables.items()})
        warnings += side.result.summary["warnings"] if structure == "as_written" else []
    warnings += joined_sectors(case)
    if is_averse(case):
        warnings.append(
            "agents are risk averse: profits and surplus are expected values at the case's probabilities, which is "
            "not what those agents maximise. So perfect competition need not have the highest total surplus"
        )
    tables = {name: concatenate([part[name] for part in parts]) for name in parts[0]}
    by_name = {record["structure"]: {key: record.get(key) for key in (*_LABELS[1:], *_FIGURES)} for record in records}
    summary = heading("structures", case.name, "compared") | {"units": benchmark.result.summary["units"]}
    summary |= {"structures": by_name, "warnings": warnings}
    return made_from(Result(summary, {"structures": tabulated(records, _LABELS, _FIGURES)} | tables), case.locate.files)


def _groups(merge: Sequence[str] | Sequence[Sequence[str]]) -> Sequence[Sequence[str]]:
    if isinstance(merge, str):
        refuse("merge", f"takes a list of firms, such as ['a', 'b']; found {merge!r}")
    firms = [entry for entry in merge if isinstance(entry, str)]
    return [firms] if firms and len(firms) == len(merge) else merge


def _measured(side: Consumers, benchmark: Consumers) -> tuple[dict[str, Any], dict[str, Table]]:
    """Prices are averaged over the structure's own energy, so a margin is the share of the bill that is mark-up."""
    case, shares = side.case, Concentration(side)
    energy = side.bought
    sold, bill = shares.total(energy), shares.total(energy * side.price)
    markup = shares.total(energy * (side.price - benchmark.price))
    screens = Screens(side, benchmark)
    tightest = screens.lowest_by_block()

    def over(*axes: int) -> dict[str, np.ndarray]:
        return {
            "price": ratio(bill.sum(axes), sold.sum(axes)),
            "energy": sold.sum(axes),
            "margin": ratio(markup.sum(axes), bill.sum(axes)),
            "hhi": shares.mean_hhi(*axes),
            "rsi": tightest.min(axes),
        }

    commodities, blocks = Coded.of(case.spec.commodities), Coded.of(case.timeline.blocks)
    commodity, block = np.divmod(np.arange(len(commodities) * len(blocks)), len(blocks))
    firms, own = columns(side.result, "firms"), energy_sold(side)
    count = len(side.price)
    tables: dict[str, Table] = {
        "commodities": shares.by_commodity(),
        "markets": long_table(case.timeline, {"commodity": commodities}, Grain.BLOCK, over()),
        "blocks": {"commodity": commodities[commodity], "block": blocks[block]}
        | {name: values.ravel() for name, values in over(1).items()},
        "prices": {key: column for key, column in side.markets.items() if key != "weight"}
        | {"price": side.price, "quantity": side.quantity, "margin": ratio(side.price - benchmark.price, side.price)}
        | {"hhi": shares.hhi(np.arange(count), count)},
        "firms": {
            "firm": names(firms, "firm"),
            "energy": own,
            "share": ratio(own, own.sum()),
            "profit": numbers(firms, "profit"),
            **screens.by_firm(),
        },
        **screens.tables(),
    }
    record = welfare_change(benchmark, side, surplus_changes(benchmark, side))
    record |= {"deadweight_loss": 0.0 - record["total_surplus"], "bill": float(bill.sum())} | screens.overall()
    return record | {name: float(value) for name, value in over(0, 1, 2).items()}, tables
