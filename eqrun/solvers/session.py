"""What every back end offers."""

import math
import time
from dataclasses import dataclass
from enum import Enum
from typing import Protocol

import numpy as np

from eqrun.problem.program import Point


class Ending(Enum):
    """The solver's own word. Nothing is reported to the user on this word alone."""

    SOLVED = "solved"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    STOPPED = "stopped"
    OUT_OF_TIME = "out of time"


@dataclass(frozen=True)
class Outcome:
    point: Point
    ending: Ending
    iterations: int


@dataclass(frozen=True)
class Effort:
    accuracy: float = 1e-9  # in natural units
    iterations: int | None = None
    deadline: float = math.inf  # on the wall clock, which processes share
    centre: float = 0.0  # a barrier at which the interior point may stop, on the central path

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - time.time(), 0.0)


class Session(Protocol):
    """One program, set up once and solved as often as its costs or right-hand sides change."""

    def solve(self, cost: np.ndarray | None = None, rhs: np.ndarray | None = None) -> Outcome: ...
