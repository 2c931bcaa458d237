"""What multipliers must satisfy for the stored decisions to be everybody's best, in natural units."""

import numpy as np
import scipy.sparse as sp

from eqrun.analysis.verification.bands import Bands, stacked
from eqrun.analysis.verification.stored_point import StoredPoint, row_family
from eqrun.case.model.fields import Grain
from eqrun.problem.certificate.standard import LOWEST_LEVEL, standard_at
from eqrun.problem.labels import Role
from eqrun.problem.problem import Problem
from eqrun.problem.program import Point
from eqrun.problem.scaling import scale_entries


class Conditions:
    """`bands` has one band per variable (its reduced cost) and then one per row (its multiplier)."""

    def __init__(self, stored: StoredPoint, tolerance: float, problem: Problem) -> None:
        """`problem` is the market's, as agents see it with the probabilities that they hold."""
        self.stored = stored
        program, x = problem.program, stored.x
        self.unit, _, row_unit, _ = standard_at(problem, Point(x, stored.y))
        doubt = tolerance * np.where(stored.derived, stored.chain, 1)
        self._at_lower, self._at_upper = x - program.lower <= doubt * self.unit, program.upper - x <= doubt * self.unit
        self.row_doubt = tolerance * row_unit + abs(program.matrix) @ (doubt * self.unit * stored.derived)
        slack = program.inequality & (program.rhs - program.matrix @ x > self.row_doubt)

        # Near full capacity a Golombek cost is so steep that doubt about the headroom makes it an interval.
        headroom = problem.variables.role == Role.HEADROOM
        ends = [program.mapping(x + sign * headroom * doubt * self.unit) / program.worth for sign in (-1, 1)]
        self.spread = np.abs(ends[0] - ends[1])
        # At a price cap's kink, each seller may keep any share of its mark-up.
        if problem.is_kinked:
            sides = (stored.market.kinks.with_shares(x, sign * doubt * self.unit) for sign in (-1, 1))
            ends += [program.mapping(side) / program.worth for side in sides]
        low = np.where(self._at_upper, -np.inf, -np.max(ends, axis=0))
        high = np.where(self._at_lower, np.inf, -np.min(ends, axis=0))
        self._pull = scale_entries(sp.csr_array(program.transpose), 1 / program.worth, program.row_worth)
        eye = sp.eye_array(len(slack), format="csr")
        signs = Bands(eye, np.where(program.inequality, 0.0, -np.inf), np.where(slack, 0.0, np.inf))
        self.bands = stacked(Bands(self._pull, low, high), signs)
        self._tolerance = tolerance

    def multipliers(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The private multipliers that best support the stored prices and rents.

        Returns all multipliers in natural units, the error per variable and row, and the error in each variable's rent.
        """
        stored = self.stored
        y, private = stored.y / stored.market.problem.rows.worth, np.flatnonzero(~stored.priced)
        # The narrowest bands come first, so that an accurate result shows its accuracy. They also give price levels.
        levels = np.full(len(self.bands.low), LOWEST_LEVEL / 10)
        for _ in range(3):
            rents, rented, _ = self._rents(levels)
            bands = stacked(self.bands, rents).widened(0.99 * self._tolerance * np.append(levels, levels[rented]))
            y[private] = 0.0
            given = bands.matrix @ y
            y[private] = Bands(bands.matrix[:, private], bands.low - given, bands.high - given).closest()
            levels = self._levels(y)
            rents, rented, impossible = self._rents(levels)
            errors, rent_errors = self.bands.excess(y) / levels, np.zeros(len(stored.x))
            rent_errors[rented] = np.maximum(rents.excess(y), impossible) / levels[rented]
            if max(errors.max(initial=0.0), rent_errors.max(initial=0.0)) <= self._tolerance:
                break
        return y, errors, rent_errors

    def _levels(self, y: np.ndarray) -> np.ndarray:
        """Per band, the certificate's price level in natural units."""
        problem = self.stored.market.problem
        standard = standard_at(problem, Point(self.stored.x, y * problem.rows.worth))
        return np.append(standard.worth / problem.variables.worth, standard.row_worth / problem.rows.worth)

    def _rents(self, levels: np.ndarray) -> tuple[Bands, np.ndarray, np.ndarray]:
        """A stored rent is the multiplier of a capacity row, or else minus the reduced cost at the bound.

        Also returns the variables, and by how much each rent is wrong whatever the multipliers.
        """
        stored, market = self.stored, self.stored.market
        labels, program = market.problem.variables, market.problem.program
        pairs = [*stored.entries({"production": ["rent"]}, "quantity"), *stored.entries({"flows": ["rent"]}, "flow")]
        index, rent = map(np.concatenate, zip(*pairs, strict=True))
        rent = rent * market.builder.weight[Grain.SLOT][labels.state[index], labels.slot[index]] / program.worth[index]
        capacity = row_family(market, "capacity")
        limit, steep = (
            sp.csr_array(abs(self._pull[index]) @ sp.diags_array(1.0 * (capacity & (program.inequality == kind))))
            for kind in (True, False)
        )
        by_row, curved = limit.sum(axis=1) > 0, steep.sum(axis=1) > 0
        with np.errstate(all="ignore"):
            gradient = (program.mapping(stored.x) / program.worth)[index]
        line, lower, upper = labels.role[index] == Role.FLOW, self._at_lower[index], self._at_upper[index]
        backward = line & lower & ~upper
        # `level` is what the multipliers must add up to. Each side of it may be off by the tolerance.
        level = np.where(by_row, rent, np.where(backward, rent, -rent) - gradient)
        doubt = self._tolerance * levels[index]
        low = np.where(by_row & (rent <= doubt), -np.inf, level - doubt)
        high = np.where(~by_row & ~line & (rent <= doubt), np.inf, level + doubt)
        matrix = sp.csr_array(limit + sp.diags_array(1.0 * ~by_row) @ self._pull[index])
        # No sign tells which way a closed line is pressed, and a Golombek cost takes the place of a rent.
        open_ended = curved | (line & lower & upper)
        bands = Bands(matrix, np.where(open_ended, -np.inf, low), np.where(open_ended, np.inf, high))
        full = steep @ (self._pull.T @ (1.0 * ((labels.role == Role.HEADROOM) & self._at_lower))) > 0
        return bands, index, np.where(curved & ~full, np.abs(rent) - doubt, -rent)
