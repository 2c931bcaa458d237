"""Certified energy-market equilibria from YAML cases. What `__all__` lists is public; every submodule is private."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from eqrun._version import __version__
from eqrun.errors import CaseError, EqrunError, MethodError, NoEquilibrium, NotConverged, ResultsError, WorkerError

if TYPE_CHECKING:
    from eqrun.analysis.calibration.fitting import calibrate
    from eqrun.analysis.comparison.changes import compare
    from eqrun.analysis.lead.leadership import lead
    from eqrun.analysis.merger.review import merger
    from eqrun.analysis.structures.market_structures import structures
    from eqrun.analysis.sweep.runs import sweep
    from eqrun.analysis.tree.scenario_tree import tree
    from eqrun.analysis.verification.verdict import verify
    from eqrun.case.case import Case
    from eqrun.loading import load
    from eqrun.reports.page import report
    from eqrun.results.result import Result, read_results
    from eqrun.solving import solve

__all__ = [
    "Case",
    "CaseError",
    "EqrunError",
    "MethodError",
    "NoEquilibrium",
    "NotConverged",
    "Result",
    "ResultsError",
    "WorkerError",
    "__version__",
    "calibrate",
    "compare",
    "lead",
    "load",
    "merger",
    "read_results",
    "report",
    "solve",
    "structures",
    "sweep",
    "tree",
    "verify",
]

# Imported on first use, so that `eqrun --help` does not wait for numpy.
_HOMES = {
    "Case": "case.case",
    "Result": "results.result",
    "load": "loading",
    "read_results": "results.result",
    "solve": "solving",
    "calibrate": "analysis.calibration.fitting",
    "compare": "analysis.comparison.changes",
    "lead": "analysis.lead.leadership",
    "merger": "analysis.merger.review",
    "report": "reports.page",
    "structures": "analysis.structures.market_structures",
    "sweep": "analysis.sweep.runs",
    "tree": "analysis.tree.scenario_tree",
    "verify": "analysis.verification.verdict",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'eqrun' has no attribute {name!r}")
        found = getattr(import_module(f"eqrun.{_HOMES[name]}"), name)
        if not isinstance(found, type):
            found = import_module("eqrun.arguments").naming_arguments(found)
            found.__module__ = __name__  # where pickle looks for it
        globals()[name] = found
        return found


def __dir__() -> list[str]:
    return __all__
