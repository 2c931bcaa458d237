"""Each firm's balance per zone and block, and each node's physical balance per slot.

For each firm, zone, commodity, state and block, with flows averaged over the block's slots:

    sales + shipments out + converter inputs + charge = output + shipments in + converter outputs + discharge

Its multiplier is what one more unit there is worth to the firm. For each node, commodity, state and slot, over
all firms, with load = demand x shape / mean(shape):

    load + all else taken out + flows out on lines = all that is put in + flows in on lines

Its multiplier is the wheeling fee, which firms pay on what they take out and earn on what they put in.
"""

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.market.building.builder import Builder
from eqrun.market.building.items import Items, Values
from eqrun.market.building.reach import reach
from eqrun.market.building.reading import Reading
from eqrun.problem.labels import Agent, Role
from eqrun.table import Table


class Balances:
    """Both kinds of row read: what is taken out - what is put in = 0."""

    def __init__(self, builder: Builder) -> None:
        self.builder = builder
        places, timeline = builder.places, builder.timeline
        is_first = places.zone == np.arange(places.count)
        self.holds = reach(builder.case, places)
        firm, zone = np.nonzero(self.holds & is_first)
        self._pair = np.full(self.holds.shape, -1, dtype=np.int32)
        self._pair[firm, zone] = np.arange(len(firm))
        firms = self._at(zone, zone).used_by(firm, places.firms)
        self._firm_rows = _padded(builder.rows("balance", firms, Grain.BLOCK, Role.BALANCE))

        # A lone node in a block of one slot needs no row: the firms' balances add up to it.
        has_slots = timeline.slots_in > 1
        place = np.flatnonzero(places.on_grid | (self.holds.any(axis=0) & has_slots.any()))
        zones = place[is_first[place]]
        self.operator = np.full(places.count, -1)
        self.operator[zones] = builder.owners(Agent.GRID, [places.zone_name(zone) for zone in zones])
        self._nodes = self._at(place, place).shared
        self._node = np.full(places.count, -1)
        self._node[place] = np.arange(len(place))
        needed = places.on_grid[place][:, None, None] | has_slots[timeline.block]
        self._node_rows = _padded(
            builder.rows("physical balance", self._nodes, Grain.SLOT, Role.WHEELING, where=needed)
        )

        # The two kinds of row add up to the same. A free variable restores full rank and centres the fee.
        needed = places.on_grid[zones][:, None, None] | has_slots
        items, free = self._at(zones, self.operator[zones]), (-np.inf, np.inf)
        imbalance = builder.variables("imbalance", items, Grain.BLOCK, Role.IMBALANCE, free, needed)
        self.withdraw(imbalance[:, :, timeline.block], zones, 1.0)

    def _at(self, place: np.ndarray, owner: np.ndarray) -> Items:
        places = self.builder.places
        return Items({"node": places.node_names(place), "commodity": places.commodity_names(place)}, owner, place)

    def may_take(self, place: np.ndarray) -> np.ndarray:
        """Items x firms: whether the firm may act at the item's place and can have the commodity there."""
        places = self.builder.places
        return (self.holds[:, place] & places.access[:, places.node[place]]).T

    def firm_rows(self, firm: np.ndarray, place: np.ndarray) -> np.ndarray:
        return self._firm_rows[self._pair[firm, self.builder.places.zone[place]]]

    def withdraw(self, variables: np.ndarray, place: np.ndarray, share: Values) -> None:
        """Enters flows per slot in the physical balance alone."""
        if len(self._nodes):
            self.builder.matrix.add(self._node_rows[self._node[place]], variables, share)

    def take(self, variables: np.ndarray, firm: np.ndarray, place: np.ndarray, share: Values = 1.0) -> None:
        """Enters a firm's flows per slot in both balances."""
        if not variables.size:
            return
        timeline = self.builder.timeline
        rows = self.firm_rows(firm, place)[:, :, timeline.block]
        self.builder.matrix.add(rows, variables, share / timeline.slots_in[timeline.block])
        self.withdraw(variables, place, share)

    def give(self, variables: np.ndarray, firm: np.ndarray, place: np.ndarray, share: Values = 1.0) -> None:
        self.take(variables, firm, place, -share)

    def load_fee(self, reading: Reading, place: np.ndarray) -> np.ndarray:
        """Per block, the wheeling fee on one unit of load."""
        timeline = self.builder.timeline
        if not len(self._nodes):
            return np.zeros((len(place), timeline.states, len(timeline.blocks)))
        fees = reading.price(self._node_rows[self._node[place]], Grain.SLOT) * timeline.load
        return np.add.reduceat(fees, np.flatnonzero(timeline.slot == 0), axis=2) / timeline.slots_in

    def tables(self, reading: Reading) -> dict[str, Table]:
        if not len(self._nodes):
            return {}
        fee = reading.price(self._node_rows[:-1], Grain.SLOT)
        return {"wheeling_fees": reading.table(self._nodes.keys, Grain.SLOT, fee=fee)}


def _padded(index: np.ndarray) -> np.ndarray:
    """With a last item that has no rows, which is the one that position -1 finds."""
    return np.concatenate([index, np.full((1, *index.shape[1:]), -1, dtype=index.dtype)])
