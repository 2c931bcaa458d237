"""What rules such as taxes and quotas can count on an asset: its rates and its installed capacity."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eqrun.case.model.assets import Asset, Line
from eqrun.market.building.items import Items
from eqrun.market.capacity.installed import Installed


class Metered(NamedTuple):
    """The assets of one section. Every variable here belongs to its asset's owner or operator."""

    section: str
    parts: Sequence[Asset | Line]
    items: Items  # one per asset
    installed: Installed
    rates: np.ndarray  # meters x states x slots: a plant's output, an arc's intake each way, each converter input
    asset: np.ndarray  # per meter
    stored: "Stored | None" = None


class Stored(NamedTuple):
    """What can be counted on storages besides. The arrays are storages x states x 1."""

    volume: Installed
    initial: np.ndarray  # the part of the opening stock that is given
    opening: np.ndarray  # the variable for the rest of it, or -1
    closing: np.ndarray
