"""The ways in which a run can fail. Each carries the exit code that the command line gives it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

FieldPath = tuple[str | int, ...]


@dataclass(frozen=True)
class Fault:
    """Something wrong, or suspicious, at one place in the input."""

    path: FieldPath
    message: str
    file: str | None = None
    line: int | None = None
    column: str = ""  # in a workbook, the letters that make the line a cell

    def __str__(self) -> str:
        place = f"{self.file}:{self.column}{self.line}" if self.file and self.line else self.file
        return ": ".join(part for part in (place, ".".join(map(str, self.path)), self.message) if part)


class EqrunError(Exception):
    """The base of every error that eqrun raises on purpose."""

    exit_code = 2


class CaseError(EqrunError):
    """The input is wrong. `faults` lists all that was found."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class MethodError(EqrunError):
    """The method, variant or solver is unknown, or does not apply to the case."""


class ResultsError(EqrunError):
    """A result folder cannot be written or read."""


class WorkerError(EqrunError):
    """Worker processes or the cluster cannot be reached."""


class NoEquilibrium(EqrunError):
    """The case has no equilibrium. `status` is "infeasible" or "unbounded"."""

    exit_code = 3

    def __init__(self, status: str, explanation: str, summary: dict[str, Any]) -> None:
        super().__init__(status, explanation, summary)
        self.summary = summary
        self.status = status
        self.explanation = explanation

    def __str__(self) -> str:
        return f"the case is {self.status}: {self.explanation}"


class NotConverged(EqrunError):
    """A limit was reached or progress stopped. `result` is the best point found, as a `Result`: no equilibrium."""

    exit_code = 4

    def __init__(self, reason: str, result: Any) -> None:
        super().__init__(reason, result)
        self.reason = reason
        self.result = result

    def __str__(self) -> str:
        return f"not converged: {self.reason}"
