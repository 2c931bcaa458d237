"""A network's components, with every attribute at its value or its default."""

import re
from collections import Counter
from collections.abc import Callable, Collection
from functools import cached_property
from typing import Any

import numpy as np

from eqrun.case.suggest import unknown
from eqrun.errors import Fault
from eqrun.importers.owners import some_of
from eqrun.importers.pypsa import attributes
from eqrun.importers.pypsa.refusals import Refusal, Refusals
from eqrun.importers.pypsa.stored.tables import Stored, Table
from eqrun.importers.pypsa.times import Times, Values

_FLAGS = {"true": True, "1": True, "1.0": True, "false": False, "0": False, "0.0": False}
# Attributes of PyPSA's first versions. It ignores them today, although they meant something to their author.
_OUTDATED = ("dispatch", "source", "p_max_pu_fixed", "p_min_pu_fixed")
_IGNORED = "is from an early version of PyPSA, and is ignored, as PyPSA ignores it today"


class Network:
    def __init__(self, stored: Stored, waived: Collection[str]) -> None:
        self.stored, self.refusals = stored, Refusals(waived)
        self.faults: list[Fault] = []
        self.notes: list[Fault] = []
        self.components = {kind: Component(self, kind, table) for kind, table in stored.tables.items()}
        self.times = Times(stored, any(part.is_extendable for kind in attributes.ASSETS for part in self.all(kind)))
        self.buses = {bus.name: bus for bus in self.all("buses")}
        self._check_version()

    def all(self, kind: str) -> list["Part"]:
        return self.components[kind].parts if kind in self.components else []

    def in_use(self, kind: str) -> list["Part"]:
        return [part for part in self.all(kind) if part.active is True or np.any(part.active)]

    def _check_version(self) -> None:
        about, path = self.stored.about, self.stored.path
        written = about.get("pypsa_version", "")
        version = tuple(map(int, re.findall(r"\d+", written)[:2]))
        known = ".".join(map(str, attributes.VERSION))
        if version > attributes.VERSION:
            self.notes.append(Fault((), f"is from PyPSA {written}; attributes newer than {known} are not read", path))
        if version and version < (1, 0):
            changed = self._changed_since_0()
            message = f"is from PyPSA {written}, and is read as PyPSA {known} reads it, so "
            self.notes += [Fault((), message + change, path) for change in changed]
        if about.get("co2_limit", "") not in ("", "nan", "None"):
            self.notes.append(Fault(("co2_limit",), f"{_IGNORED}; use a global constraint", path))

    def _changed_since_0(self) -> list[str]:
        changed = []
        tables = {kind: table for kind, table in self.stored.tables.items() if kind in attributes.ASSETS}
        if any("p_set" in table.attributes for table in tables.values()):
            changed.append("a constant p_set fixes the dispatch. To leave it free, add --without p_set")
        flags = {"storage_units": "cyclic_state_of_charge_per_period", "stores": "e_cyclic_per_period"}
        if self.times.periods and any(flags[kind] not in tables[kind].attributes for kind in flags.keys() & tables):
            changed.append("storage is cyclic in each period only where the file says so")
        return changed


class Component:
    """One of the network's tables. It works out an attribute for all its rows when the first is asked for."""

    def __init__(self, network: Network, kind: str, table: Table) -> None:
        self.network, self.kind, self.table = network, kind, table
        self._known: dict[tuple[str, str], list[Any]] = {}

    @cached_property
    def parts(self) -> list["Part"]:
        table, network = self.table, self.network
        parts = [Part(self, row, name) for row, name in enumerate(table.names)]
        counts = Counter(table.names)
        for part in {part.name: part for part in parts if counts[part.name] > 1 or not part.name}.values():
            part.fault("name", "is repeated" if part.name else "is empty")
        for attribute in table.curves():
            cause = f"a piecewise {attribute} cannot be carried"
            network.refusals.add(Refusal("piecewise", cause, f"the plain {attribute} holds", table.file))
        for attribute in _OUTDATED if self.kind == "generators" and "carrier" not in table.attributes else ():
            if attribute in table.attributes:
                network.notes.append(Fault((attribute,), _IGNORED, table.file))
        return parts

    def column(self, form: str, attribute: str) -> list[Any]:
        if (form, attribute) not in self._known:
            readers: dict[str, Callable[[str], list[Any]]] = {
                "text": self._texts,
                "flag": self._flags,
                "value": self._values,
            }
            self._known[form, attribute] = readers[form](attribute)
        return self._known[form, attribute]

    def _texts(self, attribute: str) -> list[str]:
        given = self.table.texts(attribute) if attribute in self.table.attributes else [""] * len(self.table.names)
        return [text or attributes.TEXTS.get((self.kind, attribute), "") for text in given]

    def _flags(self, attribute: str) -> list[bool]:
        texts, default = self._texts(attribute), bool(attributes.default(self.kind, attribute))
        for part, text in zip(self.parts, texts, strict=True):
            if text and text.lower() not in _FLAGS:
                part.fault(attribute, f"must be True or False; found {text!r}")
        return [_FLAGS.get(text.lower(), default) for text in texts]

    def _values(self, attribute: str) -> list[Values]:
        table, times, default = self.table, self.network.times, attributes.default(self.kind, attribute)
        values: list[Values] = [default] * len(table.names)
        if self.kind != "loads" and attribute == "p_set" and self.network.refusals.frees_dispatch:
            return values
        if attribute in table.attributes:
            static = table.numbers(attribute)
            static = np.where(np.isnan(static), default, static)
            values = static[0].tolist() if len(static) == 1 else [times.in_states(column) for column in static.T]
        if not attributes.may_vary(attribute) or not (series := table.series(attribute)):
            return values
        rows = {name: row for row, name in enumerate(table.names)}
        for name, numbers in zip(series.names, times.in_blocks(series, default), strict=True):
            if name not in rows:
                continue
            if default == default and (gaps := np.isnan(numbers)).any():
                # A scenario without a series of its own is saved as one long gap.
                if not times.scenarios or (gaps.any(axis=1) != gaps.all(axis=1)).any():
                    cause, otherwise = f"{attribute} has empty cells", "the static value holds there"
                    self.network.refusals.add(Refusal("gaps", cause, otherwise, series.file), name)
                numbers = np.where(gaps, values[rows[name]], numbers)
            values[rows[name]] = numbers
        if strangers := [name for name in series.names if name not in rows]:
            message = f"has columns that name none of the {self.kind}, and are left out: {some_of(strangers)}"
            self.network.notes.append(Fault((), message, series.file))
        return values


class Part:
    """One row of a table, such as a generator."""

    def __init__(self, component: Component, row: int, name: str) -> None:
        self._component, self._row, self.name = component, row, name
        self.network, self.kind, self.attributes = component.network, component.kind, component.table.attributes

    def __getitem__(self, attribute: str) -> Values:
        return self._component.column("value", attribute)[self._row]

    def text(self, attribute: str) -> str:
        return self._component.column("text", attribute)[self._row]

    def flag(self, attribute: str) -> bool:
        return self._component.column("flag", attribute)[self._row]

    def number(self, attribute: str) -> float:
        """For what the case cannot let vary."""
        if isinstance(value := self[attribute], float):
            return value
        self.refuse(attribute, "cannot differ between scenarios", "the first scenario's value holds in all")
        return float(value[0, 0])

    def within(self, attribute: str, holds: Callable[[Any], Any], wording: str) -> Values:
        """The default stands in for values that the case cannot take."""
        fits = holds(value := self[attribute])
        if fits is True or np.all(fits):
            return value
        default = attributes.default(self.kind, attribute)
        self.refuse(attribute, f"can be carried only if it is {wording}", f"it is {default:g} where it is not")
        return np.where(fits, value, default)[()]

    def bus(self, attribute: str = "bus") -> str:
        if (name := self.text(attribute)) in (buses := self.network.buses):
            return name
        # pandas writes a column of whole numbers with decimals if one of its cells is empty.
        if name.removesuffix(".0") in buses:
            return name.removesuffix(".0")
        self.fault(attribute, unknown("bus", name, buses) if name else "is missing")
        return next(iter(buses))

    @cached_property
    def carrier(self) -> str:
        """Stores and branches take their bus's by default."""
        own = self.text("carrier")
        if own or self.kind not in ("stores", "links", "lines"):
            return own
        return self.network.buses[self.bus("bus" if self.kind == "stores" else "bus0")].text("carrier")

    @cached_property
    def is_extendable(self) -> bool:
        return self.flag(f"{attributes.NOMINAL[self.kind]}_extendable") and self.flag("active")

    @cached_property
    def active(self) -> Any:
        """True or false, or one of these per state."""
        times = self.network.times
        if not self.flag("active") or not (times.periods or times.has_root):
            return self.flag("active")
        if not times.periods or self.kind == "loads":
            return times.runs
        built = self.number("build_year")
        return times.runs & (built <= times.year) & (times.year < built + self.number("lifetime"))

    def fault(self, attribute: str, message: str) -> None:
        self.network.faults.append(self._about(attribute, message))

    def warn(self, attribute: str, message: str) -> None:
        self.network.notes.append(self._about(attribute, message))

    def _about(self, attribute: str, message: str) -> Fault:
        table = self._component.table
        return Fault((self.kind, self.name, attribute), message, table.file, table.line(self._row))

    def refuse(self, feature: str, cause: str, otherwise: str) -> None:
        table = self._component.table
        self.network.refusals.add(Refusal(feature, cause, otherwise, table.file), self.name, table.line(self._row))
