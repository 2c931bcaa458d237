"""Seeded random PyPSA networks (synthetic) that use every attribute which the import carries."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
import pypsa

Attributes = dict[str, Any]
_EMISSIONS = {"gas": 0.2, "coal": 0.34, "wind": 0.0, "water": 0.0, "slack": 0.0, "fuel": 0.25, "pipe": 0.0}


class RandomNetwork:
    """Dear generators that can feed or drain every bus keep most draws feasible."""

    def __init__(self, seed: int) -> None:
        self.random = random = np.random.default_rng(seed)
        self.network = network = pypsa.Network()
        hours = pd.date_range("2030-01-01", periods=random.integers(1, 8), freq="h")
        network.set_snapshots(hours if self.chance(0.7) else range(len(hours)))
        self.periods = [2030, 2040, 2050][: random.integers(1, 4)] if self.chance(0.3) else []
        self.is_quadratic = self.chance(0.15)
        self._rows: defaultdict[str, dict[str, Attributes]] = defaultdict(dict)
        self._weigh_time()
        network.add("Carrier", list(_EMISSIONS), co2_emissions=list(_EMISSIONS.values()))
        self.grid = [str(number) for number in range(random.integers(2, 6))]
        self.buses = [*self.grid, "heat", "dc a", "dc b", "dc c"][: len(self.grid) + self.pick(0, 1, 4)]
        for bus in self.buses:
            self._add_bus(bus)
        self._add_branches()
        for add, most in ((self._add_generator, 20), (self._add_link, 12), (self._add_unit, 8), (self._add_store, 8)):
            for number in range(random.integers(add == self._add_generator, most)):
                add(str(number))
        self._add_constraints()
        self._enter()
        if self.chance(0.2) and "tech_capacity_expansion_limit" not in network.global_constraints.type.values:
            self._branch()

    def add(self, component: str, name: str, **attributes: Any) -> None:
        self._rows[component][name] = attributes

    def _enter(self) -> None:
        """All of a kind at once, which takes PyPSA no longer than one."""
        network = self.network
        for component, rows in self._rows.items():
            static: defaultdict[str, Attributes] = defaultdict(dict)
            series: defaultdict[str, Attributes] = defaultdict(dict)
            for name, attributes in rows.items():
                for attribute, value in attributes.items():
                    (series if isinstance(value, pd.Series) else static)[attribute][name] = value
            defaults = network.components[component].defaults.default
            columns = {
                attribute: [
                    given.get(name, defaults.get(attribute, "" if "bus" in attribute else 1.0)) for name in rows
                ]
                for attribute, given in static.items()
            }
            network.add(component, list(rows), **{key: pd.Series(cells, list(rows)) for key, cells in columns.items()})
            for attribute, given in series.items():
                network.components[component].dynamic[attribute] = pd.DataFrame(given).rename_axis(columns="name")

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def pick(self, *choices: Any) -> Any:
        return choices[self.random.integers(len(choices))]

    def between(self, low: float, high: float) -> float:
        return round(self.random.uniform(low, high), 3)

    def varying(self, low: float, high: float) -> Any:
        if self.chance(0.5):
            return self.between(low, high)
        return pd.Series(self.random.uniform(low, high, len(self.network.snapshots)).round(3), self.network.snapshots)

    def gappy(self, low: float, high: float) -> pd.Series:
        series = pd.Series(self.varying(low, high), self.network.snapshots)
        return series.where(self.random.random(len(series)) < 0.4)

    def some(self, probability: float, **attributes: Any) -> Attributes:
        return {name: value for name, value in attributes.items() if self.chance(probability)}

    def _weigh_time(self) -> None:
        network = self.network
        if self.periods:
            network.investment_periods = self.periods
            network.investment_period_weightings["objective"] = [self.between(0.5, 9) for _ in self.periods]
            network.investment_period_weightings["years"] = self.pick(1.0, 10.0)
        common = self.varying(0.5, 4)
        for kind in ("objective", "stores", "generators"):
            network.snapshot_weightings[kind] = self.varying(0.5, 4) if self.chance(0.3) else common

    def _size(self, nominal: str, low: float, high: float) -> Attributes:
        size = {nominal: self.between(low, high)} | self.some(0.06, active=False)
        if self.periods and self.chance(0.5):
            size |= {"build_year": self.pick(2005, 2020, 2030, 2035, 2040), "lifetime": self.pick(21, 25, 35, np.inf)}
        if self.chance(0.6):
            return size
        size |= {f"{nominal}_extendable": True, "capital_cost": self.between(1, 60) * self.chance(0.9)}
        size |= self.some(0.3, **{f"{nominal}_min": low, f"{nominal}_max": 2 * high, "fom_cost": self.between(0, 5)})
        if self.chance(0.1) and size.get("active", True) and "build_year" not in size:
            size[f"{nominal}_set"] = self.between(low, high)
        if self.chance(0.15) and not self.periods:
            size |= {"overnight_cost": self.between(1e4, 3e5), "discount_rate": self.pick(0, 0.07), "lifetime": 20}
        return size

    def _add_bus(self, bus: str) -> None:
        _network, carrier = self.network, "AC" if bus in self.grid else "heat" if bus == "heat" else "DC"
        self.add("Bus", bus, carrier=carrier, v_nom=self.pick(110, 220, 380), x=self.between(5, 15), y=50)
        self.add("Load", bus, bus=bus, p_set=self.varying(-10, 90), **self.some(0.1, sign=1, active=False))
        self.add("Generator", f"feed {bus}", bus=bus, carrier="slack", p_nom=2000, marginal_cost=500)
        drain = self.pick({"sign": -1, "marginal_cost": 200}, {"p_min_pu": -1, "p_max_pu": 0, "marginal_cost": -200})
        self.add("Generator", f"drain {bus}", bus=bus, carrier="slack", p_nom=2000, **drain)

    def _ends(self, buses: list[str]) -> Attributes:
        return dict(zip(("bus0", "bus1"), self.random.choice(buses, 2, replace=False).tolist(), strict=True))

    def _add_branches(self) -> None:
        for number in range(self.random.integers(0, 2 * len(self.grid))):
            line = self._size("s_nom", 10, 70) | self.some(0.3, s_max_pu=self.varying(0.5, 1))
            line |= self.some(0.15, v_ang_max=self.between(0.2, 2)) | self._ends(self.grid)
            if self.chance(0.3):
                line |= self.some(0.4, tap_ratio=self.between(0.9, 1.1), phase_shift=self.varying(-0.2, 0.2))
                typed = {"type": self.pick("100 MVA 220/110 kV", "160 MVA 380/110 kV"), "tap_position": self.pick(0, 3)}
                self.add("Transformer", str(number), **line, **self.pick(typed, {"x": self.between(0.02, 0.1)}))
                continue
            typed = {"type": self.pick("Al/St 240/40 4-bundle 380.0", "243-AL1/39-ST1A 110.0"), "num_parallel": 2}
            line |= self.pick(typed, {"x": self.between(2, 30), "r": self.between(0, 3)})
            self.add("Line", str(number), length=self.between(20, 150), **line)
        if "dc c" in self.buses:
            has_resistance = self.chance(0.8)
            for one, other in ("ab", "bc", "ca"):
                line = {"bus0": f"dc {one}", "bus1": f"dc {other}", "r": self.between(1, 5) * has_resistance, "x": 1}
                self.add("Line", one + other, **line, **self._size("s_nom", 10, 50))

    def _dispatch(self, size: Attributes) -> Attributes:
        dispatch = size | self.some(0.4, p_max_pu=self.varying(0.3, 1.1))
        dispatch |= self.some(0.2, ramp_limit_up=self.varying(0.2, 0.6), ramp_limit_down=self.between(0.3, 0.6))
        dispatch |= self.some(0.15 * self.is_quadratic, marginal_cost_quadratic=self.varying(0, 0.2))
        dispatch |= self.some(0.1, p_set=self.gappy(4, 6))
        return dispatch | ({} if "p_nom_extendable" in size else self.some(0.3, p_init=self.between(4, 8)))

    def _add_generator(self, name: str) -> None:
        unit = self._dispatch(self._size("p_nom", 20, 120))
        unit |= self.some(0.25, p_min_pu=self.varying(-0.2, 0.2), efficiency=self.varying(0.3, 0.6))
        unit |= self.some(0.12, sign=self.pick(-1, 0.5, 2), e_sum_max=self.between(80, 300), e_sum_min=20)
        if {"e_sum_min", "e_sum_max"} & unit.keys():  # PyPSA fails on such a limit for a generator that never serves
            unit |= {"active": True, "build_year": 2030}
        unit |= {"p_min_pu": 0.0} if {"p_set", "e_sum_max"} & unit.keys() else {}
        unit |= {"bus": self.pick(*self.buses), "carrier": self.pick("gas", "coal", "wind")}
        self.add("Generator", name, marginal_cost=self.varying(0, 80), **unit)

    def _add_link(self, name: str) -> None:
        link = self._dispatch(self._size("p_nom", 20, 80)) | self._ends(self.buses)
        link |= {"carrier": "pipe", "length": self.between(10, 100), "p_nom_max": 80}
        link |= self.some(0.4, marginal_cost=self.varying(0, 5), p_min_pu=self.pick(-1, self.varying(-0.8, 0.04)))
        rates = [self.pick(1, 1, self.varying(0.4, 1), self.varying(1, 3), self.varying(-0.5, 0.5))]
        for port in range(2, self.pick(2, 2, 3, 4)):
            link[f"bus{port}"] = self.pick(*self.buses)
            rates.append(self.varying(-0.4, 0.6))
        if self.chance(0.2):
            link |= {f"rate{port}": rate for port, rate in enumerate([self.varying(-2, -0.5), *rates])}
            self.add("Process", name, **link)
        else:
            link |= {f"efficiency{port if port > 1 else ''}": rate for port, rate in enumerate(rates, 1)}
            self.add("Link", name, **link)

    def _storage(self, cyclic: str, initial: str) -> Attributes:
        storage = {"bus": self.pick(*self.buses), "carrier": self.pick("water", "water", "fuel")}
        storage |= self.some(0.4, **{cyclic: True, initial: self.between(0, 20)}, standing_loss=self.varying(0, 0.1))
        storage |= self.some(0.3, marginal_cost=self.varying(0, 8), marginal_cost_storage=self.varying(0, 1))
        storage |= self.some(0.07, sign=self.pick(-1, 0.5), p_set=self.gappy(-1, 0))
        storage |= self.some(0.2 * self.is_quadratic, marginal_cost_quadratic=0.1)
        return storage | (self.some(0.3, **{f"{cyclic}_per_period": True, f"{initial}_per_period": True}))

    def _add_unit(self, name: str) -> None:
        unit = self._storage("cyclic_state_of_charge", "state_of_charge_initial") | self._size("p_nom", 20, 50)
        unit |= self.some(0.5, efficiency_store=self.varying(0.7, 1), efficiency_dispatch=self.varying(0.7, 1))
        unit |= self.some(
            0.3, inflow=self.varying(-1, 40), spill_cost=self.varying(0, 9), p_max_pu=self.varying(0.4, 1)
        )
        unit |= self.some(0.15, p_min_pu=self.pick(0, self.varying(-1, -0.3)), state_of_charge_set=self.gappy(2, 8))
        unit |= self.some(0.07, p_dispatch_set=self.gappy(0, 2), p_store_set=self.gappy(0, 4))
        self.add("StorageUnit", name, max_hours=self.between(1, 6), **unit)

    def _add_store(self, name: str) -> None:
        store = self._storage("e_cyclic", "e_initial") | self._size("e_nom", 30, 150)
        store |= self.some(0.3, e_min_pu=self.pick(-1, self.varying(-0.3, 0.2)), e_max_pu=self.varying(0.6, 1.2))
        self.add("Store", name, **store, **self.some(0.1, e_set=self.gappy(10, 15)))

    def _add_constraints(self) -> None:
        network = self.network
        kinds = {
            "primary_energy": ("co2_emissions", 600),
            "operational_limit": (self.pick("gas", "wind", "water"), 900),
            "tech_capacity_expansion_limit": (self.pick("wind", "gas", "water", "pipe"), 400),
            "transmission_volume_expansion_limit": ("AC, pipe", 15000),
            "transmission_expansion_cost_limit": ("[AC,DC,pipe]", 9000),
        }
        for kind, (subject, most) in kinds.items():
            if self.chance(0.3):
                rule = {"sense": self.pick("<=", "<=", "<=", ">=", "=="), "constant": self.between(0.3 * most, most)}
                rule |= self.some(0.4 * bool(self.periods), investment_period=self.pick(*self.periods or [0]))
                self.add("GlobalConstraint", kind, type=kind, carrier_attribute=subject, **rule)
        if self.periods and self.chance(0.4):
            limits = [self.between(60, 150), self.pick(0, 0.5)]
            network.carriers.loc[self.pick("wind", "gas", "water"), ["max_growth", "max_relative_growth"]] = limits

    def _branch(self) -> None:
        network = self.network
        network.set_scenarios({"low": 0.3, "high": 0.7})
        network.generators.loc[("high", "0"), ["marginal_cost", "capital_cost", "p_nom"]] *= 1.5
        network.loads.loc[("high", "0"), "p_set"] += 20
        for column in [column for column in network.loads_t.p_set if column[0] == "high"]:
            network.loads_t.p_set[column] *= 1.3
