"""What a heading says, whatever its letter case, spacing and unit."""

import re
from collections.abc import Collection
from functools import cached_property

# Headings under which other tools put the time.
TIME_WORDS = frozenset(
    {"time", "t", "times", "timestamp", "timestamps", "timestep", "timesteps", "time_step", "time_stamp", "snapshot"}
    | {"snapshots", "datetime", "date_time", "date", "year", "month", "week", "day", "hour", "minute", "mtu"}
    | {"utc_timestamp", "period", "jahr", "monat", "datum", "zeit", "stunde", "uhrzeit"}
)
_UNIT = re.compile(r"(?<=.)(\([^()]*\)|\[[^\[\]]*\]|(?:\s+in\s+|[\s,/]*)%|[\s_](?:pct|percent))$", re.IGNORECASE)
_PERCENT = re.compile(r"%|per ?cent|pct|prozent", re.IGNORECASE)
_GAP = re.compile(r"[\s_-]+")
_NOT_IN_R = re.compile(r"[^\w.]")


def without_unit(heading: str) -> str:
    return _UNIT.sub("", heading.strip()).strip()


def heading_key(heading: str) -> str:
    """`Quadratic Cost (EUR)` gives `quadratic_cost`."""
    return (heading if heading.isalnum() else _GAP.sub("_", without_unit(heading))).casefold()


def as_in_r(name: str) -> str:
    """The heading once R's `read.csv` has had it: `north sea` is `north.sea`, and `2030` is `X2030`."""
    return "X" * (not name[:1].isalpha()) + _NOT_IN_R.sub(".", name)


def means_percent(heading: str) -> bool:
    """As in `Loss (%)` or `Decay [% a year]`, but not in `Price (EUR at 5% real)` or a scenario called `+10%`."""
    unit = _UNIT.search(heading)
    return bool(unit and _PERCENT.search(unit[0]) and not re.search(r"\d%|[(\[].*\d %", heading))


class Vocabulary:
    """The headings and names that are likely to occur. They tell a header from a title, and a name from a comment."""

    def __init__(self, words: Collection[str]) -> None:
        self.words = {*words, *TIME_WORDS}

    @cached_property
    def _keys(self) -> set[str]:
        return set(map(heading_key, self.words))

    def has_heading(self, heading: str) -> bool:
        key = heading_key(heading[:200])
        return heading in self.words or key in self.words or key in self._keys or key.partition(".")[0] in self._keys
