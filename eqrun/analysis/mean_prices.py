"""What each load pays on average: the point through which an import lays its demand curve."""

import numpy as np

from eqrun.errors import CaseError, Fault
from eqrun.results.result import Result, columns
from eqrun.table import Coded, numbers

_TOO_LOW = 0.01  # of the market's mean: a curve through such a price would be all but flat


def mean_prices(result: Result) -> dict[str, float]:
    """Weighted by energy, to four digits. A load that pays next to nothing, or less, gets the mean of the others."""
    table = columns(result, "prices")
    demands = Coded.of(table["demand"].tolist())
    bought = np.maximum(numbers(table, "quantity"), 0.0) * numbers(table, "weight")
    energy, paid = (np.bincount(demands.codes, amounts) for amounts in (bought, bought * numbers(table, "price")))
    if not (pays := paid > 1e-6 * energy).any():
        raise CaseError(
            [Fault((), "no load pays a positive price that it could refer to; give --price", "--elasticity")]
        )
    usual = paid[pays].sum() / energy[pays].sum()
    prices = np.divide(paid, energy, out=np.full(len(paid), usual), where=paid > _TOO_LOW * usual * energy)
    return {name: float(f"{price:.4g}") for name, price in zip(demands.names, prices, strict=True)}
