"""A market's tables without any rows. A result has every table, also for components that its case lacks."""

import numpy as np

from eqrun.table import Coded, Table

_STATE = "scenario period"
_BLOCK = f"{_STATE} block"
_SLOT = f"{_BLOCK} slot"
_STOCK = "stock spill water_value stock_tariff"
# In the order of a result: each table's keys, and its figures.
_COLUMNS = {
    "prices": (f"demand node commodity {_BLOCK}", "price quantity marginal_value weight rationed"),
    "sales": (f"firm demand {_BLOCK}", "quantity"),
    "trades": (f"demand {_BLOCK}", "quantity"),
    "production": (f"plant firm node commodity {_SLOT}", "quantity rent"),
    "expansions": (f"asset {_STATE}", "added"),
    "capacities": (f"asset kind technology firm node commodity {_STATE}", "installed available expanded"),
    "flows": (f"link from to commodity {_SLOT}", "flow rent"),
    "shipments": (f"firm arc {_SLOT}", "quantity backward"),
    "tariffs": (f"asset service commodity {_SLOT}", "tariff"),
    "conversions": (f"converter input {_SLOT}", "quantity"),
    "firm_conversions": (f"firm converter input {_SLOT}", "quantity"),
    "storage": (f"storage firm {_STATE}", f"{_STOCK} opening_stock"),
    "stocks": (f"storage firm {_SLOT}", f"{_STOCK} first_pass_stock first_pass_tariff"),
    "storage_flows": (f"storage firm {_SLOT}", "charge discharge"),
    "wheeling_fees": (f"node commodity {_SLOT}", "fee"),
    "contracts": (f"contract {_STATE}", "shortfall take_value"),
    "resource_prices": (f"resource {_STATE}", "price tax rent used earned shortfall"),
    "public_purse": ("resource", "taxes subsidies rents buyouts net"),
}
MARKET_TABLES = tuple(_COLUMNS)
_NO_CODES, _NO_FIGURES = np.zeros(0, dtype=np.int32), np.zeros(0)
_NO_NAMES = Coded(_NO_CODES, ())


def empty_table(name: str) -> Table:
    keys, figures = _COLUMNS[name]
    table: Table = {key: _NO_CODES if key == "slot" else _NO_NAMES for key in keys.split()}
    return table | dict.fromkeys(figures.split(), _NO_FIGURES)
