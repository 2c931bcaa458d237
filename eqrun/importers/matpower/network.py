"""Buses, branches and DC lines."""

import math

from eqrun.importers.matpower.costs import Fields, offers
from eqrun.importers.matpower.source import Row, Source

ISOLATED = 4


def _name(number: float) -> str:
    return f"{number:.15g}"


class Network:
    def __init__(self, source: Source, susceptance: str) -> None:
        self.source, self.is_series = source, susceptance == "series"
        self._buses: dict[str, Row] = {}
        for row in source.rows("bus"):
            if (first := self._buses.setdefault(_name(row["BUS_I"]), row)) is not row:
                source.refuse(row, f"bus {_name(row['BUS_I'])} is repeated; the first is on line {first.line}")
        self.buses = {name: row for name, row in self._buses.items() if row["BUS_TYPE"] != ISOLATED}
        # At a voltage of 1 per unit, a shunt's conductance is a load.
        self.loads = {name: row["PD"] + row["GS"] for name, row in self.buses.items()}
        self.losses: dict[str, tuple[str, float]] = {}  # per DC line: where its constant loss falls, and how much
        self.lines: dict[str, Fields] = {}
        self.arcs: dict[str, Fields] = {}
        for row in source.rows("branch"):
            if (ends := self._ends(row)) and (line := self._line(row)):
                self.lines[f"line{row.number}"] = ends | line
                if not row["BR_X"]:
                    self.lines[f"line{row.number}_return"] = ends | {"reactance": -line["reactance"]}
        costs = source.rows("dclinecost")
        for row in source.rows("dcline"):
            if ends := self._ends(row):
                self._add_dc_line(row, ends, costs[row.number - 1] if row.number <= len(costs) else None)

    def node(self, row: Row, column: str) -> str | None:
        """None where the bus is out of service."""
        if (name := _name(row[column])) not in self._buses:
            self.source.refuse(row, f"{column} is {name}, which is not in mpc.bus")
        return name if name in self.buses else None

    def _ends(self, row: Row) -> Fields | None:
        if row["BR_STATUS"] <= 0:
            return None
        origin, end = self.node(row, "F_BUS"), self.node(row, "T_BUS")
        return {"from": origin, "to": end} if origin and end and origin != end else None

    def _line(self, row: Row) -> Fields | None:
        """Reactance stays per unit, so with flows in MW an angle is radians x baseMVA."""
        resistance, reactance, per_degree = row["BR_R"], row["BR_X"], math.radians(self.source.base)
        if not reactance:
            if self.is_series and resistance and (limits := self._flow_limits(row, 1.0, 0.0, math.inf)):
                # Two lines of opposite reactance carry nothing between them, and the first one's flow is the angle.
                return {"reactance": 1.0} | limits
            if self.is_series and resistance:
                self.source.notes.append(self.source.about(row, "has no series susceptance, so it is left out"))
            else:
                self.source.refuse(row, "BR_X is 0, so its flow is not defined; give it a small reactance")
            return None
        if self.is_series:
            reactance, shift = reactance + resistance**2 / reactance, 0.0
        else:
            reactance, shift = reactance * (row["TAP"] or 1.0), row["SHIFT"] * per_degree
        if row["RATE_A"] < 0 or not 1e-30 < abs(reactance) < 1e30:
            self.source.refuse(row, "RATE_A must be 0 or more" if row["RATE_A"] < 0 else "BR_X is out of range")
            return None
        capacity = row["RATE_A"] or math.inf
        line = {"reactance": reactance, "capacity": capacity, "phase_shift": shift}
        return line | self._flow_limits(row, reactance, shift, capacity)

    def _flow_limits(self, row: Row, reactance: float, shift: float, capacity: float) -> Fields:
        """From the angle limits, where they are tighter than the rating."""
        least, most, per_degree = row["ANGMIN"], row["ANGMAX"], math.radians(self.source.base)
        line: Fields = {}
        if least or most:
            angles = (-math.inf if least <= -360 else least, math.inf if most >= 360 else most)
            low, high = ((angle * per_degree - shift) / reactance for angle in angles[:: 1 if reactance > 0 else -1])
            if max(low, -capacity) > min(high, capacity):
                self.source.refuse(row, "ANGMIN, ANGMAX and RATE_A leave no flow possible")
            line |= {"minimum_flow": low} if low > -capacity else {}
            line |= {"maximum_flow": high} if high < capacity else {}
        return line

    def _add_dc_line(self, row: Row, ends: Fields, cost: Row | None) -> None:
        name, least, most, loss = f"dc{row.number}", row["PMIN"], row["PMAX"], row["LOSS1"]
        try:
            if least > most or not 0 <= loss < 1 or row["LOSS0"] < 0:
                raise ValueError("needs PMIN at most PMAX, LOSS0 of 0 or more, and LOSS1 from 0 to below 1")
            pieces = offers(cost, least, most) if cost else [{}]
            if len(pieces) > 1 or pieces[0].get("fixed_cost") or "power_cost" in pieces[0]:
                raise ValueError("its row of mpc.dclinecost may have a linear and a quadratic term only")
        except ValueError as error:
            self.source.refuse(row, str(error))
            return
        linear, quadratic = pieces[0].get("cost", 0.0), pieces[0].get("quadratic_cost", 0.0)
        if most > 0:
            limits = {"minimum": max(least, 0.0), "capacity": most}
            self.arcs[name] = ends | limits | {"loss": loss, "cost": linear, "quadratic_cost": quadratic}
        if least < 0:
            # Limits and costs count at the `from` end, which is where the flow of this arc leaves.
            kept = 1 - loss
            limits = {"minimum": max(-most, 0.0) / kept, "capacity": -least / kept}
            costs = {"loss": loss, "cost": -linear * kept, "quadratic_cost": quadratic * kept**2}
            self.arcs[f"{name}_back"] = {"from": ends["to"], "to": ends["from"]} | limits | costs
            if loss:
                message = "loses LOSS1 in both directions here, whereas MATPOWER's formula gains power in reverse"
                self.source.notes.append(self.source.about(row, message))
        if row["LOSS0"]:
            self.losses[f"{name}_loss"] = ends["to"], row["LOSS0"]
