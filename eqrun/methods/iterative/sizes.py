"""How far a decomposition has split a problem."""

from dataclasses import dataclass
from typing import Any, NamedTuple

_LARGEST_SHARE = 2 / 3  # of the problem's variables


class Size(NamedTuple):
    variables: int = 0
    constraints: int = 0


@dataclass(frozen=True)
class Sizes:
    subproblems: int
    largest_subproblem: Size
    master: Size | None = None  # at its largest; an auction has none

    @property
    def largest(self) -> int:
        return max(self.largest_subproblem.variables, self.master.variables if self.master else 0)

    def splits(self, variables: int) -> bool:
        return self.largest <= _LARGEST_SHARE * variables

    def details(self) -> dict[str, Any]:
        master = {"master": self.master._asdict()} if self.master else {}
        sizes = {"largest_subproblem": self.largest_subproblem._asdict(), "subproblems": self.subproblems}
        return {"decomposition": master | sizes}

    def warnings(self, variant: str, variables: int) -> list[str]:
        """An auction is chosen for its process, whatever the agents' sizes."""
        if not self.master or self.splits(variables):
            return []
        part = "master" if self.largest == self.master.variables else "largest subproblem"
        return [
            f"the variant {variant} does not really split this case: its {part} has {self.largest:,} variables, and "
            f"the whole problem {variables:,}. Expect --method direct to take less time and memory"
        ]
