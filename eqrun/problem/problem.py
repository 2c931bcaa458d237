"""A program with its labels, and what a method hands back."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from eqrun.problem.labels import Labels, Role
from eqrun.problem.program import Point, Program


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    program: Program
    variables: Labels
    rows: Labels
    agents: np.ndarray  # per owner, its kind
    money: float = 1.0  # the case's money in one unit of the program's

    @property
    def agent(self) -> np.ndarray:
        """Per variable, the kind of its owner."""
        return self.agents[self.variables.owner]

    @property
    def is_kinked(self) -> bool:
        """Whether a price cap meets market power."""
        return bool(np.any(self.variables.role == Role.MARKUP_SHARE))


class Certified(NamedTuple):
    """What the certificate has said of this very point in this very problem, so that it need not be asked twice."""

    problem: Problem
    point: Point
    residual: float


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """A method's best point, in the case's units. Whether it is an equilibrium is for the certificate to say."""

    point: Point
    variant: str
    solver: str
    iterations: int
    history: list[dict[str, float]] = field(default_factory=list)
    stopped: str = ""  # why the method gave up, if it did
    at_users_limit: bool = False  # it was stopped from outside, and might have gone on
    price_path: np.ndarray | None = None  # rounds x market rows
    details: dict[str, Any] = field(default_factory=dict)  # the method's own entries for the summary
    warnings: list[str] = field(default_factory=list)
    certified: Certified | None = None


@dataclass(eq=False, repr=False)
class Infeasible(Exception):
    """The least that bounds and rows would have to give, in the case's units."""

    below: np.ndarray  # per variable, how far under its lower bound
    above: np.ndarray  # per variable, how far over its upper bound
    rows: np.ndarray


@dataclass(eq=False, repr=False)
class Unbounded(Exception):
    """A direction in which agents gain without end."""

    direction: np.ndarray
