"""What the studies share."""

import os
from collections.abc import Sequence
from typing import Any, NoReturn

import numpy as np

from eqrun._version import __version__
from eqrun.case.case import Case
from eqrun.errors import CaseError, EqrunError, Fault, NotConverged
from eqrun.results.result import FORMAT_VERSION, Result, read_results
from eqrun.table import Coded, Table, length

ResultLike = Result | str | os.PathLike[str]


def opened(result: ResultLike) -> Result:
    return result if isinstance(result, Result) else read_results(result)


def heading(study: str, name: str, status: str) -> dict[str, Any]:
    """How every study's summary begins."""
    return {
        "format_version": FORMAT_VERSION,
        "study": study,
        "name": name,
        "status": status,
        "versions": {"eqrun": __version__},
    }


def tabulated(records: Sequence[dict[str, Any]], labels: Sequence[str], figures: Sequence[str]) -> Table:
    """A figure that a record lacks is NaN."""
    table: Table = {name: Coded.of([record.get(name, "") for record in records]) for name in labels}
    return table | {name: np.array([record.get(name, np.nan) for record in records], dtype=float) for name in figures}


def ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """NaN where there is nothing to divide by."""
    return top / np.where(bottom != 0, bottom, np.nan)


def mean(values: np.ndarray, weights: np.ndarray, axes: int | tuple[int, ...]) -> np.ndarray:
    """The weighted mean of the values that are not NaN."""
    weights = np.where(np.isnan(values), 0.0, weights)
    return ratio((np.nan_to_num(values) * weights).sum(axes), weights.sum(axes))


def labelled(column: str, label: str, table: Table) -> Table:
    """With one more column in front, which tells its rows from those of like tables."""
    return {column: Coded(np.zeros(length(table), dtype=int), [label]), **table}


def refuse(argument: str, message: str) -> NoReturn:
    """Names the Python argument; the command line shows its flag instead."""
    raise CaseError([Fault((), message, argument)])


def pass_on_interrupt(error: EqrunError) -> None:
    """A study goes on after a solve has failed, but not after the user has stopped one."""
    if isinstance(error, NotConverged) and error.reason.startswith("interrupted"):
        raise KeyboardInterrupt from None


def ending(error: EqrunError) -> str:
    """The status of a solve that failed."""
    pass_on_interrupt(error)
    return "not_converged" if isinstance(error, NotConverged) else getattr(error, "status", "not_applicable")


def editable(case: Case) -> dict[str, Any]:
    """A copy of the case's data in which every number is a number."""
    return case.spec.written() | {"name": case.name}


def cartels(case: Case) -> dict[str, str]:
    """Per firm, the label of the group with which it acts."""
    rule = case.spec.market.competition
    if rule == "monopoly":
        return dict.fromkeys(case.spec.firms, "monopoly")
    return {name: name if rule else firm.cartel or name for name, firm in case.spec.firms.items()}


def times(value: Any, factor: Any) -> Any:
    """The product of two numbers that may vary."""
    return combined(value, factor, np.multiply)


def combined(one: Any, other: Any, operation: Any) -> Any:
    """Applies `operation` in every state and slot, by nesting one mapping in the other."""
    if isinstance(one, dict):
        return {key: combined(entry, other, operation) for key, entry in one.items()}
    if isinstance(other, dict):
        return {key: combined(one, entry, operation) for key, entry in other.items()}
    return operation(one, other).tolist()
