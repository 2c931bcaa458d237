"""The map: prices at the nodes, and flows and congestion on the links."""

from collections.abc import Iterator
from functools import cache, cached_property
from typing import Any

import numpy as np

from eqrun.reports import figures
from eqrun.reports.contents import Chart, Figure, Section
from eqrun.reports.listing import Column, Listing, digits, largest_first, listing
from eqrun.reports.market.horizon import weighted_mean
from eqrun.reports.market.network_layout import Layout, label_positions, lay_out
from eqrun.reports.market.outcome import Outcome
from eqrun.reports.wording import percent
from eqrun.results.cells import positions
from eqrun.results.statistics.limits import least_rent
from eqrun.results.units import PERCENT, decimals
from eqrun.table import Coded, length, names, numbers

_PRICED_NODES, _NAMED_NODES, _ARROWS, _WIDTHS = 20, 60, 150, 5
_CONGESTION = {
    "not congested": figures.GREY,
    "congested at times": "#eb9a52",
    "congested most of the time": figures.RED,
}


class Network:
    def __init__(self, outcome: Outcome) -> None:
        self._outcome, self._table = outcome, outcome.table("flows")
        _, first, self._link = np.unique(names(self._table, "link").codes, return_index=True, return_inverse=True)
        self._keys = {key: names(self._table, key)[first] for key in ("link", "from", "to", "commodity")}
        self._tail, self._head = (positions(dict(self._keys), end, outcome.nodes) for end in ("from", "to"))
        self._layout = cache(self._lay_out)

    @cached_property
    def _figures(self) -> tuple[np.ndarray, np.ndarray]:
        """The flows and rents, as links x states x slots."""
        outcome, table = self._outcome, self._table
        flow, rent = (
            outcome.gather(table, numbers(table, key), self._link, len(self._tail)) for key in ("flow", "rent")
        )
        return np.nan_to_num(flow), np.where(rent > least_rent(outcome.summary), rent, 0.0)

    def _means(self, time: np.ndarray) -> list[np.ndarray]:
        """Per link: the net flow, the flow either way, the share of the time that it is congested, and the rent."""
        cells = np.flatnonzero(time)
        flow, rent = (part.reshape(len(part), -1)[:, cells] for part in self._figures)
        return [part @ time.ravel()[cells] / time.sum() for part in (flow, np.abs(flow), rent > 0, rent)]

    def findings(self) -> Iterator[str]:
        if not length(self._table):
            return
        _, _, share, rent = self._means(self._outcome.horizon.time(None, None))
        if not share.any():
            yield "No link is ever congested."
            return
        worst, count = int(np.argmax(rent)), np.count_nonzero(share)
        name, tail, head = (self._keys[key].at(worst) for key in ("link", "from", "to"))
        which = f"link {name}, between {tail} and {head}"
        full = "always full" if share[worst] > 1 - 1e-9 else f"full for {percent(share[worst])} of the hours"
        worth = f"More capacity there is worth {self._outcome.units.price.text(rent[worst])} on average."
        if count == 1:
            yield f"The {which}, is {full}. {worth}"
        else:
            some = "Every link is" if count == len(share) else f"{count:,} of {len(share):,} links are"
            yield f"{some} congested at some time. The tightest is {which}, which is {full}. {worth}"

    def section(self) -> Section:
        if not length(self._table):
            return Section("Network", [])
        horizon, blocks = self._outcome.horizon, self._outcome.timeline.blocks
        picks = {
            "commodity": list(dict.fromkeys(self._keys["commodity"].tolist())),
            "scenario": horizon.scenarios,
            "period": horizon.period_options,
            "block": [None, *blocks] if 1 < len(blocks) <= 48 else [None],
        }
        placed = self._layout(picks["commodity"][0]).is_geographic
        note = "Means over time. A node's colour is its price and its size its load; a link's width is its flow. "
        note += "North is up." if placed else "The nodes have no coordinates, so their links place them."
        return Section("Network", [Chart("map", "Prices and flows", self._draw, picks, note), self._listing()])

    def _listing(self) -> Listing | None:
        units, (net, gross, share, rent) = self._outcome.units, self._means(self._outcome.horizon.time(None, None))
        columns = [Column(key, column, optional=key == "commodity") for key, column in self._keys.items()]
        columns += [Column("mean net flow", net, units.rate), Column("congested", share, PERCENT, True)]
        columns += [Column("mean rent", rent, units.price, True)]
        by_flow = largest_first(gross)
        note = "Congestion is a share of the hours. The rent is what one more unit of capacity would earn."
        return listing("Links", columns, by_flow[largest_first(rent[by_flow])], note * bool(rent.any()))

    def _own(self, commodity: str) -> np.ndarray:
        return np.flatnonzero(np.array(self._keys["commodity"].tolist()) == commodity)

    def _lay_out(self, commodity: str) -> Layout:
        outcome, own = self._outcome, self._own(commodity)
        shown = outcome.size[outcome.of_commodity(commodity)] > 0
        shown[self._tail[own]] = shown[self._head[own]] = True
        given = np.array([[node.x, node.y] for node in outcome.case.spec.nodes.values()], dtype=float)
        return lay_out(given, shown, self._tail[own], self._head[own])

    def _draw(self, commodity: str, scenario: str | None, period: str | None, block: str | None) -> Figure:
        layout, time = self._layout(commodity), self._outcome.horizon.time(scenario, period, block)
        nodes, colours = self._nodes(commodity, layout, time)
        hidden = {"visible": False, "constrain": "range"}
        (left, bottom), (right, top) = layout.frame
        x, y = hidden | {"range": [left, right]}, hidden | {"range": [bottom, top], "scaleanchor": "x"}
        traces = [*self._links(self._own(commodity), layout, time), *nodes]
        return figures.figure(traces, layout.height, x, y, coloraxis=colours, hovermode="closest", showlegend=True)

    def _links(self, own: np.ndarray, layout: Layout, time: np.ndarray) -> Iterator[dict[str, Any]]:
        net, gross, share, rent = (part[own] for part in self._means(time))
        rate, few = self._outcome.units.rate, len(own) <= _ARROWS
        start, end = (layout.places[ends[own]] for ends in (self._tail, self._head))
        width = np.ceil(_WIDTHS * np.sqrt(rate.clean(gross) / max(gross.max(), 1e-300)) - 1e-9)
        congestion = (share > 0).astype(int) + (share > 0.5)
        for level, (name, colour) in enumerate(_CONGESTION.items()):
            present = np.unique(width[congestion == level])
            for size in present:
                some = (width == size) & (congestion == level)
                path = np.stack([start[some], end[some], np.full_like(end[some], np.nan)], axis=1).reshape(-1, 2)
                line = {
                    "color": colour,
                    "width": float(0.6 + size**1.5 * (0.6 if few else 0.3)),
                    "dash": "solid" if size else "dot",
                }
                yield (
                    {"type": "scatter", "mode": "lines", "x": path[:, 0], "y": path[:, 1], "line": line, "name": name}
                    | {"opacity": 1 if size or level else 0.4}
                    | {"hoverinfo": "skip", "legendgroup": name, "showlegend": bool(size == present[len(present) // 2])}
                )
        along, (factor, unit) = (end - start) * np.where(net < 0, -1, 1)[:, None], rate.scale(gross)
        middle = (start + end) / 2 + 0.07 * along
        marker: dict[str, Any] = {"size": 6, "opacity": 0.0}
        if few:
            marker = {"symbol": "triangle-up", "angle": np.degrees(np.arctan2(*along.T)).round().tolist()}
            marker |= {"size": (8 + 2 * width) * (rate.clean(net) != 0), "line": {"width": 0}, "opacity": 1}
            marker |= {"color": np.array(list(_CONGESTION.values()))[congestion].tolist()}
        flows = f"net flow %{{customdata[0]:,.{decimals(gross * factor)}~f}} {figures.as_text(unit)}"
        rents = f"mean rent %{{customdata[2]:,.{decimals(rent)}~f}} {figures.as_text(self._outcome.units.price.name)}"
        hover = f"%{{hovertext}}<br>{flows}<br>congested %{{customdata[1]:.1~%}} of the time<br>{rents}<extra></extra>"
        yield (
            {"type": "scatter", "mode": "markers", "x": middle[:, 0], "y": middle[:, 1], "marker": marker}
            | {"hovertext": self._titles[own].tolist(), "customdata": np.column_stack([net * factor, share, rent])}
            | {"hovertemplate": hover, "showlegend": False}
        )

    @cached_property
    def _titles(self) -> Coded:
        link, tail, head = (self._keys[key].tolist() for key in ("link", "from", "to"))
        return Coded.of([figures.as_text(f"{n}: {a} to {b}") for n, a, b in zip(link, tail, head, strict=True)])

    def _nodes(self, commodity: str, layout: Layout, time: np.ndarray) -> tuple[list[dict[str, Any]], dict[str, Any]]:
        outcome, shown, units = self._outcome, np.flatnonzero(layout.shown), self._outcome.units
        at = shown + outcome.of_commodity(commodity).start
        price, load = (weighted_mean(part[at], time, (1, 2)) for part in (outcome.price, outcome.load))
        few, size = len(shown) <= _NAMED_NODES, np.sqrt(outcome.size[at] / max(outcome.size[at].max(), 1e-300))
        size = 14 + 16 * size if len(shown) <= 20 else 9 + 14 * size if few else 6 + 11 * size
        labels = [outcome.nodes[node] for node in shown]
        captions = [label if len(label) <= 24 else label[:23] + "…" for label in labels]
        if len(shown) <= _PRICED_NODES:
            amounts = digits(price, places=decimals(price, 3))
            captions = [c if np.isnan(p) else f"{c}: {a}" for c, p, a in zip(captions, price, amounts, strict=True)]
        sides = label_positions(layout, captions, size) if few else [""] * len(shown)
        factor, unit = units.rate.scale(load)
        loads = f"load %{{customdata[1]:,.{decimals(load * factor)}~f}} {figures.as_text(unit)}<extra></extra>"
        prices = f"price %{{customdata[0]:,.{decimals(price)}~f}} {figures.as_text(units.price.name)}<br>"
        traces, values = [], np.column_stack([price, load * factor])
        for priced in (False, True):
            if not len(some := np.flatnonzero(np.isnan(price) != priced)):
                continue
            marker = {"size": size[some], "opacity": 1, "line": {"color": figures.INK, "width": 0.6}}
            marker |= {"color": price[some], "coloraxis": "coloraxis"} if priced else {"color": "white"}
            x, y = layout.places[shown[some]].T
            trace = {"type": "scatter", "mode": "markers", "x": x, "y": y, "marker": marker, "customdata": values[some]}
            trace |= {"hovertext": [figures.as_text(labels[node]) for node in some], "name": "node without a price"}
            trace |= {"hovertemplate": f"%{{hovertext}}<br>{prices * priced}{loads}", "showlegend": not priced}
            if few:
                trace |= {"mode": "markers+text", "textposition": [sides[node] or "top center" for node in some]}
                trace |= {"text": [figures.as_text(captions[node]) if sides[node] else "" for node in some]}
            traces.append(trace)
        return traces, _colour_axis(price[~np.isnan(price)], units.price.name)


def _colour_axis(price: np.ndarray, unit: str) -> dict[str, Any]:
    """Among many nodes, a few extremes must not take up all the colours. Nor must rounding get any."""
    low, high = np.quantile(price, [0, 1] if len(price) <= _NAMED_NODES else [0.02, 0.98]) if len(price) else (0, 1)
    margin = max(0.05 * max(abs(low), abs(high)) - (high - low), 0.0) / 2 or 1e-3 * (high == low)
    title = {"text": figures.as_text(f"price ({unit})" if unit else "price"), "side": "right", "font": {"size": 13}}
    bar = {
        "title": title,
        "thickness": 14,
        "len": 0.8,
        "outlinewidth": 0,
        "exponentformat": "none",
        "separatethousands": True,
    }
    return {"colorscale": "Viridis", "cmin": float(low - margin), "cmax": float(high + margin), "colorbar": bar}
