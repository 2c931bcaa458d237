"""Who owns each unit, and how the owners behave: what `--owners` and `--elasticity` mean in every import."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from eqrun.case.sheets.read import read_sheet
from eqrun.case.suggest import unknown
from eqrun.errors import CaseError, Fault

UNIT = ("gen", "generator", "unit", "plant", "name", "row", "asset")
BUS = ("bus", "node")
_FIRM = ("firm", "owner", "company")
_MOST_FIRMS = 1000
_NAMED = 8


class Column(NamedTuple):
    """One way for a table to say which units a row is about."""

    headings: tuple[str, ...]
    units: Callable[[str], Sequence[str] | None]
    missing: Callable[[str], str]  # the message for a cell that names none


def some_of(names: Sequence[str]) -> str:
    return ", ".join(names[:_NAMED]) + (f" and {len(names) - _NAMED} more" if len(names) > _NAMED else "")


def numbered(count: int) -> list[str]:
    return [f"firm{number + 1}" for number in range(count)]


def dealt(sizes: Mapping[str, float], count: int, has_more: bool = False) -> dict[str, str]:
    """The largest unit left goes to the smallest firm so far. With `has_more`, firms get other things too."""
    if not 0 < count <= (most := _MOST_FIRMS if has_more else len(sizes)):
        raise CaseError(
            [Fault((), f"must be from 1 to {most}{'' if has_more else ', the units that can produce'}", "--owners")]
        )
    totals, owners = dict.fromkeys(numbered(count), 0.0), {}
    for unit in sorted(sizes, key=lambda unit: -sizes[unit]):
        firm = owners[unit] = min(totals, key=totals.__getitem__)
        totals[firm] += sizes[unit]
    return owners


def from_table(path: str, columns: Sequence[Column], wording: str, notes: list[Fault]) -> dict[str, str]:
    """The first of `columns` that the table has names the units. `wording` lists them for the user."""
    valid = (*(heading for column in columns for heading in column.headings), *_FIRM)
    sheet = read_sheet(path, valid, likely=["owners"]).without_index()
    notes += sheet.notes
    strangers = [heading for heading, key in zip(sheet.header, sheet.keys, strict=True) if key not in valid]
    faults = [sheet.fault((), unknown("column", heading, valid)) for heading in strangers]
    found = [(column, key) for column in columns if (key := sheet.find(*column.headings)) is not None]
    if not found or (firm := sheet.find(*_FIRM)) is None:
        raise CaseError([*faults, sheet.fault((), f"needs the columns {wording} and `firm`")])
    (column, key), owners = found[0], dict[str, str]()
    for line, cells in zip(sheet.lines, sheet.rows, strict=True):
        if not (units := column.units(cells[key])):
            faults.append(sheet.fault((), column.missing(cells[key]), line))
        elif units[0] in owners or not cells[firm]:
            faults.append(sheet.fault((), f"{cells[key]!r} {'is repeated' if cells[firm] else 'has no firm'}", line))
        else:
            owners |= dict.fromkeys(units, cells[firm])
    if faults:
        raise CaseError(faults)
    return owners


def note_unowned(units: Sequence[str], path: str, notes: list[Fault]) -> None:
    if units:
        notes.append(Fault((), f"names no owner for {some_of(units)}; these take prices, as the fringe", path))


def others(option: str | int | None, owners: Collection[str]) -> str:
    """The name of the price-taking firm that has whatever has no owner."""
    name = "system" if option is None else "fringe"
    while name in owners:
        name += "_"
    return name


def firms(owners: Iterable[str], others: str | None, elasticity: float | None) -> dict[str, dict[str, Any]]:
    """Owners play Cournot where there is a demand curve to play on."""
    ordered = sorted(set(owners), key=lambda name: (len(name), name))
    found = {firm: {"market_power": int(elasticity is not None)} for firm in ordered}
    return found | ({others: {"market_power": 0}} if others else {})
