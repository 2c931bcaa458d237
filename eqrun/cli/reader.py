"""Loads a command's case."""

from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from eqrun.cli.messages import complain
from eqrun.errors import CaseError

if TYPE_CHECKING:
    from eqrun.case.case import Case


def load_case(file: str, assignments: Iterable[str], competition: str | None = None) -> "Case":
    from eqrun.case.documents.overrides import parse
    from eqrun.loading import load

    changes: dict[str, Any] = {}
    for path, value in map(parse, assignments):
        changes.pop(path, None)  # the last one wins, also over a wildcard between them
        changes[path] = value
    return load(file, changes, competition=competition)


def warn_about(case: "Case") -> None:
    """Prints what `validate` would, for a study that is about to solve variants of `case`."""
    from eqrun.market.diagnosis.slips import likely_slips
    from eqrun.market.market import Market

    with suppress(CaseError):  # the study says so, unless its variants mend it
        market = Market(case)
        complain("warning", map(str, [*market.warnings, *likely_slips(market)]))
