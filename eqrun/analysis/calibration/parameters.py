"""What a calibration may change in a case."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from eqrun.analysis.study import editable, times
from eqrun.case.case import Case
from eqrun.case.model.fields import Grain
from eqrun.loading import load
from eqrun.market.market import Market


@dataclass(frozen=True)
class Parameter:
    section: str
    name: str
    field: str
    initial: float
    unit: float = 1.0  # its natural size

    @property
    def path(self) -> str:
        return f"{self.section}.{self.name}.{self.field}"


class Parameters:
    """One conduct per firm and, on request, one factor on each demand's level. Values are in natural units."""

    def __init__(self, case: Case, demand_levels: bool) -> None:
        self.warnings: list[str] = []
        self._data = editable(case)
        self._spell_out(case.spec.market.competition)
        self._case = case = load(self._data)
        self.market = Market(load(case, competition="perfect"))
        self.all = self._conduct()
        if demand_levels:
            for name, demand in case.spec.demands.items():
                self.all.append(Parameter("demands", name, "intercept" if demand.form == "line" else "quantity", 1.0))
        self.unit = np.array([parameter.unit for parameter in self.all])
        self.initial = np.array([parameter.initial for parameter in self.all]) / self.unit
        self.is_conduct = np.array([parameter.section == "firms" for parameter in self.all], dtype=bool)
        self.upper = np.array([1.0 if parameter.field == "market_power" else np.inf for parameter in self.all])

    def _spell_out(self, rule: str | None) -> None:
        """`market.competition` would override whatever is fitted, so it becomes the firms' starting conduct."""
        if not rule:
            return
        del self._data["market"]["competition"]
        conduct = {"market_power": float(rule != "perfect")} | ({"cartel": "monopoly"} if rule == "monopoly" else {})
        for name, firm in self._data["firms"].items():
            self._data["firms"][name] = ({"nodes": firm["nodes"]} if "nodes" in firm else {}) | conduct
        for demand in self._data.get("demands", {}).values():
            demand.pop("market_power", None)
        self.warnings.append(
            f"market.competition ({rule}) is written out as each firm's conduct, and fitted from there"
        )

    def _conduct(self) -> list[Parameter]:
        """A firm that meets only fixed demand gets a price response, since market power has no effect there."""
        case, sales, demands = self._case, self.market.sales, self.market.demands
        slope = (demands.measure.worth / self.market.builder.weight[Grain.BLOCK] / demands.measure.unit).mean((1, 2))
        found = []
        for position, (name, firm) in enumerate(case.spec.firms.items()):
            served = sales.demand[sales.firm == position]
            responds = firm.price_response is not None or (len(served) > 0 and demands.fixed[served].all())
            field = "price_response" if responds else "market_power"
            written = case.stack([getattr(firm, field)], Grain.BLOCK)
            if np.ptp(written) > 0:
                self.warnings.append(f"firms.{name}.{field} varies in the case; one number is fitted in its place")
            unit = float(np.median(slope[served])) if responds and len(served) else 1.0
            found.append(Parameter("firms", name, field, float(written.mean()), unit))
        return found

    def data(self, values: np.ndarray) -> dict[str, Any]:
        data = self._data | {part: dict(self._data[part]) for part in ("firms", "demands") if part in self._data}
        for parameter, value in zip(self.all, (values * self.unit).tolist(), strict=True):
            entry = data[parameter.section][parameter.name] = dict(data[parameter.section][parameter.name])
            if parameter.field == "price_response":
                entry.pop("market_power", None)
            entry[parameter.field] = value if parameter.section == "firms" else times(entry[parameter.field], value)
        return data

    def market_at(self, values: np.ndarray) -> Market:
        return Market(load(self.data(values)))
