"""What a notebook shows of a result or a case, and the report's charts one by one."""

from collections import Counter
from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from eqrun.case.case import Case
from eqrun.case.model.fields import Grain
from eqrun.case.model.top_level import SECTIONS, singular
from eqrun.case.suggest import unknown
from eqrun.errors import ResultsError
from eqrun.reports.contents import Chart, Page
from eqrun.reports.figures import as_text
from eqrun.reports.kinds import page_of
from eqrun.reports.listing import Column, Listing, largest_first, listing
from eqrun.reports.rendering import short_summary
from eqrun.reports.wording import counted, listed
from eqrun.results.result import Result
from eqrun.results.statistics.roster import Roster
from eqrun.results.units import PLAIN, units_of
from eqrun.table import Coded

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_RULES = {
    "perfect": "All firms take prices.",
    "cournot": "All firms play Cournot.",
    "monopoly": "All firms act as one.",
}


class Plots:
    """`result.plot.prices(node="north")`, or `result.plot("prices", node="north")`, is a plotly figure."""

    def __init__(self, result: Result) -> None:
        self._result = result

    @cached_property
    def _charts(self) -> dict[str, Chart]:
        parts = (part for section in page_of(self._result).sections() for part in section.parts)
        return {chart.name: chart for part in parts if isinstance(part, Chart) and (chart := part.drawable())}

    def __dir__(self) -> list[str]:
        return list(self._charts)

    def __repr__(self) -> str:
        calls = [
            f"plot.{name}({', '.join(f'{pick}=' for pick, options in chart.picks.items() if len(options) > 1)})"
            for name, chart in self._charts.items()
        ]
        width, titles = max(map(len, calls), default=0), (chart.title for chart in self._charts.values())
        return "\n".join(f"{call:{width}}  {title}" for call, title in zip(calls, titles, strict=True)) or "no charts"

    def __getattr__(self, name: str) -> Callable[..., "Figure"]:
        if name.startswith("_") or name not in self._charts:
            raise AttributeError(name if name.startswith("_") else self._lacks(name))
        return partial(self, name)

    def __call__(self, name: str | None = None, /, **picks: Any) -> "Figure":
        """Without a name, the first chart."""
        from plotly.graph_objects import Figure

        if (chart := self._charts.get(name or next(iter(self._charts), ""))) is None:
            raise ResultsError(self._lacks(name or ""))
        chosen = {pick: str(option) for pick, option in picks.items() if option is not None}
        for pick, option in chosen.items():
            if pick not in chart.picks:
                raise ResultsError(
                    f"the chart {chart.name} has no {pick}=; it takes {', '.join(chart.picks) or 'none'}"
                )
            if option not in chart.picks[pick]:
                raise ResultsError(f"{pick}: {unknown(pick, option, [*filter(None, chart.picks[pick])])}")
        what = ", ".join(f"{pick} {option}" for pick, option in chosen.items())
        if (drawn := chart.figure(**chosen)) is None:
            raise ResultsError(f"the chart {chart.name} has nothing to show for {what}")
        title = {
            "text": as_text(f"{chart.title}: {what}" if what else chart.title),
            "x": 0.01,
            "y": 1,
            "yanchor": "top",
        }
        layout = drawn["layout"] | {"title": title | {"pad": {"t": 12}}, "template": "none"}
        return Figure(drawn["data"], layout).update_layout(margin_t=76, height=layout["height"] + 50)

    def _lacks(self, name: str) -> str:
        return f"this result has no chart {name!r}; it has {', '.join(self._charts) or 'none'}"


def result_html(result: Result) -> str:
    page = page_of(result)
    first = next((part for section in page.sections() for part in section.parts if isinstance(part, Listing)), None)
    hints = {".table(name)": result.table_names, ".plot": ["lists the charts"] if result.table_names else []}
    hints["warnings"] = result.summary.get("warnings", [])[:5]
    return short_summary(result.summary["name"], page, [first] if first else [], hints)


def case_html(case: Case) -> str:
    spec, roster, units = case.spec, Roster(case.spec), units_of({"units": case.spec.units.model_dump()})
    parts = [counted(count, singular(name)) for name in SECTIONS if (count := len(getattr(spec, name)))]
    findings = [
        f"It has {listed(parts, len(parts))}.",
        *([f"It trades {listed(spec.commodities)}."] if len(spec.commodities) > 1 else []),
        *(["The blocks of each period are in time order."] if case.cycles else []),
        _conduct(case),
    ]
    capacity = np.array([case.stack([part.capacity], Grain.SLOT).max() for part in roster.parts])
    grows = np.array([part.expansion is not None for part in roster.parts])

    def by(key: str) -> Listing | None:
        keys = [roster.labels[name] for name in (key, "kind", "commodity")]
        group = Coded.of([repr(labels) for labels in zip(*(column.codes.tolist() for column in keys), strict=True)])
        first, total = np.unique(group.codes, return_index=True)[1], group.sum(capacity)
        columns = [
            Column(name, column[first], optional=name != "kind")
            for name, column in zip((key, "kind", "commodity"), keys, strict=True)
        ]
        columns[0] = columns[0]._replace(optional=key == "technology")
        columns += [Column("assets", group.sum(np.ones(len(grows))), PLAIN), Column("capacity", total, units.rate)]
        columns += [Column("may expand", group.sum(grows), PLAIN, optional=True)]
        named = np.array([bool(name) or key == "technology" for name in keys[0][first].tolist()], dtype=bool)
        return listing(f"Assets by {key}", columns, largest_first(total, named))

    page = Page("Case", findings, [], list, spec.description)
    tables = [table for key in ("technology", "firm") if (table := by(key))]
    return short_summary(case.name, page, tables, {"warnings": [str(note) for note in case.notes[:5]]})


def _conduct(case: Case) -> str:
    if rule := case.spec.market.competition:
        return _RULES[rule]
    kinds = Counter(
        "with another conduct"
        if firm.price_response or firm.market_power not in (0, 1)
        else "playing Cournot"
        if firm.market_power and firm.price_response is None
        else "taking prices"
        for firm in case.spec.firms.values()
    )
    return f"It has {listed([counted(count, 'firm') + ' ' + kind for kind, count in kinds.items()])}."
