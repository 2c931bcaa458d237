"""Who owns each generator."""

import re

from eqrun.case.sheets.read import read_sheet
from eqrun.case.suggest import unknown
from eqrun.errors import CaseError, Fault
from eqrun.importers.matpower.source import Row, Source

_GENERATOR = ("gen", "generator", "unit", "plant", "name", "row")
_BUS = ("bus", "node")
_FIRM = ("firm", "owner", "company")


def dealt(generators: list[Row], firms: int) -> dict[int, str]:
    """Per generator's number, its firm. The largest unit left goes to the smallest firm so far."""
    units = sorted((row for row in generators if row["PMAX"] > 0), key=lambda row: -row["PMAX"])
    if not 0 < firms <= len(units):
        raise CaseError([Fault((), f"must be from 1 to {len(units)}, the units that can produce", "--firms")])
    sizes = dict.fromkeys((f"firm{number + 1}" for number in range(firms)), 0.0)
    owners = {}
    for row in units:
        firm = owners[row.number] = min(sizes, key=sizes.__getitem__)
        sizes[firm] += row["PMAX"]
    return owners


def from_table(path: str, source: Source) -> dict[int, str]:
    """The table names a generator by its row in mpc.gen, as `3` or `gen3`, or all generators at a bus."""
    valid = (*_GENERATOR, *_BUS, *_FIRM)
    sheet = read_sheet(path, valid, likely=["owners"]).without_index()
    source.notes += sheet.notes
    strangers = [heading for heading, key in zip(sheet.header, sheet.keys, strict=True) if key not in valid]
    faults = [sheet.fault((), unknown("column", heading, valid)) for heading in strangers]
    unit, bus, firm = (sheet.find(*keys) for keys in (_GENERATOR, _BUS, _FIRM))
    if (key := bus if unit is None else unit) is None or firm is None:
        raise CaseError([*faults, sheet.fault((), "needs the columns `gen` (or `bus`) and `firm`")])
    named: dict[str, list[int]] = {}
    for row in source.rows("gen"):
        named.setdefault(f"{row['GEN_BUS']:.15g}" if unit is None else str(row.number), []).append(row.number)
    owners: dict[int, str] = {}
    for line, cells in zip(sheet.lines, sheet.rows, strict=True):
        numbers = named.get(re.sub(r"(?i)^(gen|bus|g)[ _]?", "", cells[key]).removesuffix(".0"))
        if not numbers:
            what = f"at bus {cells[key]!r}" if unit is None else f"{cells[key]!r}; they count from 1 to {len(named)}"
            faults.append(sheet.fault((), f"mpc.gen has no generator {what}", line))
        elif numbers[0] in owners or not cells[firm]:
            faults.append(sheet.fault((), f"{cells[key]!r} {'is repeated' if cells[firm] else 'has no firm'}", line))
        else:
            owners |= dict.fromkeys(numbers, cells[firm])
    if faults:
        raise CaseError(faults)
    return owners
