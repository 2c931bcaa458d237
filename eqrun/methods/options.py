"""What the user asks of a method."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass

from eqrun.solvers.session import Effort

_WORTH_PROCESSES = 50_000  # variables; below this, starting workers costs more than they save


@dataclass(frozen=True)
class Options:
    variant: str | None
    solver: str | None
    tolerance: float
    max_iterations: int | None = None
    deadline: float = math.inf
    workers: int | None = None
    cluster: str | None = None
    price_path: bool = False
    on_iteration: Callable[[dict[str, float]], None] | None = None
    starts: int | None = None  # from which to look for the equilibria of risk-averse agents
    equilibrium: int = 1  # which of those to report in full

    @property
    def effort(self) -> Effort:
        """For masters and subproblems, whose errors must stay well below the tolerance."""
        return Effort(min(1e-9, self.tolerance * 1e-3), None, self.deadline)

    def workers_for(self, variables: int) -> int:
        return self.workers or (cores() if variables > _WORTH_PROCESSES else 1)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
