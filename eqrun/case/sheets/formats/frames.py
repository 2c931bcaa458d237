"""Tables whose cells have types: Parquet files, Arrow tables, pandas and polars frames, and NumPy's record arrays.

A library is imported only to read an object of its own, which the caller has made with it.
"""

import json
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from eqrun.case import limits
from eqrun.case.documents.file_names import library_of
from eqrun.case.sheets.sheet import Column, Options, Sheet, check_cells
from eqrun.errors import CaseError, Fault

if TYPE_CHECKING:
    import pyarrow as pa

Headed = tuple[str, Column]


def read_parquet(raw: bytes, file: str, options: Options) -> Sheet:
    import pyarrow as pa
    import pyarrow.parquet

    try:
        source = pyarrow.parquet.ParquetFile(pa.BufferReader(raw))
        size = source.metadata
        check_cells(size.num_rows * size.num_columns, file)
        if sum(size.row_group(group).total_byte_size for group in range(size.num_row_groups)) > limits.UNPACKED_BYTES:
            raise CaseError([Fault((), f"unpacks to more than the limit of {limits.UNPACKED_BYTES >> 20} MiB", file)])
        return _sheet(file, _arrow_columns(source.read()), options)
    except (pa.ArrowException, OSError, ValueError) as error:
        raise CaseError([Fault((), f"not valid Parquet: {error}", file)]) from None


def read_frame(frame: Any, options: Options) -> Sheet:
    """A series or an array that has no name gives a column `value`."""
    file = f"<{type(frame).__name__}>"
    try:
        columns = _READERS.get(library_of(frame), _any_columns)(frame)
    except (TypeError, ValueError) as error:
        raise CaseError([Fault((), f"cannot be read as a table: {error}", file)]) from None
    check_cells(len(columns) * len(columns[0][1].filled()) if columns else 0, file)
    return _sheet(file, columns, options, keeps_gaps=sum(bool(heading) for heading, _ in columns) == 1)


def _sheet(file: str, headed: list[Headed], options: Options, keeps_gaps: bool = False) -> Sheet:
    if not headed:
        raise CaseError([Fault((), "is empty; a table needs a header", file)])
    header, columns = [heading.strip() for heading, _ in headed], [column for _, column in headed]
    # An empty row goes, even if it is numbered; but a gap in a lone series holds its place.
    data = [column for heading, column in headed if heading or column.stored is None]
    is_filled = np.any([column.filled() for column in data or columns], axis=0) | keeps_gaps
    sheet = Sheet(file, header, columns, range(1, len(is_filled) + 1), options=options._replace(decimal="."))
    return sheet if is_filled.all() else sheet.only(np.flatnonzero(is_filled).tolist())


def _column(cells: Callable[[], list[Any]], stored: np.ndarray | None = None) -> Column:
    return Column(lambda: list(map(cell_text, cells())), stored)


def cell_text(cell: Any) -> str:
    if isinstance(cell, np.ndarray):
        cell = cell.tolist()
    if isinstance(cell, list | tuple | dict):
        return json.dumps(cell, default=str, ensure_ascii=False)
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, float):
        return repr(float(cell)).removesuffix(".0")  # a column of whole numbers with gaps is stored as floats
    return (cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)).strip()


def stored_numbers(column: "pa.ChunkedArray") -> np.ndarray | None:
    """Of a column of floats, with NaN for null. From its buffers, because `to_numpy` imports pandas."""
    if column.type != "double":
        return None
    parts = [np.empty(0)]
    for chunk in filter(len, column.chunks):
        (present, values), rows = chunk.buffers(), slice(chunk.offset, chunk.offset + len(chunk))
        numbers = np.frombuffer(values, float, rows.stop)[rows]
        if chunk.null_count:
            numbers = np.where(
                np.unpackbits(np.frombuffer(present, np.uint8), bitorder="little")[rows], numbers, np.nan
            )
        parts.append(numbers)
    return np.concatenate(parts)


def _arrow_columns(table: "pa.Table") -> list[Headed]:
    """pandas stores its index last, or only as a range if it is evenly spaced."""
    about = table.schema.pandas_metadata or {}
    index, columns = about.get("index_columns", []), {}
    for at, name in enumerate(table.column_names):
        texts = list(map(cell_text, table[at].to_pylist())) if (stored := stored_numbers(table[at])) is None else None
        columns[at] = name, _column(table[at].to_pylist, stored) if texts is None else Column(texts)
    headed = []
    for level in index:
        if isinstance(level, dict):
            steps = range(level["start"], level["stop"], level["step"])
            if len(steps) == table.num_rows:  # not so once the table has been filtered
                headed.append((cell_text(level["name"]), _column(partial(list, steps), np.array(steps, float))))
        elif level in table.column_names and (at := table.column_names.index(level)) in columns:
            headed.append(columns.pop(at))
    has_levels = len(about.get("column_indexes", ())) > 1
    return headed + [(_stored_levels(name) if has_levels else name, column) for name, column in columns.values()]


def _stored_levels(name: str) -> str:
    """pandas spells a heading of several levels as a Python tuple."""
    import ast

    try:
        return _heading(ast.literal_eval(name))
    except (ValueError, SyntaxError):
        return name


def _heading(label: Any) -> str:
    return ".".join(filter(None, map(cell_text, label if isinstance(label, tuple) else [label])))


def _pandas_columns(frame: Any) -> list[Headed]:
    def column(series: Any) -> Column:
        def cells() -> list[Any]:
            return [None if gap else cell for cell, gap in zip(series.tolist(), series.isna().tolist(), strict=True)]

        return _column(cells, series.to_numpy(float, na_value=np.nan) if series.dtype.kind in "fiu" else None)

    if not hasattr(frame, "index"):  # it is an index itself
        return [("value", column(frame))]
    data = list(frame.items()) if frame.ndim == 2 else [("value" if frame.name is None else frame.name, frame)]
    index = [(name, frame.index.get_level_values(at)) for at, name in enumerate(frame.index.names)]
    # An index that was also kept as a column needs no heading of its own.
    index = [(None if name in [label for label, _ in data] else name, level) for name, level in index]
    return [(_heading(label), column(series)) for label, series in (*index, *data)]


def _polars_columns(frame: Any) -> list[Headed]:
    def column(series: Any) -> Column:
        return _column(series.to_list, series.cast(float).to_numpy() if series.dtype.is_numeric() else None)

    if hasattr(frame, "collect"):
        frame = frame.collect()
    return (
        [(one.name, column(one)) for one in frame]
        if hasattr(frame, "columns")
        else [(frame.name or "value", column(frame))]
    )


def _numpy_columns(array: np.ndarray) -> list[Headed]:
    def column(cells: np.ndarray) -> Column:
        if cells.dtype.kind in "fiu":
            return _column(cells.tolist, np.ma.filled(cells.astype(float), np.nan))
        is_fine = cells.dtype.kind == "M" and np.datetime_data(cells.dtype)[0] not in ("Y", "M", "D")
        return _column((cells.astype("datetime64[s]") if is_fine else cells).tolist)

    if array.ndim != 1:
        raise ValueError(f"it has {array.ndim} dimensions and no headings")
    names = array.dtype.names
    return [(name, column(array[name])) for name in names] if names else [("value", column(array))]


def _any_columns(frame: Any) -> list[Headed]:
    """Whatever speaks Arrow's protocol."""
    import pyarrow as pa

    if isinstance(frame, pa.Array | pa.ChunkedArray):
        frame = pa.table([frame], ["value"])
    return _arrow_columns(frame if isinstance(frame, pa.Table) else pa.table(frame))


_READERS: dict[str, Callable[[Any], list[Headed]]] = {
    "pandas": _pandas_columns,
    "polars": _polars_columns,
    "numpy": _numpy_columns,
}
