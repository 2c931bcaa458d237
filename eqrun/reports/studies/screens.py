"""What `structures` and `merger` share: the firms without which an area's load cannot be met."""

import numpy as np

from eqrun.reports import figures
from eqrun.reports.contents import Chart, Figure, Section
from eqrun.reports.listing import Column, Listing, largest_first, listing
from eqrun.reports.wording import percent
from eqrun.results.cells import positions
from eqrun.results.result import Result, columns
from eqrun.results.units import HOURS, PLAIN, Unit
from eqrun.table import Table, names, numbers

HHI = Unit(noise=0.5, scales=False, places=0)
SCREENS = (  # heading, column and unit
    ("HHI by sales", "hhi", HHI),
    ("HHI by capacity", "hhi_capacity", HHI),
    ("lowest residual supply index", "rsi", PLAIN),
    ("some firm is pivotal", "pivotal_share", HOURS),
)
NOTE = (
    "The HHI is the sum of the squared shares in percent, so a monopoly has 10,000. A firm's residual supply index is "
    "what its rivals and imports can supply, over the competitive load. Below 1 the firm is pivotal: it is needed."
)


def _pivotal(result: Result, column: str, label: str) -> tuple[Table, np.ndarray]:
    """The table, and its pivotal rows with this label, the most often first."""
    table = columns(result, "pivotal")
    share, by_index = numbers(table, "pivotal_share"), largest_first(-numbers(table, "rsi"))
    chosen = (positions(table, column, [label]) == 0) & (share > 0)
    return table, by_index[largest_first(share[by_index], chosen[by_index])]


def _area(table: Table, row: int | np.integer) -> str:
    area, level, commodity = (names(table, key) for key in ("area", "level", "commodity"))
    place = "the whole market" if level.at(row) == "market" else area.at(row)
    return f"{place} ({commodity.at(row)})" if np.ptp(commodity.codes) else place


def pivotal_finding(result: Result, column: str, label: str) -> str:
    table, order = _pivotal(result, column, label)
    if not len(order):
        return "no firm is pivotal anywhere"
    firm, share = names(table, "firm"), numbers(table, "pivotal_share")[order[0]]
    others = len(set(firm.codes[order])) - 1
    more = f", and {others:,} other {'firm is' if others == 1 else 'firms are'} pivotal somewhere" * bool(others)
    return f"{firm.at(order[0])} is pivotal in {_area(table, order[0])} for {percent(share)} of the hours{more}"


def pivotal_section(result: Result, column: str, labels: dict[str, str]) -> Section:
    """`labels` has the values of `column` to show, and what the page calls them."""
    if "pivotal" not in result.table_names:
        return Section("Pivotal firms", [])
    areas = columns(result, "areas")

    def draw() -> Figure | None:
        rows = {name: np.flatnonzero(positions(areas, column, [label]) == 0) for label, name in labels.items()}
        indexes = {name: {_area(areas, row): numbers(areas, "rsi")[row] for row in own} for name, own in rows.items()}
        last = list(indexes.values())[-1]
        tightest = [area for area in sorted(last, key=last.__getitem__) if np.isfinite(last[area])]
        series = {name: np.array([found.get(area, np.nan) for area in tightest]) for name, found in indexes.items()}
        series = {name: np.where(np.isfinite(index), index, np.nan) for name, index in series.items()}
        colours = [figures.GREY, figures.BLUE, figures.PALETTE[2]][len(series) == 1 :]
        if drawn := figures.bars(tightest, series, "lowest residual supply index", PLAIN, colours=colours):
            line = {"color": figures.RED, "dash": "dash", "width": 1.5}
            drawn["layout"]["shapes"] = [
                {"type": "line", "x0": 1, "x1": 1, "y0": 0, "y1": 1, "yref": "paper", "line": line, "layer": "below"}
            ]
        return drawn

    parts: list[Chart | Listing | None] = [
        Chart("residual_supply", "Residual supply by area", draw, note="Left of the dashed line, some firm is pivotal.")
    ]
    for label, name in labels.items():
        table, order = _pivotal(result, column, label)
        shown = [Column(key, table[key], optional=key == "commodity") for key in ("firm", "commodity", "level", "area")]
        shown += [
            Column("lowest residual supply index", table["rsi"], PLAIN),
            Column("pivotal for", table["pivotal_share"], HOURS),
        ]
        parts.append(listing(f"Pivotal firms: {name}", shown, order))
    return Section("Pivotal firms", parts)
