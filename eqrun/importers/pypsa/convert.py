"""A PyPSA network as a case with its tables."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from eqrun.errors import CaseError, Fault
from eqrun.importers import owners as shared
from eqrun.importers.pypsa.components.buses import add_buses, add_generators, add_loads
from eqrun.importers.pypsa.components.capacity import ever
from eqrun.importers.pypsa.components.grid import add_grid
from eqrun.importers.pypsa.components.limits import add_limits
from eqrun.importers.pypsa.components.links import add_links
from eqrun.importers.pypsa.components.storages import add_storage_units, add_stores
from eqrun.importers.pypsa.draft import Draft
from eqrun.importers.pypsa.layout import Layout
from eqrun.importers.pypsa.network import Network
from eqrun.importers.pypsa.ownership import add_owners
from eqrun.importers.pypsa.stored.source import open_source

_SECTIONS = ("nodes", "resources", "plants", "storages", "arcs", "lines", "demands")


class Imported(NamedTuple):
    data: dict[str, Any]
    tables: dict[str, bytes]  # by the names that `data` has for them
    sizes: dict[str, int]
    read: list[str]
    notes: list[Fault]


def convert(
    source: Path,
    stem: str,
    without: Collection[str] = (),
    owners: str | int | None = None,
    elasticity: float | None = None,
    price: float | Mapping[str, float] = 0.0,
) -> Imported:
    """The tables' names start with `stem`. `owners` is a table or a number; `price` is one, or one per load."""
    with open_source(source) as stored:
        network = Network(stored, without)
        if not network.buses:
            raise CaseError([Fault((), "has no buses", str(source))])
        draft = Draft(network)
        for add in (
            add_buses,
            add_generators,
            add_loads,
            add_storage_units,
            add_stores,
            add_links,
            add_grid,
            add_limits,
        ):
            add(draft)
        waived = network.refusals.settle(network.faults)
        if elasticity is not None:
            _make_elastic(draft, elasticity, price)
        firms, others = add_owners(draft, owners)
    sections = {section: draft.sections[section] for section in _SECTIONS if draft.sections[section]}
    parts = [fields for section in ("plants", "storages", "arcs") for fields in draft.sections[section].values()]
    has_others = any(fields.get("firm") == others or isinstance(fields.get("initial"), dict) for fields in parts)
    has_order = "storages" in sections or any(field.startswith("ramp") for fields in parts for field in fields)
    name = stored.about.get("name", "")
    layout = Layout(draft.times, stem)
    sections = {
        "firms": shared.firms(firms, others if has_others or not firms else None, elasticity),
        **draft.times.sections("storages" in sections),
        **sections,
    }
    data = {
        "version": 1,
        "name": name if name not in ("", "nan", "Unnamed Network") else source.absolute().stem,
        "units": {"price": "per MWh", "quantity": "MW"},
        "tables": {"decimal": "."},
        **({"chronological": True} if has_order else {}),
        **{section: layout.section(section, entries) for section, entries in sections.items()},
    }
    sizes = {section: len(entries) for section, entries in sections.items()}
    return Imported(data, layout.files(), sizes, stored.files, [*stored.notes, *network.notes, *waived])


def _make_elastic(draft: Draft, elasticity: float, price: float | Mapping[str, float]) -> None:
    """A load that is ever negative stays fixed."""
    loads = {
        name: load
        for name, load in draft.sections["demands"].items()
        if ever(load["quantity"] > 0) and not ever(load["quantity"] < 0)
    }
    if not loads:
        raise CaseError([Fault((), "the network has no load that could respond to a price", "--elasticity")])
    for name, load in loads.items():
        load |= {"price": price[name] if isinstance(price, Mapping) else price, "elasticity": elasticity}
