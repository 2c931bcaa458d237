"""The adjusted probabilities that stored tables claim, and whether the stored profits bear them out."""

import numpy as np

from eqrun.analysis.verification.stored_point import StoredPoint, aligned, describe_row, keys_of
from eqrun.problem.labels import Agent
from eqrun.problem.program import Point
from eqrun.problem.risk.certificate import tail_errors, turnovers
from eqrun.problem.risk.risk import Risk
from eqrun.results.result import Result
from eqrun.results.risk_tables import risk_tables
from eqrun.table import length, numbers

_MONEY = ("expected_profit", "value", "risk_premium", "profit")


class StoredRisk:
    def __init__(self, stored: StoredPoint, risk: Risk, result: Result) -> None:
        self.risk, self._market, self.point = risk, stored.market, Point(stored.x, stored.y)
        self._claimed = np.ones(risk.shape)
        layout = risk_tables(stored.market, risk, self.point, self._claimed)
        self._tables = {name: aligned(name, table, result, []) for name, table in layout.items()}
        view = risk.view[risk.problem.agents != Agent.CONSUMERS]
        chances = numbers(self._tables["risk_probabilities"], "adjusted_probability").reshape(len(view), -1)
        odds, view = chances[view >= 0] / risk.forks.chance[1:], view[view >= 0]
        self._claimed[view, 1:] = 1 + (odds - 1) / risk.weight[view]
        # The other checks go on with probabilities that the agent could hold.
        self.tails = np.clip(self._claimed, 0.0, 1 / risk.tail)
        self.problem = risk.tilted(self.tails)

    def checks(self) -> list[tuple[str, float, str]]:
        """Each one's name, largest relative error, and where that is."""
        return [("risk tables agree", *self._agreement()), ("the worst outcomes count most", *self._conditions())]

    def _agreement(self) -> tuple[float, str]:
        risk, worst = self.risk, (0.0, "")
        money = turnovers(risk, self.point) @ risk.forks.probability
        money = money[risk.problem.agents != Agent.CONSUMERS] + np.finfo(float).tiny
        for name, table in risk_tables(self._market, risk, self.point, self.tails).items():
            for column in [column for column in table if column not in keys_of(table)] if length(table) else []:
                due, found = numbers(table, column), numbers(self._tables[name], column)
                size = np.abs(due) + (np.repeat(money, len(due) // len(money)) if column in _MONEY else 1.0)
                if (errors := np.nan_to_num(np.abs(found - due) / size, nan=np.inf)).max() > worst[0]:
                    row = int(np.argmax(errors))
                    where = f"{name}.{column} is {found[row]:.9g} for {describe_row(table, row)}"
                    worst = float(errors[row]), f"{where}, but the other tables give {due[row]:.9g}"
        return worst

    def _conditions(self) -> tuple[float, str]:
        risk, timeline = self.risk, self._market.case.timeline
        errors = tail_errors(risk, self.point, self._claimed)
        if not errors.any():
            return 0.0, ""
        view, branch = np.unravel_index(np.argmax(errors), errors.shape)
        who = "the market" if risk.traded else self._market.builder.owner_names[int(np.argmax(risk.view == view))]
        when = timeline.name(int(risk.forks.first_states[branch - 1]))
        return float(errors.max()), f"the adjusted probability of {who} for {when} (by {errors.max():.2g})"
