"""What each asset and demand uses of each resource, and pays for it."""

import re

import numpy as np

from eqrun.case.model.fields import Grain
from eqrun.market.building.reading import Reading
from eqrun.market.market import Market
from eqrun.results.statistics.node_prices import sums
from eqrun.results.statistics.roster import KINDS, Roster
from eqrun.table import Coded, Table, numbers

_EMISSIONS = re.compile(r"co2|co₂|(?<!low.)carbon|ghg|emission", re.IGNORECASE)


def is_emission(resource: str) -> bool:
    return bool(_EMISSIONS.search(resource))


class ResourceUse:
    """Its arrays have a row per pair of a user and a resource. The demands are numbered after the assets."""

    def __init__(self, market: Market, reading: Reading, roster: Roster, resource_prices: Table) -> None:
        self._reading, self._roster, spec = reading, roster, market.case.spec
        self._resources, self._demands, states = list(spec.resources), list(spec.demands), market.case.timeline.states
        rent = numbers(resource_prices, "rent").reshape(len(self._resources), states)
        pairs, amounts = [np.zeros(0, int)], [np.zeros((0, 3, states))]
        for some in market.resources.meters if market.resources else ():
            user, use = roster.numbers(some.users.keys), some.use(reading)
            user = len(roster) + some.users.keys["demand"].codes if user is None else user
            used = use.sum(axis=2)
            pairs.append(some.resource * (len(roster) + len(self._demands)) + user)
            amounts.append(np.stack([used, (some.tax * use).sum(axis=2), rent[some.resource] * used], axis=1))
        distinct, pair = np.unique(np.concatenate(pairs), return_inverse=True)
        self._resource, self._user = np.divmod(distinct, max(len(roster) + len(self._demands), 1))
        self._used, self._taxes, self._rents = sums(pair, np.concatenate(amounts), len(distinct)).swapaxes(0, 1)

    def _by_asset(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self._user, values, len(self._roster))[: len(self._roster)].astype(float)

    def paid(self) -> tuple[np.ndarray, np.ndarray]:
        """Per asset, its taxes less subsidies and its rents, expected and discounted."""
        present_value = self._reading.builder.case.present_value
        return self._by_asset(self._taxes @ present_value), self._by_asset(self._rents @ present_value)

    def emissions(self) -> np.ndarray:
        """Per asset, expected. A tonne that counts toward both a tax and a cap is one tonne, so the largest counts."""
        counted = np.array([is_emission(name) for name in self._resources], dtype=bool)[self._resource]
        used = (self._used @ self._reading.builder.timeline.probability)[counted]
        emissions, order = np.zeros(len(self._roster) + len(self._demands)), np.argsort(np.abs(used))
        emissions[self._user[counted][order]] = used[order]
        return emissions[: len(self._roster)]

    def table(self) -> Table:
        roster, technology = self._roster, self._roster.labels["technology"]
        asset = np.minimum(self._user, len(roster))
        keys = {
            "resource": Coded(self._resource, self._resources),
            "user": Coded.of([*roster.names, *self._demands])[self._user],
            "kind": Coded(np.append(roster.kind, len(KINDS))[asset], [*KINDS, "demand"]),
            "technology": Coded.of([*technology.tolist(), ""])[asset],
        }
        paid = self._taxes + self._rents
        return self._reading.table(keys, Grain.STATE, used=self._used[:, :, None], paid=paid[:, :, None])
