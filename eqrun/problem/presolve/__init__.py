"""A program with the same solutions that is smaller and easier to factor, and the way back."""

from eqrun.problem.presolve.angles import WithoutAngles
from eqrun.problem.presolve.forced import WithoutForced
from eqrun.problem.presolve.long_columns import WithCopies
from eqrun.problem.presolve.opposites import WithoutOpposites
from eqrun.problem.presolve.unlimited import WithoutUnlimited
from eqrun.problem.program import Point, Program


class Presolve:
    def __init__(self, original: Program) -> None:
        forced = WithoutForced(original)
        unlimited = WithoutUnlimited(forced.program)
        opposites = WithoutOpposites(unlimited.program)
        angles = WithoutAngles(opposites.program)
        copies = WithCopies(angles.program)
        self._steps, self.program = (forced, unlimited, opposites, angles, copies), copies.program

    def reduce(self, point: Point) -> Point:
        for step in self._steps:
            point = step.reduce(point)
        return point

    def restore(self, point: Point) -> Point:
        for step in reversed(self._steps):
            point = step.restore(point)
        return point
