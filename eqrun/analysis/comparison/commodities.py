"""Mean prices by commodity, since a mean over gas and power together is the price of nothing."""

import numpy as np

from eqrun.analysis.comparison.welfare import MARKET_KEYS, Consumers
from eqrun.analysis.study import ratio
from eqrun.table import Coded, Table, match, numbers

_FELT = 1e-4  # of a mean price


def _commodities(side: Consumers) -> Coded:
    """Per market, its commodity."""
    spec = side.case.spec
    return Coded.of([demand.commodity or spec.commodities[0] for demand in spec.demands.values()])[side.demand]


def by_commodity(side: Consumers) -> Table:
    """A row for each commodity that has a demand."""
    commodity, energy = _commodities(side), side.bought
    total = commodity.sum(energy)
    return {"commodity": commodity.each(), "price": ratio(commodity.sum(energy * side.price), total), "energy": total}


def shifted_means(a: Consumers, b: Consumers) -> list[str]:
    """Warnings of mean prices that move against the prices themselves, because purchases shift between markets."""
    row = match(a.markets, b.markets, MARKET_KEYS)
    before, after, commodity = by_commodity(a), by_commodity(b), _commodities(a)
    same = match(before, after, ["commodity"])
    if (row < 0).any() or len(a.price) != len(b.price) or (same < 0).any():
        return []
    mean = numbers(before, "price")
    moves = numbers(after, "price")[same] - mean
    basket = ratio(commodity.sum(a.bought * b.price[row]), numbers(before, "energy")) - mean
    against = (moves * basket < 0) & (np.minimum(np.abs(moves), np.abs(basket)) > _FELT * np.abs(mean))
    return [
        f"the mean price{f' of {commodity.names[at]}' * (len(mean) > 1)} {'rises' if moves[at] > 0 else 'falls'} only "
        f"because purchases shift between markets; at the earlier quantities it changes by {basket[at]:+.4g}"
        for at in np.flatnonzero(against).tolist()
    ]
