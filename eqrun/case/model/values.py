"""Turn a number that varies into an array over states and blocks or slots."""

import numpy as np

from eqrun.case import limits
from eqrun.case.model.fields import Grain, Varying
from eqrun.case.model.series import Series
from eqrun.case.model.timeline import Timeline
from eqrun.case.model.top_level import Spec
from eqrun.case.suggest import unknown
from eqrun.errors import CaseError, Fault, FieldPath


class Values:
    """Resolves the varying numbers of one case, each once."""

    def __init__(self, spec: Spec, timeline: Timeline) -> None:
        self.timeline = timeline
        self.axes: dict[str, tuple[str, int]] = {}
        named = {"scenarios": timeline.scenarios, "periods": timeline.periods, "blocks": timeline.blocks}
        # A name that the user gave hides a default one: blocks may be called `base` or `1`.
        for axis in sorted(named, key=lambda axis: axis in spec.model_fields_set):
            self.axes.update({name: (axis, position) for position, name in enumerate(named[axis])})
        self._positions = {
            kind: {name: position for name, (axis, position) in self.axes.items() if axis == kind} for kind in named
        }
        self._first_slot = np.concatenate([[0], np.cumsum(timeline.slots_in)])
        self._latest: tuple[list[str], str, np.ndarray | None] = [], "", None
        self._resolved: dict[tuple[int, Grain], tuple[Varying, np.ndarray]] = {}

    def width(self, grain: Grain) -> int:
        """The number of cells in one state."""
        if grain is Grain.SLOT:
            return len(self.timeline.block)
        return len(self.timeline.blocks) if grain is Grain.BLOCK else 1

    def resolve(
        self, value: Varying, grain: Grain, path: FieldPath = (), needed: np.ndarray | None = None
    ) -> np.ndarray | float:
        """A plain number as it is; anything else as states x cells, with 0 in states that need no value."""
        if isinstance(value, (float, int)):
            return value
        if (id(value), grain) not in self._resolved:
            array = self.laid_out(value, grain, path)
            if (missing := np.isnan(array)).any():
                self._require(missing, grain, path, needed)
                array[missing] = 0.0
            # The value is kept too, so that no other object can take its id.
            self._resolved[id(value), grain] = value, array
        return self._resolved[id(value), grain][1]

    def laid_out(self, value: Varying, grain: Grain, path: FieldPath) -> np.ndarray:
        """States x cells, with NaN where there is no value."""
        array = np.full((self.timeline.states, self.width(grain)), np.nan)
        self._fill(array, value, np.arange(self.timeline.states), range(len(self.timeline.blocks)), grain, path)
        return array

    def _fill(
        self, array: np.ndarray, value: Varying, states: np.ndarray, blocks: range, grain: Grain, path: FieldPath
    ) -> None:
        """Write from the general to the particular, so that the nearest value is the one that stays."""
        if isinstance(value, Series):
            if self._fill_series(array, value, states, blocks, grain):
                return
            value = dict(value)
        if not isinstance(value, dict):
            if isinstance(value, list):
                self._check_list(value, blocks, grain, path)
            array[states, self._cells(blocks, grain)] = value
            return
        if "default" in value:
            self._fill(array, value["default"], states, blocks, grain, (*path, "default"))
        if len(value) > 8 and (series := _as_series(value)) and self._fill_series(array, series, states, blocks, grain):
            return
        axis, keys = self._axis(value, grain, path)
        if axis == "periods":
            states = states[np.argsort(self.timeline.period[states], kind="stable")]
            edges = np.searchsorted(self.timeline.period[states], np.arange(len(self.timeline.periods) + 1))
        for position, key in keys:
            some_states, some_blocks = states, blocks
            if axis == "scenarios":
                some_states = states[slice(*states.searchsorted(self.timeline.subtree[position]))]
            elif axis == "periods":
                some_states = states[edges[position] : edges[position + 1]]
            elif position in blocks:
                some_blocks = range(position, position + 1)
            else:
                continue
            self._fill(array, value[key], some_states, some_blocks, grain, (*path, key))

    def _fill_series(self, array: np.ndarray, series: Series, states: np.ndarray, blocks: range, grain: Grain) -> bool:
        """Writes it in one go. False if its names are not all of one axis that the grain allows."""
        timeline, (axis, positions) = self.timeline, self._placed(series.names)
        if positions is None:
            return False
        numbers = np.full(len(getattr(timeline, axis)), np.nan)
        numbers[positions] = series.numbers
        cells = self._cells(blocks, grain)
        if axis == "scenarios":
            numbers = timeline.inherited(numbers)[timeline.scenario[states], None]
        elif axis == "periods":
            numbers = numbers[timeline.period[states], None]
        elif grain in (Grain.BLOCK, Grain.SLOT):
            numbers = (numbers[timeline.block] if grain is Grain.SLOT else numbers)[cells]
        else:
            return False
        if (gaps := np.isnan(numbers)).any():
            numbers = np.where(gaps, array[states, cells], numbers)
        array[states, cells] = numbers
        return True

    def _placed(self, names: list[str]) -> tuple[str, np.ndarray | None]:
        """The names' axis and positions. One series tends to have the names of the one before."""
        if names is not self._latest[0] and names != self._latest[0]:
            axis = self.axes.get(names[0], ("", 0))[0]
            positions = list(map(self._positions.get(axis, {}).get, names))
            self._latest = names, axis, None if None in positions else np.array(positions)
        return self._latest[1:]

    def _cells(self, blocks: range, grain: Grain) -> slice:
        if grain is Grain.SLOT:
            return slice(self._first_slot[blocks.start], self._first_slot[blocks.stop])
        return slice(blocks.start, blocks.stop) if grain is Grain.BLOCK else slice(None)

    def _axis(self, value: dict[str, Varying], grain: Grain, path: FieldPath) -> tuple[str, list[tuple[int, str]]]:
        """What the mapping's keys are, and the keys in the timeline's order."""
        names = [key for key in value if key != "default"]
        if strangers := [key for key in names if key not in self.axes][: limits.FAULTS_PER_VALUE]:
            kind = "scenario, period or block"
            raise CaseError(Fault((*path, key), unknown(kind, key, [*self.axes, "default"])) for key in strangers)
        examples = {self.axes[key][0]: key for key in names}
        if len(examples) > 1:
            mixed = " and ".join(f"{axis} ({key})" for axis, key in examples.items())
            raise CaseError([Fault(path, f"mixes {mixed}; put one kind inside the other")])
        if "blocks" in examples and grain not in (Grain.BLOCK, Grain.SLOT):
            raise CaseError([Fault(path, f"holds for a whole period, so it cannot vary by block ({names[0]})")])
        return next(iter(examples), ""), sorted((self.axes[key][1], key) for key in names)

    def _check_list(self, value: list[float], blocks: range, grain: Grain, path: FieldPath) -> None:
        if grain is not Grain.SLOT:
            raise CaseError([Fault(path, "cannot vary by slot, so it takes no list; write {name: value, ...}")])
        if len(blocks) > 1:
            raise CaseError([Fault(path, "a list gives one value per slot, so it must stand under a block's name")])
        if len(value) != (slots := self.timeline.slots_in[blocks.start]):
            block = self.timeline.blocks[blocks.start]
            raise CaseError([Fault(path, f"has {len(value)} values, but block {block!r} has {slots} slots")])

    def _require(self, missing: np.ndarray, grain: Grain, path: FieldPath, needed: np.ndarray | None) -> None:
        timeline = self.timeline
        if needed is None:
            needed = {Grain.ROOT: timeline.is_root, Grain.LEAF: timeline.is_leaf}.get(grain)
        missing = missing if needed is None else missing & needed[:, None]
        if not missing.any():
            return
        state, cell = np.argwhere(missing)[0]
        where = [] if missing[:, cell].all() and not missing[state].all() else [timeline.name(state)]
        if not missing[state].all():
            where.append(f"block {timeline.blocks[timeline.block[cell] if grain is Grain.SLOT else cell]}")
        raise CaseError([Fault(path, f"has no value for {', '.join(where)}; add one, or a `default`")])


def _as_series(value: dict[str, Varying]) -> Series | None:
    """A mapping of plain numbers, less its default."""
    named = {**value}
    named.pop("default", None)
    return Series(list(named), np.array(list(named.values()))) if set(map(type, named.values())) == {float} else None
