"""The report's charts. Each draws on one figure, and returns False if the result has nothing for it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from eqrun.analysis.comparison.welfare import consumer_surplus
from eqrun.case.case import Case
from eqrun.reports.network_map import layout
from eqrun.results.digest import mean_prices, sales_by_firm
from eqrun.results.result import Result, columns
from eqrun.table import Table, length, names, numbers
from eqrun.table import figure as readable

_BLUE, _RED, _GREY = "#2b6cb0", "#c53030", "#8492a6"
_PANELS, _BARS, _PATHS, _NAMED_NODES = 6, 15, 32, 70


def _short(name: str) -> str:
    name = "".join(letter if letter.isprintable() else "?" for letter in name)
    return name if len(name) <= 28 else name[:27] + "…"


def _draw_links(axes: Axes, starts: np.ndarray, ends: np.ndarray, flows: np.ndarray, congested: np.ndarray) -> None:
    width, colour = 0.4 + 5 * flows / max(flows.max(), 1e-300), np.where(congested, _RED, _GREY)
    order = np.lexsort((flows, congested))  # what matters most is drawn last
    segments = np.stack([starts, ends], axis=1)[order]
    axes.add_collection(
        LineCollection(segments, linewidths=width[order], colors=colour[order], rasterized=len(flows) > 3000)
    )
    for link in np.flatnonzero(flows > 0.02 * flows.max()) if len(flows) <= 200 else ():
        back, tip = (starts[link] + share * (ends[link] - starts[link]) for share in (0.55, 0.6))
        head = {"arrowstyle": "-|>", "color": colour[link], "lw": 0, "mutation_scale": 11 + 4 * width[link]}
        axes.annotate("", tip, back, arrowprops=head)


class Charts:
    def __init__(self, result: Result, case: Case) -> None:
        self.result, self.case, self.timeline, self.units = result, case, case.timeline, case.spec.units

    def _positions(self, table: Table, column: str, order: list[str]) -> np.ndarray:
        position, coded = {name: number for number, name in enumerate(order)}, names(table, column)
        return np.array([position.get(name, 0) for name in coded.names], dtype=int)[coded.codes]

    def _states(self, table: Table) -> np.ndarray:
        timeline = self.timeline
        first = timeline.subtree[self._positions(table, "scenario", timeline.scenarios), 0]
        return first + self._positions(table, "period", timeline.periods) - timeline.period[first]

    def _over_time(self, figure: Figure, series: dict[str, np.ndarray], steps: list[str], unit: str) -> bool:
        """Each series is states x cells, and `steps` names each period's cells."""
        timeline, width = self.timeline, min(len(series), 3 if len(steps) <= 12 else 2)
        figure.set_figheight(2.7 * -(-len(series) // width))
        leaves = np.flatnonzero(timeline.is_leaf)
        path = [leaves]
        for _ in timeline.periods[1:]:
            path.insert(0, timeline.parent[path[0]])
        for number, (name, values) in enumerate(series.items()):
            axes, paths = figure.add_subplot(-(-len(series) // width), width, number + 1), values[np.array(path).T]
            paths = paths.reshape(len(leaves), -1)
            if len(leaves) > 1:
                axes.fill_between(range(len(steps)), paths.min(axis=0), paths.max(axis=0), color=_BLUE, alpha=0.1, lw=0)
                some = np.unique(np.linspace(0, len(leaves) - 1, _PATHS).astype(int))
                axes.plot(paths[some].T, color=_BLUE, alpha=0.3, lw=0.7, marker="_" if len(steps) == 1 else "")
            mean = timeline.probability[leaves] @ paths
            axes.plot(
                mean, color=_BLUE, lw=1.8 if len(steps) < 200 else 0.5, marker="o" if len(steps) < 30 else "", ms=3
            )
            ticks = range(0, len(steps), -(-len(steps) // 6))
            axes.set_xticks(ticks, [_short(steps[tick]) for tick in ticks], rotation=25, ha="right")
            axes.set(title=_short(name), ylabel=unit if number % width == 0 else "")
        return True

    def prices(self, figure: Figure) -> bool:
        table, timeline, means = columns(self.result, "prices"), self.timeline, mean_prices(self.result)
        if not length(table):
            return False
        demands = names(means, "demand").tolist()
        if timeline.states == len(timeline.blocks) == 1:
            return self._bars(
                figure, {self.units.price or "price": dict(zip(demands, numbers(means, "price").tolist(), strict=True))}
            )
        price = np.zeros((len(demands), timeline.states, len(timeline.blocks)))
        where = (
            self._positions(table, "demand", demands),
            self._states(table),
            self._positions(table, "block", timeline.blocks),
        )
        price[where] = numbers(table, "price")
        periods, blocks = (axis if len(axis) > 1 else [""] for axis in (timeline.periods, timeline.blocks))
        steps = [f"{period} {block}".strip() for period in periods for block in blocks]
        if len(timeline.periods) > 4:  # blocks are not in time order, so a long horizon shows each period's mean
            price = (price * self.case.hours).sum(axis=2, keepdims=True) / self.case.hours.sum(axis=1, keepdims=True)
            steps = timeline.periods
        return self._over_time(figure, dict(zip(demands[:_PANELS], price, strict=False)), steps, self.units.price)

    def stocks(self, figure: Figure) -> bool:
        table = columns(self.result, "storage")
        storage = names(table, "storage")
        stock = np.zeros((len(storage.names), self.timeline.states, 1))
        np.add.at(stock[:, :, 0], (storage.codes, self._states(table)), numbers(table, "stock"))
        largest = [i for i in np.argsort(-stock.max(axis=(1, 2))).tolist() if stock[i].any()][:_PANELS]
        series = {storage.names[i]: stock[i] for i in largest}
        return bool(series) and self._over_time(figure, series, self.timeline.periods, "energy")

    def _bars(self, figure: Figure, panels: dict[str, dict[str, float]]) -> bool:
        figure.set_figheight(0.9 + 0.26 * min(max(map(len, panels.values())), _BARS))
        for number, (label, bars) in enumerate(panels.items()):
            axes, shown = figure.add_subplot(1, len(panels), number + 1), list(bars.items())[:_BARS]
            drawn = axes.barh(range(len(shown)), [value for _, value in shown], color=_BLUE, height=0.65)
            axes.bar_label(drawn, fmt=readable, padding=3)
            axes.set_yticks(range(len(shown)), [_short(name) for name, _ in shown])
            axes.set_xlabel(label + (f" ({_BARS} of {len(bars):,})" if len(bars) > _BARS else ""))
            axes.invert_yaxis()
            axes.margins(x=0.18)
            axes.grid(visible=False, axis="y")
        return True

    def shares(self, figure: Figure) -> bool:
        (commodities, sold), firms = sales_by_firm(self.result), names(columns(self.result, "firms"), "firm")
        panels = {
            f"% of {_short(name)} sold": {
                firms.at(i): 100 * sales[i] / sales.sum() for i in np.argsort(-sales) if sales[i] > 1e-9 * sales.sum()
            }
            for name, sales in list(zip(commodities, sold.T, strict=True))[:3]
            if sales.sum() > 0
        }
        return bool(panels) and self._bars(figure, panels)

    def welfare(self, figure: Figure) -> bool:
        accounts, surplus = (
            self.result.summary["accounts"],
            float(numbers(consumer_surplus(self.result), "surplus").sum()),
        )
        bars = {"consumer surplus": surplus} if np.isfinite(surplus) else {}
        bars |= {name.replace("_", " "): accounts[name] for name in ("profits", "operator_rents", "resource_rents")}
        return self._bars(
            figure, {"expected, discounted money": bars | {"total cost": self.result.summary["total_cost"]}}
        )

    def network(self, figure: Figure) -> bool:
        table = columns(self.result, "flows")
        if not length(table):
            return False
        link, nodes = names(table, "link"), list(self.case.spec.nodes)
        block = self._positions(table, "block", self.timeline.blocks)
        weight = (self.timeline.probability[:, None] * self.case.hours / self.timeline.slots_in)[
            self._states(table), block
        ]
        flow, rent = (link.sum(weight * numbers(table, field)) / link.sum(weight) for field in ("flow", "rent"))
        first = np.unique(link.codes, return_index=True)[1]
        tail, head = (self._positions(table, end, nodes)[first] for end in ("from", "to"))
        tail, head = np.where(flow < 0, head, tail), np.where(flow < 0, tail, head)
        commodity, places = names(table, "commodity")[first], layout(len(nodes), tail, head)
        shown = np.unique(commodity.codes)[:3].tolist()
        figure.set_figheight(3.4 if len(nodes) < 8 or len(shown) > 1 else 6)
        for number, code in enumerate(shown):
            own, axes = commodity.codes == code, figure.add_subplot(1, len(shown), number + 1)
            name = commodity.names[code]
            congested = rent[own] > 10 * self.result.summary["tolerance"] * self.result.summary["scales"][name]["price"]
            widest = f"{readable(np.abs(flow[own]).max())} {self.units.quantity}"
            _draw_links(axes, places[tail[own]], places[head[own]], np.abs(flow[own]), congested)
            axes.scatter(
                *places.T,
                s=60 if len(nodes) <= _NAMED_NODES else 4,
                color="#1a202c",
                zorder=3,
                rasterized=len(nodes) > 2000,
            )
            for node, place in zip(nodes, places, strict=True) if len(nodes) <= _NAMED_NODES else ():
                axes.annotate(_short(node), place, xytext=(6, 6), textcoords="offset points", zorder=4)
            axes.set(title=f"{_short(name)}: the widest flow is {widest}")
            axes.margins(0.08)
            axes.axis("off")
        return True

    def convergence(self, figure: Figure) -> bool:
        table = columns(self.result, "iterations")
        if not length(table):
            return False
        figure.set_figheight(2.4)
        axes = figure.add_subplot(yscale="log", xlabel="iteration", ylabel="residual")
        axes.plot(table["iteration"], np.clip(numbers(table, "residual"), 1e-16, 1e16), "o-", color=_BLUE, ms=3)
        axes.axhline(self.result.summary["tolerance"], color=_RED, ls="--", lw=1)
        axes.set_xlim(left=0)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.0e}"))
        axes.minorticks_off()
        return True
