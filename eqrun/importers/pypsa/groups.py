"""Which buses or nodes some connections join."""

from collections import defaultdict
from collections.abc import Iterable


def groups(names: Iterable[str], pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Per name, the first one in its group."""
    neighbours = defaultdict(list)
    for one, other in pairs:
        neighbours[one].append(other)
        neighbours[other].append(one)
    first: dict[str, str] = {}
    for start in names:
        pending = [start]
        while pending:
            if (name := pending.pop()) not in first:
                first[name] = start
                pending += neighbours[name]
    return first
