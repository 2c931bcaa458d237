"""What a CSV folder and a netCDF file both hold. Only what is asked for is read, so results cost no time."""

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from eqrun.errors import Fault


class Series(NamedTuple):
    """An attribute that varies in time, for some of a table's rows."""

    names: list[str]
    numbers: np.ndarray  # scenarios (or 1) x snapshots x names
    file: str
    snapshots: list[str] | None = None  # where rows are labelled, as before PyPSA numbered them


class Table(Protocol):
    """One kind of component, or the snapshots, or the investment periods."""

    file: str
    names: list[str]
    attributes: list[str]

    def line(self, row: int) -> int | None: ...

    def texts(self, attribute: str) -> list[str]: ...

    def numbers(self, attribute: str) -> np.ndarray:
        """Scenarios (or 1) x rows, with NaN where empty."""

    def series(self, attribute: str) -> Series | None: ...

    def curves(self) -> list[str]:
        """The attributes for which some row has a piecewise curve."""


@dataclass
class Stored:
    path: str
    about: dict[str, str]  # the network's own attributes
    tables: dict[str, Table]
    scenarios: dict[str, float] = field(default_factory=dict)  # with their weights
    files: list[str] = field(default_factory=list)
    notes: list[Fault] = field(default_factory=list)
