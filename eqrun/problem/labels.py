"""What each variable and row is. A decomposition is a partition by these labels."""

from dataclasses import dataclass, fields
from enum import IntEnum

import numpy as np

MARKET = -1  # the owner of a row that several agents share; all such rows are equalities


class Agent(IntEnum):
    """The kinds of owner."""

    FIRM = 0
    CONSUMERS = 1
    ARC = 2
    CONVERTER = 3
    STORAGE = 4
    GRID = 5
    TRADER = 6
    RESOURCE = 7


class Role(IntEnum):
    # Variables.
    PRODUCTION = 0
    SALE = 1
    CONSUMPTION = 2
    SHIPMENT = 3  # a firm's flow on an arc
    USE = 4  # a firm's use of a converter or a storage
    SERVICE = 5  # what an operator provides to all firms together
    FLOW = 6  # on a line
    ANGLE = 7
    IMBALANCE = 8  # always 0; it normalises the wheeling fee
    TRADE = 9
    HEADROOM = 10  # capacity left unused
    LINK = 11  # ties states together: stock, added capacity, a state's part of a horizon total
    MARKUP_SHARE = 19  # what places a capped market on its kinked curve: the sellers' share of mark-ups, the discount
    # Rows.
    CLEARING = 20  # consumption = sales; the multiplier is the price
    TARIFF = 21  # firms' use = the operator's service
    WHEELING = 22  # a node's physical balance
    BALANCE = 23  # a firm's balance in a zone
    KIRCHHOFF = 24
    LIMIT = 25
    CARRY = 26  # stock or capacity from one state to the next
    SAME_PRICE = 27


@dataclass(frozen=True, eq=False, repr=False)
class Labels:
    """One entry per variable, or per row. `block` and `slot` are -1 for what spans several.

    Whole numbers may have only 16 bits, so widen them before multiplying.
    """

    role: np.ndarray
    owner: np.ndarray
    state: np.ndarray
    block: np.ndarray
    slot: np.ndarray
    zone: np.ndarray
    region: np.ndarray
    unit: np.ndarray  # its natural size, in the case's units
    worth: np.ndarray  # the natural size of its reduced cost or multiplier: the price scale times its weight
    least: np.ndarray  # in its units, the size of the smallest market that it is connected to

    def __getitem__(self, chosen: np.ndarray) -> "Labels":
        return Labels(*(getattr(self, field.name)[chosen] for field in fields(self)))
