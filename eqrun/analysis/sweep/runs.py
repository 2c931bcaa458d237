"""Solve a case for many values of its fields."""

import hashlib
import itertools
import json
import math
import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from eqrun._version import __version__
from eqrun.analysis.comparison.welfare import Consumers
from eqrun.analysis.sweep.checkpoints import Checkpoints, Finished
from eqrun.analysis.sweep.outcomes import outcome, outcomes
from eqrun.analysis.sweep.plan import MOST_RUNS, read_runs
from eqrun.case.case import Case
from eqrun.case.documents.file_names import is_frame, names_a_table, table_file
from eqrun.case.model.fields import to_number
from eqrun.case.sheets.read import TableLike
from eqrun.errors import CaseError, EqrunError, Fault, NoEquilibrium, NotConverged
from eqrun.executors.executor import open_executor
from eqrun.loading import CaseLike, load
from eqrun.methods.options import cores
from eqrun.results.files.destination import Destination
from eqrun.results.files.folder import beside, check_folder
from eqrun.results.files.formats import file_names
from eqrun.results.result import FORMAT_VERSION, SOLVE_TABLES, Result, columns, made_from, write_result
from eqrun.solving import solve
from eqrun.table import Coded, Column, Table, concatenate, length

_FIGURES = ("total_cost", "residual", "iterations")


@dataclass(frozen=True)
class _Run:
    case: Case
    options: dict[str, Any]

    def __call__(self, changes: dict[str, Any]) -> Finished:
        try:
            result = solve(case := load(self.case, changes), workers=1, **self.options)
        except NoEquilibrium as error:
            return _failed(error.status, error)
        except NotConverged as error:
            if error.reason.startswith("interrupted"):
                raise KeyboardInterrupt from None
            return _failed("not_converged", error)
        except EqrunError as error:
            return _failed("invalid", error)
        report = {name: result.summary[name] for name in ("status", "warnings", "case_hash", *_FIGURES)}
        report |= {"message": "", **outcome(Consumers(result, case))}
        tables = {name: columns(result, name) for name in result.table_names if name != "iterations"}
        return Finished(report | {"exit_code": 0}, tables)


def _failed(status: str, error: EqrunError) -> Finished:
    message = " ".join(str(error).split()).replace("--set: ", "")  # the run's own changes are no flag of the user's
    report = {"status": status, "message": message, "exit_code": error.exit_code, "warnings": []}
    return Finished(report | dict.fromkeys(_FIGURES, math.nan), {})


def sweep(
    case: CaseLike,
    vary: Mapping[str, Sequence[Any]] | None = None,
    *,
    runs: Sequence[Mapping[str, Any]] | TableLike | None = None,
    output: str | os.PathLike[str] | None = None,
    format: str = "csv",
    force: bool = False,
    workers: int | None = None,
    cluster: str | None = None,
    on_progress: Callable[[int, int], None] | None = None,
    **options: Any,
) -> Result:
    """Solves each of the `runs` with each combination of the values in `vary`. Other options are those of `solve`.

    With `output`, the tables are written there, and a sweep that was cut short goes on where it stopped.
    `force` is that of `Result.write`.
    """
    notes: list[Fault] = []
    case, (labels, plan) = load(case), _plan(vary or {}, runs, notes)
    store = None if output is None else Checkpoints(beside(Path(output), "partial"))
    hashes, read = _varied_tables(case, plan)
    read += filter(None, [table_file(runs)])
    if output is not None:
        names = file_names(("runs", *SOLVE_TABLES), format)
        check_folder(Destination(Path(output), "sweep", read, force), names)
    options = {name: value for name, value in options.items() if value is not None}
    common = [__version__, case.hash, sorted(options.items())]
    keys = [hashlib.sha256(json.dumps([*common, changes], default=str).encode()).hexdigest() for changes in plan]
    done = {number: run for number, key in enumerate(keys) if store and (run := store.load(key))}
    # A key has only a varied table's name. The table may have changed since the run was saved.
    done = {number: run for number, run in done.items() if hashes.get(number) in (None, run.report.get("case_hash"))}
    resumed, pending = len(done), {number: changes for number, changes in enumerate(plan) if number not in done}
    with store.saving() if store else nullcontext() as save:
        tasks, numbers = [_Run(case, options)] * len(pending), list(pending)
        with open_executor(tasks, workers or cores(), cluster if pending else None) as executor:
            for task, run in executor.stream(dict(enumerate(pending.values()))):
                done[numbers[task]] = run
                if save and run.tables:
                    save(keys[numbers[task]], run)
                if on_progress:
                    on_progress(len(done), len(plan))
        finished = [done[number] for number in range(len(plan))]
        if all(run.report["status"] == "invalid" for run in finished):
            raise EqrunError(f"no run is valid. The first: {finished[0].report['message']}")
        result = made_from(_gathered(case, labels, plan, finished, resumed), read)
        result.summary["warnings"][:0] = map(str, notes)
        if store and output is not None:
            write_result(result, output, format, force)
            store.clear()
    return result


def _varied_tables(case: Case, plan: list[dict[str, Any]]) -> tuple[dict[int, str], list[Path]]:
    """The case hash of each run that names a table, and all the files that the runs read."""
    hashes, files = {}, dict.fromkeys(case.locate.files)
    for number, changes in enumerate(plan):
        if names_a_table(changes):
            hashes[number] = "invalid"
            with suppress(CaseError):  # the run itself will say why
                varied = load(case, changes)
                hashes[number] = varied.hash
                files |= dict.fromkeys(varied.locate.files)
    return hashes, list(files)


def _plan(vary: Mapping[str, Sequence[Any]], runs: Any, notes: list[Fault]) -> tuple[Column, list[dict[str, Any]]]:
    """Each run's label and its changes."""
    rows: list[dict[str, Any]]
    rows = read_runs(runs, notes) if table_file(runs) or is_frame(runs) else list(runs or [])
    is_given = bool(vary or rows)
    rows = rows or [{}]
    count = len(rows) * math.prod(map(len, vary.values()))
    if not is_given or not 0 < count <= MOST_RUNS:
        message = f"a sweep takes 1 to {MOST_RUNS:,} runs, from --vary PATH=V1,V2,... or a table in --runs"
        raise CaseError([Fault((), message)])
    plan = [
        {**row, **dict(zip(vary, values, strict=True))} for row in rows for values in itertools.product(*vary.values())
    ]
    names = [str(changes.pop("run", number)) for number, changes in enumerate(plan, 1)]
    if not any("run" in row for row in rows):
        return np.arange(1, count + 1), plan
    unique = len(set(names)) == count
    return Coded.of([name if unique else f"{name} #{number}" for number, name in enumerate(names, 1)]), plan


def _values(values: list[Any]) -> Column:
    numbers = np.array([to_number(value) for value in values])
    if all(value is None or number == number for value, number in zip(values, numbers, strict=True)):
        return numbers
    return Coded.of([v if isinstance(v, str) else "" if v is None else json.dumps(v, default=str) for v in values])


def _gathered(case: Case, labels: Column, plan: list[dict[str, Any]], finished: list[Finished], resumed: int) -> Result:
    paths = list(dict.fromkeys(path for changes in plan for path in changes))
    keys: Table = {"run": labels} | {path: _values([changes.get(path) for changes in plan]) for path in paths}
    reports = [run.report for run in finished]
    solved = [number for number, run in enumerate(finished) if run.tables]

    def side_of(number: int) -> Consumers:
        return Consumers(Result({}, finished[number].tables), load(case, plan[number]))

    tables = {
        "runs": keys
        | {"status": Coded.of([report["status"] for report in reports])}
        | {name: np.array([report[name] for report in reports], dtype=float) for name in _FIGURES}
        | {"message": Coded.of([report["message"] for report in reports])}
        | outcomes(reports, solved, side_of)
    }
    # Only some runs may have a table, such as those with risk.
    for name in dict.fromkeys(name for run in finished for name in run.tables):
        having = [number for number in solved if name in finished[number].tables]
        parts = [finished[number].tables[name] for number in having]
        run = np.repeat(having, [length(part) for part in parts])
        tables[name] = {heading: column[run] for heading, column in keys.items()} | concatenate(parts)
    summary = {
        "format_version": FORMAT_VERSION,
        "study": "sweep",
        "name": case.name,
        "status": "complete" if len(solved) == len(plan) else "some_runs_failed",
        "runs": len(plan),
        "failed": len(plan) - len(solved),
        "resumed": resumed,
        "exit_code": max(report["exit_code"] for report in reports),
        "varied": paths,
        "units": case.spec.units.model_dump(),
        "warnings": list(dict.fromkeys(warning for report in reports for warning in report["warnings"])),
        "case_hash": case.hash,
        "versions": {"eqrun": __version__},
    }
    return Result(summary, tables)
