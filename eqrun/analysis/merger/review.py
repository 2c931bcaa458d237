"""A merger review: the merged market beside the market before it."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from eqrun.analysis.comparison.changes import changes_between
from eqrun.analysis.comparison.welfare import Consumers
from eqrun.analysis.merger.deal import Deal
from eqrun.analysis.merger.effects import effects, restored
from eqrun.analysis.merger.remedies import find_remedies
from eqrun.analysis.structures.concentration import Concentration
from eqrun.analysis.structures.screens import Screens, joined_sectors
from eqrun.analysis.study import cartels, ending, heading, labelled, ratio, refuse, tabulated
from eqrun.errors import NoEquilibrium, NotConverged
from eqrun.loading import CaseLike, load
from eqrun.results.result import Result, made_from
from eqrun.solving import solve
from eqrun.table import Coded, Table, concatenate, names, numbers

_LEVELS = ("price", "energy", "hhi", "hhi_capacity", "rsi", "pivotal_share")
_NEW_FIRM = "entrant"


def merger(
    case: CaseLike,
    *firms: str | Sequence[str],
    divest: Mapping[str, str] | None = None,
    find_remedy: bool = False,
    buyer: str | None = None,
    on_progress: Callable[[int, int], None] | None = None,
    **options: Any,
) -> Result:
    """Compares the market after `firms` have merged with the market before. Other options are those of `solve`.

    `divest` maps assets to their buyers, who may be new; "after" then means after those sales too. `find_remedy` ranks
    the sale of single assets and of pairs to `buyer`, by default a new firm. Raises what `solve` does.
    """
    case, divest = load(case), divest or {}
    deal = Deal(
        case, [name for entry in firms for name in (entry if isinstance(entry, list | tuple) else [str(entry)])]
    )
    deal.check(divest)
    if buyer is not None and not find_remedy:
        refuse("buyer", "serves only the search for a remedy, which was not asked for")
    if find_remedy:
        buyer = _new_name(deal) if buyer is None else buyer
        deal.check_buyer(buyer, "buyer")
    cases = {"before": case, "merged": deal.done({})} | ({"remedied": deal.done(divest)} if divest else {})
    sides = {stage: Consumers(solve(variant, **options), variant) for stage, variant in cases.items()}
    before, *_, after = sides.values()
    warnings = [*before.result.summary["warnings"], *deal.warnings(), *joined_sectors(case)]
    competitive = _competitive(before, options, warnings)
    screens = {stage: Screens(side, competitive) for stage, side in sides.items()}
    stages = {stage: effects(side, before) | screens[stage].overall() for stage, side in sides.items()}
    first, *_, last = stages.values()

    summary = heading("merger", case.name, "compared") | {
        "firms": deal.firms,
        "merged_firm": deal.name,
        "divest": dict(divest),
        "units": before.result.summary["units"],
    }
    for figure in _LEVELS:
        summary |= {f"{figure}_before": first[figure], f"{figure}_after": last[figure]}
    summary |= {f"{figure}_change": last[figure] - first[figure] for figure in ("price", "energy", "hhi")}
    summary |= {"hhi_pro_forma": _pro_forma(before, deal)} | {key: last[key] for key in last if key not in _LEVELS}
    summary |= {"restored": restored(last, stages["merged"]) if divest else None, "stages": stages}
    figures = [key for key, value in first.items() if isinstance(value, float)]
    tables = {"stages": tabulated([{"stage": stage} | found for stage, found in stages.items()], ["stage"], figures)}
    notes, compared = changes_between(before, after)
    tables |= _changes(compared, deal)
    summary |= {key: notes[key] for key in ("risk_premium", "risk_adjusted_surplus") if key in notes}
    warnings += notes["warnings"]
    parts = {
        stage: {"commodities": Concentration(side).by_commodity(), **screens[stage].tables()}
        for stage, side in sides.items()
    }
    for name in parts["before"]:
        tables[name] = concatenate([labelled("stage", stage, part[name]) for stage, part in parts.items()])
    if buyer is not None:
        tables["remedies"], summary["best_remedy"], remarks = find_remedies(
            deal, buyer, before, stages["merged"], options, on_progress
        )
        warnings += remarks
    return made_from(Result(summary | {"warnings": warnings}, tables), case.locate.files)


def _new_name(deal: Deal) -> str:
    name, firms = _NEW_FIRM, deal.case.spec.firms
    while name in firms or name in {firm.cartel for firm in firms.values()}:
        name = f"new {name}"
    return name


def _competitive(before: Consumers, options: dict[str, Any], warnings: list[str]) -> Consumers:
    """Whose load the screens use."""
    try:
        case = load(before.case, competition="perfect")
        return Consumers(solve(case, **options), case)
    except (NoEquilibrium, NotConverged) as error:
        warnings.append(f"perfect competition is {ending(error)}, so the screens use the load before the merger")
        return before


def _pro_forma(before: Consumers, deal: Deal) -> float:
    """The HHI if the parties' shares were added up and nobody responded, which is what merger guidelines use."""
    groups = cartels(deal.case)
    joined = {groups[firm] for firm in deal.firms}
    sellers = [deal.name if group in joined else group for group in groups.values()]
    return float(Concentration(before, sellers).mean_hhi(0, 1, 2))


def _changes(compared: dict[str, Table], deal: Deal) -> dict[str, Table]:
    """The tables of `compare`, with the parties as one firm on both sides."""
    tables = {
        name: {_renamed(key): column for key, column in compared[name].items()}
        for name in ("demands", "firms", "operators", "prices")
    }
    each = tables["firms"]
    firm = Coded.of([deal.name if name in deal.firms else name for name in names(each, "firm").tolist()])
    firms: Table = {"firm": firm.each()} | {key: firm.sum(numbers(each, key)) for key in each if key != "firm"}
    for side in ("before", "after"):
        energy = numbers(firms, f"energy_{side}")
        firms[f"share_{side}"] = ratio(energy, energy.sum())
    demands, operators = tables["demands"], tables["operators"]
    gains = [
        labelled("kind", "consumers", {"party": demands["demand"], "gain": demands["surplus_change"]}),
        labelled("kind", "firm", {"party": firms["firm"], "gain": firms["profit_change"]}),
        {"kind": operators["kind"], "party": operators["operator"], "gain": operators["rent_change"]},
    ]
    return tables | {"firms": firms, "gains": concatenate(gains)}


def _renamed(column: str) -> str:
    figure, _, side = column.rpartition("_")
    return {"a": f"{figure}_before", "b": f"{figure}_after"}.get(side, column)
