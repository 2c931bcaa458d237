"""A number per scenario, period or block, as a table's column gives it."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np


class Series(Mapping[str, float]):
    """It means what `dict(zip(names, numbers))` means, but is checked and resolved as one array.

    The columns of a table share one list of names.
    """

    def __init__(self, names: list[str], numbers: np.ndarray) -> None:
        self.names, self.numbers = names, numbers

    def as_dict(self) -> dict[str, float]:
        return dict(zip(self.names, self.numbers.tolist(), strict=True))

    @cached_property
    def _by_name(self) -> dict[str, float]:
        return self.as_dict()

    def __getitem__(self, name: str) -> float:
        return self._by_name[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        return f"Series({self.as_dict()})"


def plain(value: Any) -> Any:
    """A series as a dict, and anything else as it is."""
    return value.as_dict() if isinstance(value, Series) else value
