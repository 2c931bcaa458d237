"""A summary and its tables, in memory or in a folder."""

import json
import os
import time
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from eqrun.arguments import naming_arguments
from eqrun.case.case import NOTEBOOK
from eqrun.errors import ResultsError
from eqrun.results.files import formats
from eqrun.results.files.destination import Destination, PathLike
from eqrun.results.files.folder import read_summary, replacing
from eqrun.results.files.summary_file import SUMMARY, kind_of, write_summary
from eqrun.results.files.workbook import WORKBOOK, read_worksheet
from eqrun.table import Table

if TYPE_CHECKING:
    import pyarrow as pa

FORMAT_VERSION = 1
CASE_FILE = "solved-case.json"
# Known beforehand, so that a file of one of these names is found to be in the way before a long solve and not after it.
SOLVE_TABLES = (
    *("prices", "sales", "production", "flows", "conversions", "expansions", "firms", "operators", "contracts"),
    *("firm_conversions", "resource_prices", "shipments", "storage", "storage_flows", "tariffs", "trades"),
    *("wheeling_fees", "public_purse", "capacities", "stocks", "node_prices", "resource_use", "binding_limits"),
    *("asset_statistics", "technology_statistics", "firm_statistics", "node_statistics"),
)


class Result:
    """What a solve or a study returns. `summary` is the content of `summary.json`."""

    def __init__(
        self, summary: dict[str, Any], tables: Mapping[str, Table | Callable[[], Table]], case: str | None = None
    ) -> None:
        self.summary = summary
        self._tables = dict(tables)
        self._case = case
        self._inputs: list[Path] = []

    def __repr__(self) -> str:
        return f"Result({self.summary.get('name')!r}, status={self.status!r})"

    def __getstate__(self) -> dict[str, Any]:
        """A copy or a pickle gets the tables themselves, and not what they would be made from."""
        return vars(self) | {"_tables": {name: columns(self, name) for name in self._tables}}

    def _repr_html_(self) -> str:
        return str(import_module(NOTEBOOK).result_html(self))

    @property
    def plot(self) -> Any:
        """The report's charts as plotly figures, such as `result.plot.prices(node="north")`. It lists them too."""
        return import_module(NOTEBOOK).Plots(self)

    @property
    def status(self) -> str:
        return str(self.summary["status"])

    @property
    def table_names(self) -> list[str]:
        return list(self._tables)

    def table(self, name: str) -> "pa.Table":
        """An Arrow table; go on with `.to_pandas()` or `.to_pylist()`."""
        return formats.to_arrow(columns(self, name))

    @naming_arguments
    def write(self, folder: str | os.PathLike[str], format: str = "csv", *, force: bool = False) -> None:
        """Replaces the earlier results in `folder`, all at once.

        Raises `ResultsError` rather than replace an input of this result or, without `force`, another kind of result,
        an edited file, or one that eqrun did not write.
        """
        write_result(self, folder, format, force)


def write_result(result: Result, folder: PathLike, format: str, force: bool) -> None:
    """`Result.write`, with errors that name the command line's flags."""
    if format not in formats.FORMATS:
        raise ResultsError(f"unknown format {format!r}; choose from {', '.join(formats.FORMATS)}")
    began, summary = time.perf_counter(), dict(result.summary)
    tables = {name: columns(result, name) for name in result._tables}
    with replacing(Destination(Path(folder), kind_of(summary), result._inputs, force)) as staged:
        if warnings := formats.write_tables(tables, staged, format):
            summary["warnings"] = list(dict.fromkeys([*summary.get("warnings", ()), *warnings]))
        if result._case:
            (staged / CASE_FILE).write_text(result._case, encoding="utf-8")
        summary["files"] = sorted(os.listdir(staged))
        summary["tables"] = {name: formats.column_types(table) for name, table in tables.items()}
        if isinstance(seconds := summary.get("seconds"), dict):
            summary["seconds"] = seconds | {"write": seconds["write"] + time.perf_counter() - began}
        summary = write_summary(staged, summary)
    result.summary = summary


def made_from(result: Result, inputs: Iterable[PathLike]) -> Result:
    """Notes the files and result folders that were read for `result`, so that writing it never replaces one."""
    result._inputs += [Path(path).absolute() for path in inputs]
    return result


def columns(result: Result, name: str) -> Table:
    """A table as eqrun's own arrays."""
    if name not in result._tables:
        raise ResultsError(f"there is no table {name!r}; choose from {', '.join(result._tables)}")
    if callable(table := result._tables[name]):
        table = result._tables[name] = table()
    return table


def solved_case(result: Result) -> dict[str, Any]:
    """The data of the case that was solved."""
    if result._case is None:
        raise ResultsError(
            f"{result.summary.get('name')}: these are not the results of one solve: {CASE_FILE} is missing"
        )
    return dict(json.loads(result._case), name=result.summary["name"])


def read_results(folder: str | os.PathLike[str]) -> Result:
    """Opens a folder that eqrun wrote. Each table is read when it is first used."""
    folder = Path(folder)
    if (summary := read_summary(folder)) is None:
        cause = f"it has no {SUMMARY} of eqrun's" if folder.is_dir() else "there is no such folder"
        raise ResultsError(f"cannot read results from {folder}: {cause}")
    if summary["format_version"] != FORMAT_VERSION:
        raise ResultsError(f"{folder} has format version {summary['format_version']}; upgrade eqrun to read it")
    tables = {
        name: partial(_read, folder / formats.file_of(name, summary["files"]), name, types)
        for name, types in summary["tables"].items()
    }
    case = (folder / CASE_FILE).read_text(encoding="utf-8") if (folder / CASE_FILE).is_file() else None
    return Result(summary, tables, case)


def _read(path: Path, name: str, types: dict[str, str]) -> Table:
    try:
        return read_worksheet(path, name, types) if path.name == WORKBOOK else formats.read_table(path, types)
    except (OSError, ValueError) as error:
        raise ResultsError(f"cannot read {path}: {error}") from error
