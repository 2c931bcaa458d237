"""What a case's figures are measured in, and how to show them at a size that people read."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

_WATTS = re.compile(r"([kMGT]?)(Wh?)")
_PREFIXES = ("", "k", "M", "G", "T", "P")
_WORDS = ("", "thousand", "million", "billion", "trillion")
_MULTIPLE = re.compile(r"(k|M|m|bn) ?([A-Z]{3}|[$€£¥])")
_SIGNS = ("$", "€", "£", "¥")  # these stand before a figure
_MULTIPLES = {"k": 1e3, "M": 1e6, "m": 1e6, "bn": 1e9}


@dataclass(frozen=True)
class Unit:
    """A figure in the tables is `factor` of the unit `name`. Anything within `noise` of 0 is shown as 0."""

    name: str = ""
    factor: float = 1.0
    noise: float = 0.0
    scales: bool = True  # whether large figures are shown in thousands, millions and so on
    places: int | None = None  # decimals; by default as many as give four digits

    def clean(self, values: ArrayLike) -> np.ndarray:
        values = np.asarray(values, dtype=float)
        return np.where(np.abs(values) <= self.noise, 0.0, values)

    def scale(self, values: ArrayLike) -> tuple[float, str]:
        """What to multiply these figures by, and what to call the result."""
        sizes = np.abs(self.clean(values))
        largest = sizes[np.isfinite(sizes)].max(initial=0.0) * self.factor
        watts = _WATTS.fullmatch(self.name)
        first = _PREFIXES.index(watts[1]) if watts else 0
        steps = 0
        least = 10 if sizes.size > 1 else 1  # of the largest figure, so that smaller ones beside it keep their digits
        if self.scales and largest >= (1e4 if watts else 1e5):
            steps = min(
                int(math.log10(largest / least) // 3), _PREFIXES.index("T") - first if watts else len(_WORDS) - 1
            )
        name = _PREFIXES[first + steps] + watts[2] if watts else f"{_WORDS[steps]} {self.name}".strip()
        return self.factor / 1000.0**steps, name

    def text(self, value: float | None, signed: bool = False) -> str:
        """Such as `1.25 million EUR`."""
        if value is None or not math.isfinite(value):
            return "unlimited" if value == math.inf else "not defined"
        factor, name = self.scale(value)
        shown = float(self.clean(value)) * factor
        digits = (
            f"{shown:{'+' * (signed and shown != 0)},.{decimals([shown]) if self.places is None else self.places}f}"
        )
        digits = digits.rstrip("0").rstrip(".") if "." in digits else digits
        digits = digits.replace("-", "\N{MINUS SIGN}")
        if self.name in _SIGNS:
            return re.sub(r"^(\D?)(.*)$", rf"\1{self.name}\2 {name[:-1]}", digits).strip()
        return f"{digits}{'' if name == '%' else ' '}{name}".strip()

    def amount(self, value: float) -> str:
        """For a sentence, where a bare number would not do."""
        return self.text(value) + ("" if self.name else " units")

    @property
    def label(self) -> str:
        """Of the figures as they stand in the tables."""
        if self.factor == 1:
            return self.name
        steps = math.log10(self.factor) / 3
        return f"{_WORDS[round(steps)]} {self.name}" if 0 < round(steps) < len(_WORDS) else ""


PLAIN = Unit(scales=False)
PERCENT = Unit("%", 100.0, 1e-5, scales=False, places=1)
HOURS = Unit("% of hours", 100.0, scales=False)


def decimals(values: ArrayLike, digits: int = 4) -> int:
    """How many decimals give the largest of these figures `digits` digits."""
    sizes = np.abs(np.asarray(values, dtype=float))
    largest = sizes[np.isfinite(sizes)].max(initial=0.0)
    return max(digits - 1 - math.floor(math.log10(largest * (1 + 1e-9))), 0) if largest else 0


@dataclass(frozen=True)
class Units:
    price: Unit
    rate: Unit
    energy: Unit
    money: Unit


def units_of(summary: Mapping[str, Any], money: float = 0.0) -> Units:
    """`money` is the size of the market, for a summary without accounts. What the tolerance allows of it is noise."""
    given, tolerance = summary.get("units") or {}, summary.get("tolerance") or 1e-6
    price, rate = given.get("price", ""), given.get("quantity", "")
    energy = rate + "h" if _WATTS.fullmatch(rate) and not rate.endswith("h") else rate.rpartition("/")[0].strip()
    currency, factor = (given["money"], 1.0) if given.get("money") else _money(price, energy)
    if multiple := _MULTIPLE.fullmatch(currency):
        currency, factor = multiple[2], factor * _MULTIPLES[multiple[1]]
    sizes = [money, summary.get("total_cost"), (summary.get("accounts") or {}).get("payments")]
    scales = list((summary.get("scales") or {}).values())
    sizes += [min((scale["price"] * scale["quantity"] for scale in scales), default=0.0)]  # where nothing is traded
    money = max(abs(size) if size and math.isfinite(size) else 0.0 for size in sizes)
    least = {key: min((scale[key] for scale in scales), default=0.0) * tolerance for key in ("price", "quantity")}
    return Units(
        price=Unit(price, noise=least["price"], scales=False),
        rate=Unit(rate, noise=least["quantity"]),
        energy=Unit(energy, noise=least["quantity"]),
        money=Unit(currency, factor, noise=money * min(tolerance, 1e-5) / 10),
    )


def _money(price: str, energy: str) -> tuple[str, float]:
    """Price x energy, where the two units can be matched."""
    currency, _, per = (part.strip() for part in price.partition("/"))
    if per and per == energy:
        return currency, 1.0
    priced, counted = (re.fullmatch(r"([kMGTP]?)(Wh|J|t)", unit) for unit in (per, energy))
    if priced and counted and priced[2] == counted[2]:
        return currency, 1000.0 ** (_PREFIXES.index(counted[1]) - _PREFIXES.index(priced[1]))
    return "", 1.0
