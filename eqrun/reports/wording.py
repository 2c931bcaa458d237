"""Small pieces of the sentences that state findings."""

import math
from collections.abc import Sequence

from eqrun.results.units import Unit

DISCOUNTED = "Energy and money are totals over the horizon, weighted by any probabilities and discounts in the case."


def listed(names: Sequence[str], most: int = 4, rest: str = "others") -> str:
    names = [*names[: most - 1], f"{len(names) - most + 1:,} {rest}"] if len(names) > most else names
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def counted(count: int, noun: str) -> str:
    plural = noun[:-1] + "ies" if noun.endswith("y") else noun + "s"
    return f"{count:,} {noun if count == 1 else plural}"


def percent(share: float, signed: bool = False) -> str:
    if not math.isfinite(share):
        return "an undefined share"
    size = abs(100 * share)
    places = 0 if size < 0.005 else 2 if size < 1 else 1 if size < 10 or 99 < size < 99.95 else 0
    return f"{100 * share:{'+' * signed},.{places}f}%" if size >= 0.005 else "0%"


def moves(before: float, after: float, unit: Unit) -> str:
    """Such as `rises by 10%, from 40 EUR/MWh to 44 EUR/MWh`."""
    if unit.text(before) == unit.text(after):
        return f"stays at {unit.text(before)}"
    if not math.isfinite(after - before):
        return f"goes from {unit.text(before)} to {unit.text(after)}"
    by = (
        f" by {percent(abs(after / before - 1))}," if unit.clean(before) > 0 and after >= 0 and unit.name != "%" else ""
    )
    return f"{'rises' if after > before else 'falls'}{by} from {unit.text(before)} to {unit.text(after)}"


def gain(change: float, money: Unit) -> str:
    """With a plural subject."""
    if not math.isfinite(change):
        return "see a change that is not defined"
    return f"{'gain' if change > 0 else 'lose'} {money.text(abs(change))}" if money.clean(change) else "are unaffected"


def party(name: str, kind: str) -> str:
    """The tables name a grid, and the trader on it, after its first node."""
    return f"{'lines' if kind == 'grid' else 'pool'} around {name}" if kind in ("grid", "trader") else name
