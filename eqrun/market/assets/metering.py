"""What rules such as taxes and quotas can count on an asset: its rates and its installed capacity."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eqrun.case.model.assets import Asset
from eqrun.market.building.items import Items
from eqrun.market.capacity.installed import Installed


class Metered(NamedTuple):
    """The assets of one section. Every variable here belongs to its asset's owner or operator."""

    section: str
    parts: Sequence[Asset]
    items: Items  # one per asset
    installed: Installed
    rates: np.ndarray  # meters x states x slots: a plant's output, an arc's intake each way, each converter input
    asset: np.ndarray  # per meter
