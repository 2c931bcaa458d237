"""A generator's cost row as the fields of one plant, or of one plant per linear piece."""

import math
from itertools import pairwise
from typing import Any

from eqrun.importers.matpower.source import Row

Fields = dict[str, Any]
_PIECEWISE, _POLYNOMIAL = 1, 2
_ROUNDING = 1e-3  # breakpoints are typed with few digits, so equal slopes come out slightly apart


def offers(row: Row, least: float, most: float) -> list[Fields]:
    """Raises ValueError with a message for the user."""
    count, model = row["NCOST"], row["MODEL"]
    if model not in (_PIECEWISE, _POLYNOMIAL):
        raise ValueError(f"MODEL must be 1 (piecewise linear) or 2 (polynomial); found {model:g}")
    needed = count * (2 if model == _PIECEWISE else 1)
    if count < 0 or count % 1 or needed > len(row.cells) - 4:
        raise ValueError(f"NCOST is {count:g}, but {len(row.cells) - 4} numbers follow it")
    numbers = row.cells[4 : 4 + int(needed)]
    if not all(map(math.isfinite, numbers)):
        raise ValueError("costs must be finite numbers")
    if model == _POLYNOMIAL:
        return [_polynomial(numbers[::-1], least, most)]
    return _pieces(list(zip(numbers[::2], numbers[1::2], strict=True)), least, most)


def _polynomial(coefficients: list[float], least: float, most: float) -> Fields:
    constant, linear, quadratic = [*coefficients, 0.0, 0.0, 0.0][:3]
    fields: Fields = {"minimum": least, "capacity": most, "cost": linear, "quadratic_cost": quadratic}
    higher = [(exponent, value) for exponent, value in enumerate(coefficients) if exponent > 2 and value]
    if any(value < 0 for value in coefficients[2:]):
        raise ValueError("the cost is not convex: a coefficient of degree 2 or more is negative")
    if len(higher) > 1 or (higher and least < 0):
        raise ValueError("a polynomial cost may have one term above degree 2, and then no negative output")
    if higher:
        fields["power_cost"] = {"coefficient": higher[0][1], "exponent": higher[0][0]}
    return fields | {"fixed_cost": constant}


def _pieces(points: list[tuple[float, float]], least: float, most: float) -> list[Fields]:
    """As in MATPOWER, the first and last pieces go on beyond their breakpoints."""
    while len(points) > 2 and points[-1] == (0, 0) and points[-2][0] >= 0:
        points.pop()
    points = [point for point, before in zip(points, [None, *points], strict=False) if point != before]
    if len(points) == 1 and least == most == points[0][0]:
        return [{"minimum": least, "capacity": most, "fixed_cost": points[0][1]}]
    if len(points) < 2 or any(one[0] >= other[0] for one, other in pairwise(points)):
        raise ValueError("a piecewise cost needs two or more points, in rising order of output")
    slopes = [(y1 - y0) / (x1 - x0) for (x0, y0), (x1, y1) in pairwise(points)]
    for (output, _), (one, other) in zip(points[1:], pairwise(slopes), strict=False):
        if other < one - _ROUNDING * abs(one):
            raise ValueError(f"the cost is not convex: its slope falls from {one:g} to {other:g} at {output:g} MW")
    ends = [*(output for output, _ in points[1:-1]), math.inf]
    first = next(piece for piece, end in enumerate(ends) if end > least)
    constant = points[first][1] - slopes[first] * points[first][0]
    pieces = [{"minimum": least, "capacity": min(ends[first], most), "cost": slopes[first], "fixed_cost": constant}]
    return pieces + [
        {"capacity": min(ends[piece], most) - ends[piece - 1], "cost": slopes[piece]}
        for piece in range(first + 1, len(ends))
        if ends[piece - 1] < most
    ]


def from_zero(plant: Fields) -> Fields:
    """The same costs, with output counted from the plant's negative minimum."""
    least, linear, quadratic = plant["minimum"], plant.get("cost", 0.0), plant.get("quadratic_cost", 0.0)
    return plant | {
        "minimum": 0.0,
        "capacity": plant["capacity"] - least,
        "cost": linear + 2 * quadratic * least,
        "fixed_cost": plant.get("fixed_cost", 0.0) + (linear + quadratic * least) * least,
    }
