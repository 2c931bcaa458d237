"""Tables to CSV, Parquet or a workbook, and back."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from eqrun.case.sheets.formulas import escaped, unescaped
from eqrun.results.files import workbook
from eqrun.results.files.csv_text import csv_chunks
from eqrun.table import Coded, Column, Table

if TYPE_CHECKING:
    import pyarrow as pa

FORMATS = ("csv", "parquet", "xlsx")


def column_types(table: Table) -> dict[str, str]:
    kinds = {"i": "integer", "f": "number"}
    return {name: "name" if isinstance(column, Coded) else kinds[column.dtype.kind] for name, column in table.items()}


def to_arrow(table: Table, plain: bool = True) -> "pa.Table":
    """Names come as strings or, unless `plain`, dictionary-encoded."""
    import pyarrow as pa

    def numbers(values: np.ndarray) -> "pa.Array":
        # From buffers, because pa.array imports pandas where that is installed.
        buffers = [None, pa.py_buffer(np.ascontiguousarray(values))]
        return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)

    def array(column: Column) -> "pa.Array":
        if not isinstance(column, Coded):
            return numbers(column)
        texts = [name.encode() for name in column.names]
        ends = np.cumsum([0, *map(len, texts)], dtype=np.int32)
        names = pa.Array.from_buffers(
            pa.string(), len(texts), [None, pa.py_buffer(ends), pa.py_buffer(b"".join(texts))]
        )
        coded = pa.DictionaryArray.from_arrays(numbers(column.codes.astype(np.int32, copy=False)), names)
        return coded.dictionary_decode() if plain else coded

    return pa.Table.from_arrays([array(column) for column in table.values()], names=list(table))


def file_names(tables: Iterable[str], format: str) -> list[str]:
    """The files that these tables are written to."""
    return [workbook.WORKBOOK] if format == "xlsx" else [f"{table}.{format}" for table in tables]


def file_of(table: str, files: Iterable[str]) -> str:
    """Among a result's files, the one that holds the table."""
    return next((Path(file).name for file in files if Path(file).stem == table), workbook.WORKBOOK)


def write_tables(tables: Mapping[str, Table], folder: Path, format: str) -> list[str]:
    """Returns warnings. A table that is too long for a workbook goes beside it as CSV, so that no solve is lost."""
    sheets = {name: table for name, table in tables.items() if format == "xlsx" and workbook.fits(table)}
    if sheets:
        workbook.write_workbook(sheets, folder / workbook.WORKBOOK)
    apart = [name for name in tables if name not in sheets]
    for name in apart:
        write_table(tables[name], folder / f"{name}.{'csv' if format == 'xlsx' else format}")
    return [f"the table {name} is too large for a workbook, and is in {name}.csv" for name in apart if format == "xlsx"]


def write_table(table: Table, path: Path) -> None:
    with path.open("wb") as file:
        if path.suffix == ".parquet":
            import pyarrow.parquet

            # Without Arrow's own schema, names read back as plain strings in every tool.
            coded = [name for name, column in table.items() if isinstance(column, Coded)]
            pyarrow.parquet.write_table(to_arrow(table, False), file, use_dictionary=coded, store_schema=False)
        else:
            file.writelines(csv_chunks(table))


def read_table(path: Path, types: dict[str, str]) -> Table:
    """Raises OSError or ValueError where the file is not as it was written."""
    import pyarrow as pa
    import pyarrow.csv
    import pyarrow.parquet

    if is_csv := path.suffix == ".csv":
        arrow_types = {"name": pa.string(), "integer": pa.int64(), "number": pa.float64()}
        columns = {escaped(name): arrow_types[kind] for name, kind in types.items()}
        convert = pyarrow.csv.ConvertOptions(column_types=columns, null_values=[""])
        parse = pyarrow.csv.ParseOptions(newlines_in_values=True)
        found = pyarrow.csv.read_csv(path, parse_options=parse, convert_options=convert)
        found = found.rename_columns(list(map(unescaped, found.column_names)))
    else:
        found = pyarrow.parquet.ParquetFile(path).read()
    if missing := [name for name in types if name not in found.column_names]:
        raise ValueError(f"the column {missing[0]} is missing")
    table: Table = {}
    for name, kind in types.items():
        if kind == "name":
            coded = found[name].cast(pa.string()).fill_null("").combine_chunks().dictionary_encode()
            names = coded.dictionary.to_pylist()
            table[name] = Coded(coded.indices.to_numpy(), list(map(unescaped, names)) if is_csv else names)
        else:
            table[name] = found[name].to_numpy()
    return table
