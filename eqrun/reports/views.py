"""A page cannot call Python, so each chart is drawn beforehand for everything that its reader can pick."""

import base64
import itertools
import math
import re
from collections import defaultdict
from typing import Any

import numpy as np
import orjson

from eqrun.reports.contents import Chart, Figure

# Per chart. Beyond these, the last options of its longest menu are left out.
_MOST_BYTES, _MOST_VIEWS = 5_000_000, 1200
_WORTH_SHARING = 60  # bytes
_TOGETHER = {"scenario": "expected"}


class Pool:
    """Keeps each distinct part of the figures once, and refers to it as `{"$": number}`."""

    def __init__(self) -> None:
        self._numbers: dict[bytes, int] = {}
        self.size = 0

    def add(self, value: Any) -> Any:
        if isinstance(value, np.ndarray):
            shape = value.shape
            value = {"dtype": "f4", "bdata": base64.b64encode(value.astype("<f4").tobytes()).decode()}
            value |= {"shape": ",".join(map(str, shape))} if len(shape) > 1 else {}
        elif isinstance(value, dict):
            value = {key: self.add(entry) for key, entry in value.items()}
        elif not isinstance(value, list):
            return value
        elif value and isinstance(value[0], dict):
            value = [self.add(entry) for entry in value]
        if len(text := orjson.dumps(value)) < _WORTH_SHARING:
            return value
        self.size += 0 if text in self._numbers else len(text)
        return {"$": self._numbers.setdefault(text, len(self._numbers))}

    def json(self) -> bytes:
        return b"[" + b",".join(self._numbers) + b"]"


class Views:
    """`figures` has one for each combination of the options in `menus`, with the last menu changing fastest."""

    def __init__(self, chart: Chart, pool: Pool) -> None:
        first = chart.figure()
        assert first, "the chart is drawable"
        self.chart, self.height = chart, first["layout"]["height"]
        self._options = {pick: list(options) for pick, options in chart.picks.items() if len(options) > 1}
        self._trim(first)
        if len(nodes := self._options.get("node", [])) > 12:  # they came in order of importance
            nodes[1:] = sorted(nodes[1:], key=_naturally)
        chosen = [dict(zip(self._options, one, strict=True)) for one in itertools.product(*self._options.values())]
        figures = [chart.figure(**one) for one in chosen]
        alike: dict[tuple[str | None, ...], list[Figure]] = defaultdict(list)
        for one, figure in zip(chosen, figures, strict=True):
            alike[tuple(option for pick, option in one.items() if pick != "scenario")] += [figure] if figure else []
        for group in alike.values():
            _share_scales([figure["layout"] for figure in group])
        self.figures = [pool.add(figure) for figure in figures]

    def _trim(self, first: Figure) -> None:
        """A few views spread over all show what one costs, once the parts that they share are there."""
        trial, options, sizes = Pool(), self._options, [0]
        trial.add(first)
        for sample in range(1, 9) if options else ():
            trial.add(self.chart.figure(**{pick: some[sample % len(some)] for pick, some in options.items()}))
            sizes.append(trial.size)
        size = max((sizes[-1] - sizes[len(sizes) // 2]) / 4, 1)
        while math.prod(map(len, options.values())) > min(_MOST_VIEWS, _MOST_BYTES / size):
            if len(longest := max(options.values(), key=len, default=[])) <= 2:
                break
            del longest[max(2, int(0.9 * len(longest))) :]

    @property
    def menus(self) -> dict[str, list[str]]:
        return {
            pick: [_TOGETHER.get(pick, "all") if option is None else option for option in options]
            for pick, options in self._options.items()
        }

    @property
    def left_out(self) -> str:
        cut = [
            f"{len(kept) - (None in kept):,} of {len(every) - (None in every):,} {pick} choices"
            for pick, kept in self._options.items()
            if len(kept) < len(every := self.chart.picks[pick])
        ]
        return f"The menus have {' and '.join(cut)}; result.plot.{self.chart.name}() draws any." if cut else ""


def _share_scales(layouts: list[dict[str, Any]]) -> None:
    """Scenarios are there to be compared, so they have one axis and one range of colours."""
    ranges, colours = defaultdict(list), [layout["coloraxis"] for layout in layouts if "coloraxis" in layout]
    for axis in (layout[name] for layout in layouts for name in ("xaxis", "yaxis")):
        if "autorangeoptions" in axis:
            ranges[axis["title"]["text"]].append(axis["autorangeoptions"])
    for options in ranges.values():
        ends = [end for option in options for end in option["include"]]
        for option in options:
            option["include"] = [min(ends), max(ends)]
    ends = [colour[end] for colour in colours for end in ("cmin", "cmax")]
    for colour in colours:
        colour.update(cmin=min(ends), cmax=max(ends))


def _naturally(name: str | None) -> list[Any]:
    """So that 2 comes before 10."""
    return [
        (len(part), part) if number % 2 else part.lower() for number, part in enumerate(re.split(r"(\d+)", name or ""))
    ]
