"""Market power under a price cap. Sellers face min(cap, p(quantity)), which has a kink where p meets the cap.

In a capped market, strategic sellers keep a share of their usual mark-ups. With the position as in `conduct.py`:

    mark-up = share x (market_power x -dp/dq + price_response) x position
    price   = cap - discount

    share >= 0      and   rationed >= 0              one of them is 0
    discount >= 0   and   1 - share + rationed >= 0  one of them is 0

So the share is 0 under rationing, 1 below the cap, and anywhere between at the kink. Any such share meets a firm's own
conditions there; taking the same for all is the rule that picks an equilibrium. A firm's revenue lies below its tangent
wherever its position is 0 or more, so those conditions are sufficient. `short_positions.py` checks the other firms.

The last `rationed` changes no solution. It makes the mapping monotone for equal firms. For unequal ones no mapping can
be, since their different mark-ups all vanish at once.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from eqrun.case.model.fields import Grain
from eqrun.errors import Fault
from eqrun.market.building.builder import Builder, Measure
from eqrun.market.building.items import spread
from eqrun.market.demand.conduct import Conduct
from eqrun.problem.labels import Role
from eqrun.problem.terms import Term

_FIRST_SHARE = 0.25  # where a search starts. From 1, an isoelastic curve's mark-ups can exceed its price and mislead it


@dataclass(frozen=True, eq=False, repr=False)
class _Markups:
    """On the markets' shares, then the wanted quantities of the isoelastic ones, then all sales to these markets."""

    slope: np.ndarray  # per market, -dp/dq at the kink
    curved: np.ndarray  # the isoelastic markets
    kink: np.ndarray  # per isoelastic market
    bend: np.ndarray  # per isoelastic market, the elasticity of its slope
    sold_in: np.ndarray  # per sale, its market
    weight: np.ndarray  # per sale, as are the rest
    power: np.ndarray
    response: np.ndarray
    totals: sp.csr_array  # sales x sales
    forward: np.ndarray
    name = "a price_cap under market power"

    def at(self, levels: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Per sale: the share, its market's -dp/dq, and the position."""
        share, wanted, sales = np.split(levels, np.cumsum([len(self.slope), len(self.curved)]))
        slope = self.slope.copy()
        slope[self.curved] *= (wanted / self.kink) ** self.bend
        return share[self.sold_in], slope[self.sold_in], self.totals @ sales - self.forward

    def value(self, levels: np.ndarray) -> np.ndarray:
        share, slope, position = self.at(levels)
        markup = self.weight * share * (self.power * slope + self.response) * position
        return np.concatenate([np.zeros(len(levels) - len(markup)), markup])

    def jacobian(self, levels: np.ndarray) -> sp.coo_array:
        share, slope, position = self.at(levels)
        markets, first = len(self.slope), len(levels) - len(share)
        drop, totals = self.weight * (self.power * slope + self.response), self.totals.tocoo()
        bent = np.flatnonzero(np.isin(self.sold_in, self.curved))
        wanted = np.searchsorted(self.curved, self.sold_in[bent])
        by_wanted = (self.weight * share * self.power * slope * position)[bent] * self.bend[wanted]
        values = drop * position, by_wanted / levels[markets + wanted], (share * drop)[totals.row]
        rows = first + np.concatenate([np.arange(len(share)), bent, totals.row])
        columns = np.concatenate([self.sold_in, markets + wanted, first + totals.col])
        return sp.coo_array((np.concatenate(values), (rows, columns)), shape=(len(levels), len(levels)))

    def cost(self, levels: np.ndarray) -> np.ndarray:
        return np.zeros(len(levels))


class Outlook(NamedTuple):
    """Per strategic sale: by selling d more, the firm expects the price to change by min(room, excess - drop x d)."""

    sale: np.ndarray  # the variable
    weight: np.ndarray
    room: np.ndarray  # from the price up to the cap
    excess: np.ndarray  # from the cap up to the curve, where load is rationed
    drop: np.ndarray
    position: np.ndarray

    def windfall(self, step: np.ndarray) -> np.ndarray:
        """What that change in price earns on the position after the step."""
        return self.weight * np.minimum(self.room, self.excess - self.drop * step) * (self.position + step)


class Kinks:
    def __init__(self, builder: Builder, conduct: Conduct) -> None:
        self._demands = demands = conduct.sales.demands
        self._term: Term | None = None
        self._markets = markets = np.flatnonzero(conduct.kinked)
        self._share = self._discount = np.zeros(0, dtype=int)
        demands.rationing.open(builder, conduct.kinked)
        if not demands.rationing.capped.any():
            return
        _refuse_links(builder, conduct)
        if not len(markets) or builder.faults:
            return
        # Both are pure numbers: the discount counts in the commodity's price scale.
        kink, worth, rationed = demands.rationing.kink, demands.measure.worth, demands.rationing.rationed
        money, where = worth * demands.measure.unit, conduct.kinked
        share, discount = (
            builder.variables(
                what, demands.items, Grain.BLOCK, Role.MARKUP_SHARE, (0, np.inf), where, Measure(unit, money)
            )
            for what, unit in (("share of mark-ups", np.array(_FIRST_SHARE)), ("discount on the cap", np.array(1.0)))
        )
        builder.slopes.add(rationed, discount, -worth)
        builder.slopes.add(share, rationed, worth)
        builder.add_cost(discount, money)
        builder.slopes.add(discount, share, -money)
        builder.slopes.add(discount, rationed, worth)
        self._share, self._discount = share.ravel()[markets], discount.ravel()[markets]

        self._curve = curve = _markups(conduct, markets)
        sales = conduct.sales.index.ravel()[conduct.kinked.ravel()[conduct.market]]
        columns = np.concatenate([self._share, demands.wanted.ravel()[markets[curve.curved]], sales])
        equal_parts = (kink.ravel()[markets] / np.bincount(curve.sold_in))[curve.sold_in]
        levels = np.concatenate([np.full(len(markets), _FIRST_SHARE), curve.kink, equal_parts])
        positive = np.repeat([False, True, False], [len(markets), len(curve.curved), len(sales)])
        self._term = Term(curve, columns, levels, positive)
        builder.terms.append(self._term)

    def _beyond(self, x: np.ndarray) -> np.ndarray:
        """Per market, how far past the kink its quantity is."""
        return (x[self._demands.quantity] - self._demands.rationing.kink).ravel()[self._markets]

    def _room(self, x: np.ndarray) -> np.ndarray:
        """Per market, how far below the cap its price is."""
        gap = self._demands.rationing.cap.ravel() - self._demands.system.prices(x[self._demands.wanted].ravel())
        return np.maximum(gap[self._markets], 0.0)

    def with_shares(self, x: np.ndarray, margin: np.ndarray | float = 0.0) -> np.ndarray:
        """`x` with the discounts that its quantities imply, and the shares after adding `margin` to those."""
        demands, filled = self._demands, x.copy()
        scale = spread(demands.measure.worth, demands.shape).ravel() / demands.weight
        filled[self._share], filled[self._discount] = (
            self._beyond(x + margin) >= 0,
            self._room(x) / scale[self._markets],
        )
        return filled

    def outlook(self, x: np.ndarray) -> Outlook:
        """An isoelastic curve is taken by its tangent, which lies below it."""
        if self._term is None:
            return Outlook(np.zeros(0, dtype=int), *np.zeros((5, 0)))
        curve = self._curve
        _, slope, position = curve.at(x[self._term.columns])
        beyond = self._beyond(x)[curve.sold_in]
        room, excess = self._room(x)[curve.sold_in] * (beyond > 0), slope * np.maximum(-beyond, 0.0)
        drop, sales = curve.power * slope + curve.response, self._term.columns[-len(position) :]
        return Outlook(*(part[drop > 0] for part in (sales, curve.weight, room, excess, drop, position)))


def _markups(conduct: Conduct, markets: np.ndarray) -> _Markups:
    demands, shape = conduct.sales.demands, conduct.sales.index.shape
    system, kink = demands.system, demands.rationing.kink.ravel()[markets]
    curved, powers = np.flatnonzero(system.isoelastic[markets]), system.powers.diagonal()[markets]
    cap = demands.rationing.cap.ravel()[markets]
    sales = np.flatnonzero(conduct.kinked.ravel()[conduct.market])
    power, response = (spread(part, shape).ravel()[sales] for part in (conduct.power, conduct.response))
    # A price response acts on the firm's own position, and market power on its cartel's.
    cartels, alone = conduct.exposure(system.slopes), response > 0
    held = cartels.own[sales]
    totals = sp.diags_array(1.0 * ~alone) @ cartels.totals[held][:, sales] + sp.diags_array(1.0 * alone)
    own_forward = spread(conduct.sales.per_seller("forward_sales", 0.0), shape).ravel()[sales]
    return _Markups(
        slope=-system.slopes.diagonal()[markets] - powers * cap / kink,
        curved=curved,
        kink=kink[curved],
        bend=powers[curved] - 1,
        sold_in=np.searchsorted(markets, conduct.market[sales]),
        weight=demands.weight[conduct.market[sales]],
        power=power,
        response=response,
        totals=sp.csr_array(totals),
        forward=np.where(alone, own_forward, cartels.forward[held]),
    )


def _refuse_links(builder: Builder, conduct: Conduct) -> None:
    demands = conduct.sales.demands
    ends = np.array(demands.system.links())
    capped = demands.rationing.capped.ravel()[ends] & conduct.strategic.ravel()[ends].any(axis=0)
    for demand in np.unique(np.unravel_index(ends[capped], demands.shape)[0]):
        message = (
            "does not go with cross-price or lag effects under market power: with one price at its cap, a firm's "
            "profit need not be concave in its sales. Drop the cap or those effects, or let the sellers take prices"
        )
        builder.faults.append(Fault(("demands", demands.items.keys["demand"].at(demand), "price_cap"), message))
