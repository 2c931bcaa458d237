"""Faults and doubts about periods, blocks and scenarios."""

from collections.abc import Iterator

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.case.model.time_order import is_chronological, runs
from eqrun.case.model.timeline import years
from eqrun.case.model.top_level import TIME_SECTIONS, Spec
from eqrun.case.model.values import Values
from eqrun.errors import Fault

NEEDS_ORDER = "needs time order: set `chronological: true`, or give blocks a `cycle`"
DISCOUNT_ADVICE = (
    "`discount` is the factor on a period's money, such as 0.95. For a rate, name the periods by years and write "
    "`discount_rate: 0.05` at the top level"
)
_LIKE_A_RATE = 0.15  # the largest factor, and the highest yearly rate, that look like a discount rate
_STOCK_LIMITS = ("minimum_stock", "maximum_stock", "minimum_fill", "maximum_fill")


def time_faults(spec: Spec) -> Iterator[Fault]:
    for section in TIME_SECTIONS:
        if "default" in getattr(spec, section):
            yield Fault((section, "default"), "the name `default` is reserved")
    ordered = is_chronological(spec)
    for name, block in spec.blocks.items():
        if not any(block.shape):
            yield Fault(("blocks", name, "shape"), "needs at least one entry above 0")
        if block.duration and not ordered:
            yield Fault(("blocks", name, "duration"), NEEDS_ORDER)
    if ordered and spec.chronological is False:
        yield Fault(("chronological",), "is false, but a block's `cycle` or `repeats` puts the blocks in time order")
    for names in runs(spec) if ordered else ():
        given = [(name, spec.blocks[name].repeats) for name in names if spec.blocks[name].repeats]
        for name, _ in [(name, repeats) for name, repeats in given if repeats != given[0][1]][:1]:
            yield Fault(
                ("blocks", name, "repeats"), f"differs from that of {given[0][0]!r}, which is in the same cycle"
            )
    if spec.discount_rate is not None and ((year := years(spec)) is None or (np.diff(year) < 0).any()):
        message = "needs periods that are named by years, in order, such as [2030, 2035]. Or give each a `discount`"
        yield Fault(("discount_rate",), message)


def value_faults(spec: Spec, values: Values) -> Iterator[Fault]:
    """What shows only once the numbers that vary are resolved."""
    if not any(np.any(values.resolve(block.hours, Grain.STATE)) for block in spec.blocks.values()):
        yield Fault(("blocks", next(iter(spec.blocks)), "hours"), "some block must last longer than 0 hours")
    for name, arc in spec.arcs.items():
        for field in ("minimum", "minimum_share") if arc.two_way else ():
            if np.min(values.resolve(getattr(arc, field), Grain.SLOT)) < 0:
                yield Fault(("arcs", name, field), "must be 0 or more on a two-way arc, which runs backwards anyway")
    for name, storage in () if is_chronological(spec) else spec.storages.items():
        for field in _STOCK_LIMITS:
            limit = values.resolve(getattr(storage, field), Grain.SLOT)
            if isinstance(limit, np.ndarray) and (limit != limit[:, :1]).any():
                yield Fault(("storages", name, field), f"varies within a period, which {NEEDS_ORDER}")


def doubtful_times(spec: Spec, values: Values) -> Iterator[Fault]:
    year, before = years(spec), 1.0
    for number, (name, period) in enumerate(spec.periods.items()):
        if period.discount == 1:
            before = 1.0
            continue
        factors = values.resolve(period.discount, Grain.STATE)
        factor = factors.max() if isinstance(factors, np.ndarray) else factors
        span = 1 if year is None or not number else max(year[number] - year[number - 1], 1)
        if factor <= _LIKE_A_RATE and factor / before < min(0.25, (1 + _LIKE_A_RATE) ** -span):
            yield Fault(("periods", name, "discount"), f"{factor:g} looks like a rate. {DISCOUNT_ADVICE}")
            break
        before = factor
    for name in [name for name, scenario in spec.scenarios.items() if scenario.probability == 0][:1]:
        message = "is 0: the branch gets prices and has no weight, but its fixed loads and duties must still be met"
        yield Fault(("scenarios", name, "probability"), message)
    for name in [name for name, block in spec.blocks.items() if block.duration and not spec.storages][:1]:
        yield Fault(("blocks", name, "duration"), "has no effect: it is for stocks, and there is no storage")
    seen = set()
    for name, *others in runs(spec) if is_chronological(spec) else ():
        block = spec.blocks[name]
        if block.cycle and block.cycle in seen:
            message = f"starts a second cycle {block.cycle!r}, since only adjacent blocks share one. Put them together"
            yield Fault(("blocks", name, "cycle"), message)
        seen.add(block.cycle)
        if not others and block.cycle is None and block.repeats not in (None, 1) and len(block.shape) == 1:
            message = "repeats this one step by itself. Give the blocks that recur together one `cycle`"
            yield Fault(("blocks", name, "repeats"), message)
