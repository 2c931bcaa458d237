"""Messages are written with the command line's flags. In Python they name the arguments instead."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from eqrun.errors import CaseError, EqrunError

_P = ParamSpec("_P")
_R = TypeVar("_R")
_CHOICES = "method|variant|solver|competition|format"
_OTHERS = "max-iterations|time-limit|price-path|price-ranges|equilibrium|workers|cluster|starts|runs|vary|tol"
_WORD = r"(?!(?:out|and|or|to|is|with|that|of|for|in)\b)[a-z][\w:-]*(?<!:)"
_START = r"(?<![^\s(])"
_SPELLINGS: list[tuple[str, Any]] = [
    (
        rf"--({_CHOICES}) ({_WORD}(?:(?:,| or|, or) (?:dw|auction|benders|routes|pairs|firm)\b)*)",
        lambda found: _choice(*found.groups()),
    ),
    (r"--vary PATH=V1,V2,\.\.\.", "vary={path: values}"),
    (r"--(starts|workers|max-iterations) ([N\d]+)\b", lambda found: f"{found[1].replace('-', '_')}={found[2]}"),
    (r"--force\b", "force=True"),
    (r"--set\b", "overrides"),
    (rf"--({_CHOICES}|{_OTHERS})(?![\w-])", lambda found: f"`{found[1].replace('-', '_')}`"),
]


def _choice(argument: str, values: str) -> str:
    return argument + "=" + re.sub(r"\b(?!or\b)[\w:-]+", r'"\g<0>"', values)


def in_python(text: str) -> str:
    for flag, spelling in _SPELLINGS if "--" in text else ():
        text = re.sub(_START + flag, spelling, text)
    return text


def naming_arguments(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Rewords what `function` raises, and the warnings of what it returns."""

    @wraps(function)
    def reworded(*arguments: _P.args, **options: _P.kwargs) -> _R:
        try:
            result = function(*arguments, **options)
        except EqrunError as error:
            _reword(error)
            raise
        _reword_summary(getattr(result, "summary", {}))
        return result

    return reworded


def _reword(error: EqrunError) -> None:
    if isinstance(error, CaseError):
        error.faults = tuple(
            replace(fault, message=in_python(fault.message), file=fault.file and in_python(fault.file).strip("`"))
            for fault in error.faults
        )
        error.args = (error.faults,)
        return
    error.args = tuple(in_python(part) if isinstance(part, str) else part for part in error.args)
    vars(error).update({name: in_python(part) for name, part in vars(error).items() if isinstance(part, str)})
    _reword_summary(getattr(getattr(error, "result", error), "summary", {}))


def _reword_summary(summary: dict[str, Any]) -> None:
    for key in summary.keys() & {"message", "choice"}:
        summary[key] = in_python(summary[key])
    if "warnings" in summary:
        summary["warnings"] = [in_python(warning) for warning in summary["warnings"]]
