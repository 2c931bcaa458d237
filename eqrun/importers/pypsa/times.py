"""Snapshots, investment periods and scenarios as the blocks, periods and scenarios of a case.

A number that varies is an array of states x blocks, either of which may have a length of 1. All of PyPSA's scenarios
share their capacities. So where there is something to build, they branch from a first state in which nothing runs.
"""

from typing import Any

import numpy as np

from eqrun.case.model.timeline import NEGLIGIBLE
from eqrun.errors import CaseError, Fault
from eqrun.importers.pypsa.stored.tables import Series, Stored, Table

Values = Any  # a float, or an array of states x blocks


class Times:
    def __init__(self, stored: Stored, builds: bool) -> None:
        table = stored.tables.get("snapshots")
        key = next((key for key in ("timestep", "snapshot") if table and key in table.attributes), None)
        self._labels = labels = (table.texts(key) if key else table.names) if table and table.names else ["now"]
        of_snapshot = table.texts("period") if table and "period" in table.attributes else [""] * len(labels)
        self.periods = [name for name in dict.fromkeys(of_snapshot) if name]
        if not all(name.removesuffix(".0").isdecimal() for name in self.periods):
            raise CaseError([Fault(("period",), "investment periods must be years", table.file if table else None)])
        rows = [np.flatnonzero(np.array(of_snapshot) == period) for period in self.periods or [""]]
        self.scenarios = stored.scenarios
        self.has_root = builds and len(self.scenarios) > 1

        # Per state, its scenario and period. The root has those of the state after it.
        grid = np.indices((len(self.scenarios) or 1, len(rows))).reshape(2, -1)
        self.scenario, self.period = np.pad(grid, ((0, 0), (int(self.has_root), 0)))
        self.runs = (np.arange(len(self.period)) >= self.has_root)[:, None]
        self.year = np.array([float(name) for name in self.periods or ["nan"]])[self.period, None]

        # A shorter period is filled up with its last snapshot, at no weight.
        longest = max(map(len, rows))
        self._snapshot = np.array([np.pad(own, (0, longest - len(own)), "edge") for own in rows])[self.period]
        is_real = np.array([np.arange(longest) < len(own) for own in rows])[self.period]
        self.hours, self.stores, self.generators = (
            _weights(table, kind, len(labels))[self._snapshot] * is_real
            for kind in ("objective", "stores", "generators")
        )
        self.discounts, self._years = (self._by_period(stored, kind) for kind in ("objective", "years"))
        self.blocks = self._block_names([[labels[row] for row in own] for own in rows], longest)
        self.root = "build"
        while self.root in (*self.scenarios, *self.blocks):
            self.root += "_"

    def _by_period(self, stored: Stored, kind: str) -> np.ndarray:
        table = stored.tables.get("investment_periods")
        given = dict(zip(table.names, _weights(table, kind, len(table.names)), strict=True)) if table else {}
        weights = np.array([given.get(period, 1.0) for period in self.periods or [""]])
        if table and kind == "objective" and not weights.all():
            raise CaseError([Fault((kind,), "every period needs a weight above 0", table.file)])
        return weights

    def _block_names(self, labels: list[list[str]], count: int) -> list[str]:
        names = labels[0]
        if all(len(name) == 19 and name.endswith(":00") for name in names):
            names = [name[:-3] for name in names]
        is_sound = {"", "default", *self.periods, *self.scenarios}.isdisjoint(names) and len(set(names)) == count
        return names if is_sound and labels.count(labels[0]) == len(labels) else [f"t{at + 1}" for at in range(count)]

    @property
    def years(self) -> np.ndarray:
        """Per state, its weight in a global constraint."""
        return self._years[self.period, None]

    @property
    def counted(self) -> np.ndarray:
        """The hours that PyPSA's limits on energy count, for each hour that the case counts."""
        whole = self.hours.sum(axis=1, keepdims=True)
        return self.generators / np.where(self.hours > 0, self.hours, NEGLIGIBLE * whole)

    def in_states(self, by_scenario: np.ndarray) -> Values:
        """A static attribute."""
        is_same = len(by_scenario) == 1 or np.array_equal(by_scenario[1:], by_scenario[:-1], equal_nan=True)
        return float(by_scenario[0]) if is_same else by_scenario[self.scenario, None]

    def in_blocks(self, series: Series, default: float) -> np.ndarray:
        """Names x states x blocks."""
        numbers, labels = series.numbers, series.snapshots
        if labels and len(set(self._labels)) == len(self._labels) and set(labels) >= set(self._labels):
            row = {label: at for at, label in enumerate(labels)}
            numbers = numbers[:, [row[label] for label in self._labels]]
        elif labels and len(labels) < len(self._labels) and set(labels) < set(self._labels):
            row = {label: at for at, label in enumerate(labels)}
            numbers = np.pad(numbers, ((0, 0), (0, 1), (0, 0)), constant_values=default)
            numbers = numbers[:, [row.get(label, -1) for label in self._labels]]
        if numbers.shape[1] != len(self._labels):
            message = f"has {numbers.shape[1]} rows, but the network has {len(self._labels)} snapshots"
            raise CaseError([Fault((), message, series.file)])
        scenario = self.scenario[:, None] if len(numbers) > 1 else 0
        return np.ascontiguousarray(np.moveaxis(numbers[scenario, self._snapshot], 2, 0))

    def keys(self) -> dict[str, list[str]]:
        """Per state, the names that tell it from the others."""
        keys = {}
        if len(self.scenarios) > 1:
            names = list(self.scenarios)
            keys["scenario"] = [names[at] for at in self.scenario]
        if len(self.periods) > 1:
            keys["period"] = [self.periods[at] for at in self.period]
        for axis, names in keys.items() if self.has_root else ():
            names[0] = self.root if axis == "scenario" else f"{self.root}_period"
        return keys

    def by_scenario(self, value: Values) -> Any:
        """For what holds on a whole path."""
        if np.ndim(value) == 0:
            return value
        return dict(zip(self.keys()["scenario"][self.has_root :], value[self.has_root :, 0].tolist(), strict=True))

    def sections(self, has_stocks: bool) -> dict[str, Any]:
        sections: dict[str, Any] = {}
        periods = {name: {"discount": w} for name, w in zip(self.periods, self.discounts.tolist(), strict=False)}
        if self.has_root:
            periods = {f"{self.root}_period": {}} | (periods or {f"{self.root}_done": {}})
        if periods:
            sections["periods"] = periods
        if len(self.scenarios) > 1:
            parent = {"parent": self.root} if self.has_root else {}
            branches = {name: parent | {"probability": weight} for name, weight in self.scenarios.items()}
            sections["scenarios"] = ({self.root: {}} if self.has_root else {}) | branches
        has_durations = has_stocks and not np.array_equal(self.stores, self.hours)
        columns = {"hours": self.hours} | ({"duration": np.maximum(self.stores, NEGLIGIBLE)} if has_durations else {})
        listed = {
            field: hours[0].tolist() if (hours == hours[0]).all() else list(hours.T[:, :, None])
            for field, hours in columns.items()
        }
        blocks = {name: {field: listed[field][at] for field in listed} for at, name in enumerate(self.blocks)}
        return sections | {"blocks": blocks}


def _weights(table: Table | None, kind: str, count: int) -> np.ndarray:
    """Before version 0.18 there was one weight for all purposes."""
    column = next((key for key in (kind, "weightings") if table and table.names and key in table.attributes), None)
    if not table or not column:
        return np.ones(count)
    weights = table.numbers(column)[0]
    if len(wrong := np.flatnonzero(~(np.isfinite(weights) & (weights >= 0)))):
        message = f"must be 0 or more; found {weights[wrong[0]]:g}"
        raise CaseError([Fault((column,), message, table.file, table.line(wrong[0]))])
    return weights
