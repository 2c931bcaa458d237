"""The attributes that PyPSA's optimisation reads, with their defaults, as of PyPSA 1.4."""

import re
from math import inf, nan

VERSION = (1, 4)
ASSETS = ("generators", "storage_units", "stores", "links", "processes", "lines", "transformers")
TABLES = (
    *("snapshots", "investment_periods", "buses", "carriers", "loads", *ASSETS),
    *("global_constraints", "line_types", "transformer_types"),
)
NOMINAL = dict.fromkeys(ASSETS, "p_nom") | {"stores": "e_nom", "lines": "s_nom", "transformers": "s_nom"}

# Any other number is 0 by default, any other flag false, and any other text empty.
_ONES = (
    *("v_nom", "sign", "p_max_pu", "s_max_pu", "e_max_pu", "efficiency", "efficiency_store", "efficiency_dispatch"),
    *("max_hours", "num_parallel", "tap_ratio", "objective", "stores", "generators", "years", "weightings", "active"),
)
_UNLIMITED = ("p_nom_max", "s_nom_max", "e_nom_max", "e_sum_max", "lifetime", "v_ang_max", "max_growth")
_UNSET = (
    *("p_set", "p_init", "p_dispatch_set", "p_store_set", "state_of_charge_set", "e_set"),
    *("p_nom_set", "s_nom_set", "e_nom_set", "overnight_cost", "discount_rate", "investment_period"),
    *("ramp_limit_up", "ramp_limit_down", "ramp_limit_start_up", "ramp_limit_shut_down"),
)
_NUMBERS = dict.fromkeys(_ONES, 1.0) | dict.fromkeys(_UNLIMITED, inf) | dict.fromkeys(_UNSET, nan) | {"e_sum_min": -inf}
_OWN_NUMBERS = {
    ("loads", "sign"): -1.0,
    ("loads", "p_set"): 0.0,
    ("storage_units", "p_min_pu"): -1.0,
    ("processes", "rate0"): -1.0,
}
TEXTS = {
    ("buses", "carrier"): "AC",
    ("global_constraints", "type"): "primary_energy",
    ("global_constraints", "carrier_attribute"): "co2_emissions",
    ("global_constraints", "sense"): "==",
}
_VARYING = re.compile(
    r"[pse]_m(in|ax)_pu|(p|p_dispatch|p_store|state_of_charge|e)_set|marginal_cost(_quadratic|_storage)?|spill_cost"
    r"|efficiency(\d*|_store|_dispatch)|rate\d+|ramp_limit_(up|down)|standing_loss|inflow|phase_shift"
)


def default(table: str, attribute: str) -> float:
    if (table, attribute) in _OWN_NUMBERS:
        return _OWN_NUMBERS[table, attribute]
    if re.fullmatch(r"(efficiency|rate)\d+", attribute):
        return 1.0
    return nan if attribute.startswith("nom_m") else _NUMBERS.get(attribute, 0.0)


def may_vary(attribute: str) -> bool:
    """In time."""
    return bool(_VARYING.fullmatch(attribute))
