"""Screens for market power that rest on capacity: residual supply, pivotal hours and HHI. A cartel is one seller.

    residual supply index = min(rivals' capacity in the area + import limit, all rivals' capacity) / the area's load

The load is that of perfect competition, since a seller who withholds would otherwise look less needed.
"""

import numpy as np
import scipy.sparse as sp

from eqrun.analysis.comparison.welfare import Consumers
from eqrun.analysis.structures.areas import areas
from eqrun.analysis.structures.capacities import Capacities
from eqrun.analysis.study import cartels, mean, ratio
from eqrun.case.case import Case
from eqrun.case.model.fields import Grain
from eqrun.table import Coded, Table, concatenate

_PIVOTAL = 1 - 1e-6  # an index that is 1 but for the load's last digits is not below 1
_NO_LOAD = 1e-7  # of the largest
_TRANSPORT = 0.8  # an arc with a lower efficiency is taken to turn one form of energy into another


def joined_sectors(case: Case) -> list[str]:
    """A warning if nodes that hold different things, such as power and heat, are added up as one commodity."""
    efficiency = case.stack([arc.efficiency for arc in case.spec.arcs.values()], Grain.SLOT)
    converts = (efficiency.max(axis=(1, 2)) > 1) | (efficiency.max(axis=(1, 2)) < _TRANSPORT)
    found = [name for (name, arc), does in zip(case.spec.arcs.items(), converts, strict=True) if does or arc.byproducts]
    if not found:
        return []
    return [
        f"arcs such as {found[0]} join sectors, but mean prices, HHIs and residual supply add up the nodes of a "
        "commodity unit for unit. Read the prices by demand, and take the screens as rough"
    ]


class Screens:
    def __init__(self, side: Consumers, competitive: Consumers) -> None:
        case, timeline = side.case, side.case.timeline
        capacities = Capacities(case, side.result)
        self._places = places = capacities.places
        self._timeline, self._sellers = timeline, Coded.of(list(cartels(case).values()))
        self._sources, self._links = capacities.sources(), capacities.links()
        hours = (timeline.probability[:, None] * (case.hours / timeline.slots_in)[:, timeline.block]).ravel()
        self._time = hours / hours.sum()  # per cell, its share of the expected hours

        demands = list(case.spec.demands.values())
        bought = competitive.quantity.reshape(len(demands), *case.hours.shape)[:, :, timeline.block] * timeline.load
        found = areas(case, places, self._links)
        load = found.members[:, places.of(demands)] @ bought.reshape(len(demands), len(hours))
        load[load <= _NO_LOAD * load.max(initial=0.0)] = 0.0
        imports = found.entered_by(self._links) @ self._links.limit
        is_pocket = np.array(found.keys["level"].tolist()) == "pocket"
        kept = (load > np.where(is_pocket[:, None], imports, 0.0)).any(axis=1)
        self._areas, self._load, self._imports = found.only(kept), load[kept], imports[kept]
        self._measure()

    def _measure(self) -> None:
        sources, links, areas, sellers = self._sources, self._links, self._areas, self._sellers
        commodity, entering = areas.keys["commodity"].codes, areas.entered_by(links)
        inside = sp.csr_array(areas.members[:, sources.place])
        is_market = areas.keys["level"].codes == 0
        markets = inside[np.flatnonzero(is_market)]
        owner = np.append(sellers.codes, -1)[sources.owner]
        self._index = np.full(self._load.shape, np.inf)  # per area and cell, of the seller who is needed most
        owned, squares = np.zeros((2, *self._load.shape))
        self._lowest, self._pivotal = np.zeros((2, len(sellers.names)))
        self._by_seller: list[Table] = []
        for seller in range(len(sellers.names)):
            own, rival = owner == seller, sellers.codes != seller
            supplying, carrying = sources.users @ rival, links.users @ rival
            # Where a seller controls neither capacity nor a way in, it is needed no more than in the whole market.
            at = np.flatnonzero(is_market | (inside @ ~supplying > 0) | (entering @ ~carrying > 0))
            everywhere = _total(markets, sources.limit, supplying)[np.searchsorted(commodity[is_market], commodity[at])]
            nearby = _total(inside[at], sources.limit, supplying) + _total(entering[at], links.limit, carrying)
            index = np.where(self._load[at] > 0, ratio(np.minimum(nearby, everywhere), self._load[at]), np.inf)
            capacity = _total(inside[at], sources.limit, own)
            self._index[at] = np.minimum(self._index[at], index)
            owned[at] += capacity
            squares[at] += capacity**2
            self._lowest[seller] = index.min(initial=np.inf)
            self._pivotal[seller] = (index < _PIVOTAL).any(axis=0) @ self._time
            keys = {name: key[at] for name, key in areas.keys.items()}
            self._by_seller.append(keys | {"capacity": capacity @ self._time} | self._over_time(index))
        self._hhi = 1e4 * ratio(squares, np.where(np.isfinite(owned), owned**2, 0.0))

    def _over_time(self, index: np.ndarray) -> Table:
        return {"rsi": index.min(axis=1), "pivotal_share": (index < _PIVOTAL) @ self._time}

    def lowest_by_block(self) -> np.ndarray:
        """Commodities x states x blocks: the index in the tightest area and slot."""
        timeline = self._timeline
        lowest = np.full((len(self._places.commodities), len(self._time)), np.inf)
        np.minimum.at(lowest, self._areas.keys["commodity"].codes, self._index)
        per_slot = lowest.reshape(len(lowest), timeline.states, -1)
        return np.minimum.reduceat(per_slot, np.flatnonzero(timeline.slot == 0), axis=2)

    def overall(self) -> dict[str, float]:
        markets = self._areas.keys["level"].codes == 0
        return {
            "rsi": float(self._index.min(initial=np.inf)),
            "pivotal_share": float((self._index < _PIVOTAL).any(axis=0) @ self._time),
            "hhi_capacity": float(mean(self._hhi[markets], self._load[markets] * self._time, (0, 1))),
        }

    def by_firm(self) -> Table:
        """In the order of the case's firms, over all areas."""
        return {"rsi": self._lowest[self._sellers.codes], "pivotal_share": self._pivotal[self._sellers.codes]}

    def tables(self) -> dict[str, Table]:
        means = {"load": self._load @ self._time, "import_limit": self._imports @ self._time}
        hhi = mean(self._hhi, self._load * self._time, 1)
        firms = [
            {"firm": Coded(np.full(len(rows["rsi"]), firm), self._places.firms)} | rows
            for firm, rows in enumerate(self._by_seller[seller] for seller in self._sellers.codes)
        ]
        return {
            "areas": {**self._areas.keys, **means, "hhi_capacity": hhi, **self._over_time(self._index)},
            "pivotal": concatenate(firms),
        }


def _total(members: sp.csr_array, limit: np.ndarray, counted: np.ndarray) -> np.ndarray:
    """Drops what is not counted before it multiplies, because 0 times an unlimited capacity is not a number."""
    chosen = sp.csr_array(members.multiply(counted))
    chosen.eliminate_zeros()
    return chosen @ limit
