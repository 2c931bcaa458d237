"""The few shapes that all charts take, as the plain data that plotly reads."""

import html
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from eqrun.reports.contents import Figure
from eqrun.reports.listing import digits
from eqrun.results.units import Unit, decimals

BLUE, RED, GREY, INK = "#2563a8", "#c8442f", "#9aa5b4", "#1d2733"
PALETTE = (
    *(BLUE, "#e08a1e", "#2f9470", RED, "#7d5fb2", "#8a6240", "#d577ae", "#5fb4d4"),
    *("#a3ab2e", "#56616f", "#17405f", "#f0b98a", "#9bd0a5", "#b9a8dc"),
)
MOST_BARS = 20
_FEW_STEPS = 24  # these get a bar or a dot each
_AXIS = {
    "gridcolor": "#e7ebf0",
    "zerolinecolor": GREY,
    "automargin": True,
    "ticklabelstandoff": 4,
    "exponentformat": "none",
    "separatethousands": True,
}
_TITLE = {"standoff": 10, "font": {"size": 13}}
_WHITE_EDGE = {"color": "white", "width": 1}
Series = Mapping[str, np.ndarray]


class Steps(NamedTuple):
    """The positions along a chart of time. The labels have been through `as_text`."""

    labels: list[str]
    title: str = ""
    dates: bool = False


class Band(NamedTuple):
    name: str
    low: np.ndarray
    high: np.ndarray


def as_text(name: str, most: int = 200) -> str:
    """Plotly reads tags, entities, `%{fields}` and `$formulas$` in any label, so a user's name is spelt without."""
    name = name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"
    return re.sub(r"[$%]", lambda sign: f"&#{ord(sign[0])};", html.escape(name, quote=False))


def figure(traces: list[dict[str, Any]], height: int, x: dict[str, Any], y: dict[str, Any], **more: Any) -> Figure:
    layout = {
        "height": height,
        "margin": {"l": 10, "r": 20, "t": 30, "b": 10},
        "font": {"family": "system-ui, sans-serif", "size": 13, "color": INK},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "showlegend": sum(trace.get("showlegend", True) for trace in traces) > 1,
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
        "hoverlabel": {"namelength": -1, "bgcolor": "white", "font": {"color": INK}},
        "xaxis": _AXIS | x,
        "yaxis": _AXIS | y,
    }
    return {"data": traces, "layout": layout | more}


def value_axis(quantity: str, unit: Unit, values: Sequence[np.ndarray]) -> tuple[float, dict[str, Any]]:
    """The factor on the values, and their axis. It includes 0, so that rounding never looks like a movement."""
    every = np.concatenate([np.ravel(part) for part in (*values, np.zeros(1))])
    factor, name = unit.scale(every)
    every = unit.clean(every[np.isfinite(every)]) * factor
    axis = {
        "title": {"text": as_text(f"{quantity} ({name})" if name else quantity), **_TITLE},
        "hoverformat": f",.{decimals(every, 5)}~f",
        "rangemode": "tozero",
        "autorangeoptions": {"include": [float(every.min()), float(every.max())]},
    }
    return factor, axis


def bars(
    labels: Sequence[str],
    series: Series,
    quantity: str,
    unit: Unit,
    *,
    colours: Sequence[str] = PALETTE,
    signed: bool = False,
) -> Figure | None:
    """Horizontal, the first on top. A lone bar says no more than a sentence, and is not drawn."""
    shown = {name: unit.clean(values[:MOST_BARS]) for name, values in series.items()}
    count = min(len(labels), MOST_BARS)
    if count * len(shown) < 2 or not any(np.nan_to_num(values).any() for values in shown.values()):
        return None
    factor, axis = value_axis(quantity, unit, list(shown.values()))
    texts = np.reshape(digits(np.concatenate(list(shown.values())) * factor, signed), (len(shown), count)).tolist()
    traces = []
    for number, (name, values) in enumerate(shown.items()):
        colour = [RED if value < 0 else BLUE for value in values] if signed and len(shown) == 1 else colours[number]
        traces.append(
            {"type": "bar", "orientation": "h", "name": as_text(name, 60), "marker": {"color": colour}}
            | {"x": values * factor, "y": list(range(count)), "hovertext": [as_text(label) for label in labels[:count]]}
            | {"hovertemplate": "%{hovertext}: %{x}" + "<extra></extra>" * (len(shown) == 1)}
            | {"text": texts[number], "textposition": "outside", "cliponaxis": False}
        )
    if len(labels) > count:
        axis["title"]["text"] += f", for {count} of {len(labels):,}"
    low, high = axis["autorangeoptions"]["include"]
    room = 0.1 * (high - low)  # for the figures beside the bars
    axis["autorangeoptions"]["include"] = [low - room * (low < 0), high + room * (high > 0)]
    ticks = {"tickvals": list(range(count)), "ticktext": [as_text(label, 40) for label in labels[:count]]}
    rows = ticks | {"range": [count - 0.5, -0.5], "showgrid": False, "zeroline": False, "ticklabelstandoff": 8}
    height = 88 + 10 * (len(shown) > 1) + count * (10 + 18 * len(shown))
    return figure(traces, height, axis, rows, bargap=0.28)


def lines(
    steps: Steps,
    series: Series,
    quantity: str,
    unit: Unit,
    band: Band | None = None,
    shape: str = "hvh",
    colours: Sequence[str] = PALETTE,
) -> Figure | None:
    """With the shape `hvh` a value holds throughout its step."""
    if len(steps.labels) < 2 or not series:
        return None
    factor, axis = value_axis(quantity, unit, [*series.values(), *(band[1:] if band else ())])
    x, few, traces = steps.labels, len(steps.labels) <= _FEW_STEPS, []
    if band:
        edge = {"type": "scatter", "x": x, "mode": "lines", "line": {"width": 0, "shape": shape, "color": "#b9cfe8"}}
        low, high = (unit.clean(values) * factor for values in band[1:])
        traces.append(edge | {"y": low, "name": "lowest", "showlegend": False, "legendgroup": "band"})
        traces.append(
            edge
            | {"y": high, "name": band.name, "fill": "tonexty", "fillcolor": "#d5e3f3", "legendgroup": "band"}
            | {"hovertemplate": "%{y}<extra>highest</extra>"}
        )
    for number, (name, values) in enumerate(series.items()):
        line = {"color": colours[number % len(colours)], "width": 2 if len(x) < 800 else 1, "shape": shape}
        line["dash"] = _dash(list(series.values()), number)
        traces.append(
            {"type": "scatter", "x": x, "y": unit.clean(values) * factor, "name": as_text(name, 60), "line": line}
            | {"mode": "lines+markers" if few else "lines"}
        )
    return figure(traces, 360, _time_axis(steps), axis, hovermode="x unified", showlegend=True)


def compared(
    steps: Steps, series: Series, quantity: str, unit: Unit, colours: Sequence[str] = PALETTE
) -> Figure | None:
    """A few steps as bars side by side, and more as lines."""
    if 1 < len(steps.labels) <= 4:
        return bars([html.unescape(label) for label in steps.labels], series, quantity, unit, colours=colours)
    return lines(steps, series, quantity, unit, colours=colours)


def stack(
    steps: Steps,
    parts: Sequence[tuple[str, str, np.ndarray]],
    quantity: str,
    unit: Unit,
    line: tuple[str, np.ndarray] | None = None,
) -> Figure | None:
    """`parts` have a name, a colour and values of one sign. Those with one name share an entry in the legend."""
    parts = [(name, colour, values) for name, colour, raw in parts if (values := unit.clean(raw)).any()]
    if not parts:
        return None
    if len(steps.labels) < 2:
        ranked = sorted(parts, key=lambda part: -part[2][0])
        drawn = bars([part[0] for part in ranked], {quantity: np.array([p[2][0] for p in ranked])}, quantity, unit)
        if drawn:
            drawn["data"][0]["marker"]["color"] = [part[1] for part in ranked[:MOST_BARS]]
        return drawn
    extent = [side(np.nan_to_num([part[2] for part in parts]), 0.0).sum(axis=0) for side in (np.minimum, np.maximum)]
    factor, axis = value_axis(quantity, unit, [*extent, *(line[1:] if line else ())])
    x, few, traces, seen = steps.labels, len(steps.labels) <= _FEW_STEPS, [], set()
    for name, colour, values in parts:
        trace = {"x": x, "y": values * factor, "name": as_text(name, 60), "legendgroup": as_text(name)}
        area = {"type": "scatter", "mode": "lines", "fillcolor": colour, "line": {"width": 0, "color": colour}}
        area["stackgroup"] = "below" if values.min() < 0 else "above"
        traces.append(
            trace | {"showlegend": name not in seen} | ({"type": "bar", "marker": {"color": colour}} if few else area)
        )
        seen.add(name)
    if line and unit.clean(line[1]).any():
        dots = {"mode": "markers", "marker": {"color": INK, "symbol": "diamond", "size": 9, "line": _WHITE_EDGE}}
        curve = {"mode": "lines", "line": {"color": INK, "width": 1.5 if len(x) < 800 else 0.6}}
        traces.append({"type": "scatter", "x": x, "y": line[1] * factor, "name": line[0]} | (dots if few else curve))
    legend = {"x": 1.01, "y": 1, "traceorder": "reversed"}
    gap = 0.25 if len(x) > 5 else 0.5
    more = {"barmode": "relative", "bargap": gap, "hovermode": "x unified", "showlegend": True, "legend": legend}
    return figure(traces, max(380, 120 + 22 * len(seen)), _time_axis(steps), axis, **more)


def curves(
    series: Mapping[str, tuple[np.ndarray, np.ndarray]],
    across: tuple[str, Unit],
    up: tuple[str, Unit],
    mode: str = "lines+markers",
    shape: str = "linear",
) -> Figure | None:
    """Each series has its own x and y."""
    if sum(np.count_nonzero(np.isfinite(y)) for _, y in series.values()) < 2:
        return None
    (wide, x_axis), (high, y_axis) = (
        value_axis(*side, [pair[number] for pair in series.values()]) for number, side in enumerate((across, up))
    )
    heights = [y for _, y in series.values()]
    traces = [
        {"type": "scatter", "x": x * wide, "y": up[1].clean(y) * high, "name": as_text(name, 60), "mode": mode}
        | {"line": {"color": colour, "shape": shape, "width": 2, "dash": _dash(heights, number)}}
        | {"marker": {"color": colour, "size": 7}}
        for number, (name, (x, y)) in enumerate(series.items())
        for colour in [PALETTE[number % len(PALETTE)]]
    ]
    x_axis = {key: x_axis[key] for key in ("title", "hoverformat")} | {"zeroline": False}
    return figure(traces, 340, x_axis, y_axis, hovermode="x unified" if "lines" in mode else "closest", showlegend=True)


def _dash(series: Sequence[np.ndarray], number: int) -> str:
    """A line that would cover an earlier one lets it show through."""
    own = series[number]
    near = 0.01 * np.abs(np.nan_to_num(own)).max(initial=0.0)
    covers = (len(other) == len(own) and np.allclose(other, own, 0, near, True) for other in series[:number])
    return "dash" if any(covers) else "solid"


def _time_axis(steps: Steps) -> dict[str, Any]:
    axis: dict[str, Any] = {"type": "date" if steps.dates else "category", "showgrid": False}
    if not steps.dates and len(steps.labels) * (3 + max(map(len, steps.labels))) > 110:
        fitting = max(110 // (4 + max(map(len, steps.labels))), 2)
        stride = -(-len(steps.labels) // fitting)
        axis |= {"nticks": fitting} if stride > 2 and len(steps.labels) > _FEW_STEPS else {"tickangle": -35}
    return axis | ({"title": {"text": steps.title, **_TITLE}} if steps.title else {})
